with study as (
    select * from {{ ref('int_study') }}
),

totals as (
    select
        year,
        subgroup,
        age_at,
        age,
        origin_id,
        sum(persons) as persons,
        sum(records) as records
    from {{ ref('int_flows') }}
    group by all
),

grid as (
    select
        subgroups.year,
        subgroups.subgroup,
        choices.age_at,
        unnest(range(study.first_age, study.last_age + 1, study.interval_years))::integer as age,
        places.place_id as origin_id
    from {{ ref('int_subgroups') }} as subgroups
    cross join {{ ref('int_places') }} as places
    cross join study
    cross join unnest(study.age_at_choices) as choices (age_at)
)

select
    grid.*,
    coalesce(totals.persons, 0)::double as persons,
    totals.persons is null and grid.age < study.last_age and study.input_kind != 'transitions'
        as is_empty,
    mortality.death_probability,
    mortality.life_expectancy
from grid
left join totals using (year, subgroup, age_at, age, origin_id)
cross join study
left join {{ ref('int_mortality') }} as mortality
    on
        grid.year = mortality.year and grid.subgroup = mortality.subgroup
        and grid.age = mortality.age and grid.origin_id = mortality.place_id
