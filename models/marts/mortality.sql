-- depends_on: {{ ref('int_checked') }}
with mortality as (
    select * rename (place_id as origin_id) from {{ ref('int_mortality') }}
    where death_probability is not null and age >= (select first_age from {{ ref('int_study') }})
),

shown as (
    select * from mortality
    semi join {{ ref('int_subgroups') }} as shown
        on mortality.year = shown.year and mortality.subgroup = shown.subgroup and shown.is_shown
),

-- Conditioned on sex, race or Hispanic origin, each chain has its own life table.
mixed as (
    select
        mixing.year, mixing.subgroup, mixing.origin_id, mixing.age,
        sum(weight * death_probability order by chain) as death_probability,
        array_to_string(list_sort(list(distinct source)), '; ') as source
    from {{ ref('int_mixing') }} as mixing
    inner join {{ ref('int_study') }} as study
        on mixing.age_at = study.age_at and study.condition_on in ('sex', 'race', 'hispanic')
    inner join mortality
        on
            mixing.year = mortality.year and mixing.chain = mortality.subgroup
            and mixing.origin_id = mortality.origin_id and mixing.age = mortality.age
    group by all
)

select
    year, subgroup, place, age,
    coalesce(mixed.death_probability, shown.death_probability) as death_probability,
    coalesce(mixed.source, shown.source) as source
from shown
left join mixed using (year, subgroup, origin_id, age)
inner join {{ ref('int_places') }} on origin_id = place_id
order by all
