with tables as (
    select
        table_id,
        source,
        year,
        race,
        sex,
        place,
        min(age) as first_age,
        max(age) as final_age,
        arg_max(qx, age) as final_qx,
        count(ex) > 0 as has_expectancy
    from {{ ref('int_life_table_ages') }}
    group by all
),

subgroups as (
    select subgroups.* from {{ ref('int_subgroups') }} as subgroups
    cross join {{ ref('int_study') }} as study
    where study.input_kind != 'transitions'
),

places as (
    select * from {{ ref('int_places') }}
)

select
    subgroups.year,
    subgroups.subgroup,
    subgroups.race,
    subgroups.sex,
    places.place_id,
    places.place,
    tables.* exclude (year, race, sex, place),
    tables.year as table_year,
    tables.race as table_race,
    tables.sex as table_sex
from subgroups
cross join places
left join tables on coalesce(tables.place, places.place) = places.place
qualify
    row_number() over (
        partition by subgroups.year, subgroups.subgroup, places.place_id
        order by
            abs(tables.year - subgroups.year),
            -- A table for everyone comes before one for another race or sex.
            coalesce(tables.race, 'all') not in (subgroups.race, 'all'),
            tables.sex not in (subgroups.sex, 'both'),
            tables.place is null,
            tables.race is distinct from subgroups.race,
            tables.sex != subgroups.sex,
            tables.table_id
    ) = 1
