{{ config(materialized='ephemeral') }}

with population as (
    select
        min(file_name) as file_name,
        year,
        age,
        place as origin,
        {{ folded_list('coalesce(traits, [])') }} as folded_traits,
        min(coalesce(traits, [])) as traits,
        max(age_years) as age_years,
        sum(persons::decimal(18, 6)) as at_risk
    from {{ source('input', 'given_population') }}
    group by all
),

-- Those who left for an unknown or ignored place are subtracted from the stayers too.
leavers as (
    select
        year,
        age,
        origin,
        {{ folded_list('coalesce(traits, [])') }} as folded_traits,
        min(coalesce(traits, [])) as traits,
        sum(persons) as leavers
    from {{ ref('stg_flows') }}
    where
        origin is distinct from destination and age is not null
        and origin in (select origin from population)
    group by all
)

select
    coalesce(file_name, min(file_name) over ()) as file_name,
    year,
    age,
    age_years,
    origin,
    origin as destination,
    coalesce(population.traits, leavers.traits) as traits,
    (coalesce(at_risk, 0) - coalesce(leavers, 0))::decimal(18, 6) as persons
from population
full join leavers using (year, age, origin, folded_traits)
