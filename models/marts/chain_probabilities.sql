-- depends_on: {{ ref('int_checked') }}
with study as (
    select * from {{ ref('int_study') }}
),

places as (
    select * from {{ ref('int_places') }}
),

origins as (
    select origins.* from {{ ref('int_origins') }} as origins
    semi join study on origins.age_at = study.age_at and origins.age >= study.first_age
),

mixed as (
    select
        year, subgroup, target, value as chain, mixing.chain as donor, age, origin_id,
        weight as chain_share
    from {{ ref('int_mixing') }} as mixing
    inner join study on mixing.age_at = study.age_at and study.condition_on is not null
),

-- Any other subgroup is its own chain.
chains as (
    select * from mixed
    where (select bool_and(is_published = is_estimated) from {{ ref('int_subgroups') }})
    union all by name
    select year, subgroup, subgroup as chain, subgroup as donor, age, origin_id, 1 as chain_share
    from origins
    semi join {{ ref('int_subgroups') }} as shown
        on origins.year = shown.year and origins.subgroup = shown.subgroup and shown.is_shown
    anti join mixed using (year, subgroup)
),

starts as (
    select
        chains.*, age_at, place as origin, persons, death_probability, emigration_probability,
        max(life_expectancy) over (partition by chains.year, donor, chains.origin_id) as remaining
    from chains
    inner join origins
        on
            chains.year = origins.year and chains.donor = origins.subgroup
            and chains.age = origins.age and chains.origin_id = origins.origin_id
    inner join places on chains.origin_id = places.place_id
),

shares as (
    select * rename (subgroup as donor, destination_id as place_id)
    from {{ ref('int_used_shares') }}
),

survive_and_move as (
    select
        starts.*,
        place as destination,
        (1 - death_probability) * (1 - emigration_probability) * coalesce(share, 0) as probability
    from starts
    cross join places
    left join shares using (year, donor, age_at, age, origin_id, place_id)
    -- With two chains for each of many targets, the moves that no one makes would be millions.
    where starts.target is null or share > 0
    union all by name
    select *, 'Dead' as destination, death_probability as probability from starts
    union all by name
    select
        *, 'Abroad' as destination, (1 - death_probability) * emigration_probability as probability
    from starts
    where (select has_emigration from study)
)

select
    year, subgroup, chain, age, origin, destination, probability, target, chain_share,
    if(input_kind = 'transitions', null, persons) as persons,
    if(closing = 'truncate', 0, remaining) as closing_years
from survive_and_move
cross join study
where age < last_age
order by year, subgroup, chain, age, origin, destination, target
