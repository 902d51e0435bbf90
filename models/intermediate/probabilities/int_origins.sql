with study as (
    select * from {{ ref('int_study') }}
),

totals as (
    select
        year, subgroup, age_at, age as group_age, origin_id,
        sum(persons) as persons
    from {{ ref('int_flows') }}
    group by all
),

-- Return migration follows people from birth, so the ages below first_age are here too.
grid as (
    select ages.*, subgroups.subgroup, places.place_id as origin_id
    from {{ ref('int_subgroups') }} as subgroups
    inner join {{ ref('int_age_groups') }} as ages on subgroups.year = ages.year
    cross join {{ ref('int_places') }} as places
),

counted as (
    select
        grid.*,
        coalesce(totals.persons, 0)::double / group_intervals as persons,
        totals.persons is null and grid.age < study.last_age and study.input_kind != 'transitions'
            as is_empty
    from grid
    left join totals using (year, subgroup, age_at, group_age, origin_id)
    cross join study
),

at_every_age_at as (
    select * from counted
    union all by name
    select year, subgroup, 'exact' as age_at, age, origin_id, avg(persons) as persons from counted
    where (select age_at = 'exact' from study)
    group by all
)

select
    origins.*, mortality.death_probability, mortality.life_expectancy,
    coalesce(mortality.years_abroad, 0) as years_abroad,
    coalesce(mortality.emigration_probability, 0) as emigration_probability
from at_every_age_at as origins
left join {{ ref('int_mortality') }} as mortality
    on
        origins.year = mortality.year and origins.subgroup = mortality.subgroup
        and origins.age = mortality.age and origins.origin_id = mortality.place_id
