-- The papers' life table in plain SQL: each period's expected years in the target, from the
-- published probabilities. With `model: markov` it equals headline.years_in_target.
with recursive settings as (
    select
        max(value) filter (key = 'first_age')::integer as first_age,
        max(value) filter (key = 'last_age')::integer as last_age,
        max(value) filter (key = 'interval')::integer as n,
        max(value) filter (key = 'start_weights') = 'population' as is_by_population
    from {{ ref('run_info') }}
),

moves as (
    select * rename (target as only_for) from {{ ref('chain_probabilities') }}
),

targets as (
    select target, list(place) as inside from {{ ref('places') }}
    where target is not null
    group by target
),

-- Each origin has one row for death, so those rows list the origins.
outsiders as (
    select
        moves.*, target,
        if(is_by_population, sum(persons) over (partition by year, subgroup, target, origin), 1)
        * chain_share as people
    from moves, targets, settings
    where
        age = first_age and destination = 'Dead' and not list_contains(inside, origin)
        and coalesce(only_for, target) = target
),

survivors as (
    select
        year, subgroup, target, chain, age, origin as place,
        people / sum(people) over (partition by year, subgroup, target) as alive
    from outsiders
    union all
    select year, subgroup, target, chain, age + n, destination, sum(alive * probability)
    from survivors
    inner join moves using (year, subgroup, chain, age)
    cross join settings
    where place = origin and destination != 'Dead'
    group by all
),

closing as (
    select distinct year, subgroup, chain, origin as place, closing_years from moves
)

-- Someone counted at an age lives there for half an interval before it, and half after.
select
    year, subgroup, target,
    sum(
        alive * list_contains(inside, place)::integer * if(age < last_age, n, n / 2 + closing_years)
    ) as years_in_target
from survivors
inner join targets using (target)
inner join closing using (year, subgroup, chain, place)
cross join settings
group by all
order by all
