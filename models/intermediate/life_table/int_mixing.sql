with chains as (
    select distinct subgroup, target, value, chain from {{ ref('int_chains') }}
    where is_mixed
),

wanted as (
    select unnest(if(list_contains(extras, 'sensitivity'), age_at_choices, [age_at])) as age_at
    from {{ ref('int_study') }}
),

people as (
    select
        year, chains.subgroup, target, value, chain, age_at, age, origin_id,
        persons::decimal(24, 6) as persons
    from chains
    inner join {{ ref('int_origins') }} as origins on chains.chain = origins.subgroup
    semi join {{ ref('int_subgroups') }} as shown
        on origins.year = shown.year and chains.subgroup = shown.subgroup and shown.is_shown
    semi join wanted using (age_at)
    where age >= (select first_age from {{ ref('int_study') }})
)

select
    people.* replace (persons::double as persons),
    -- Where no one is of that age, the origin's other ages stand in; failing them, all origins.
    coalesce(
        persons / nullif(sum(persons) over same_cell, 0),
        sum(persons) over (partition by year, subgroup, target, age_at, origin_id, chain)
        / nullif(sum(persons) over (partition by year, subgroup, target, age_at, origin_id), 0),
        sum(persons) over (partition by year, subgroup, target, age_at, chain)
        / nullif(sum(persons) over (partition by year, subgroup, target, age_at), 0),
        1 / count(*) over same_cell
    ) as weight
from people
window same_cell as (partition by year, subgroup, target, age_at, origin_id, age)
