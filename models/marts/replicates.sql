with draws as (
    select
        perspective, year, subgroup, age, target, origin, measure,
        generate_subscripts(draws, 1)::integer as replicate,
        unnest(draws) as estimate
    from {{ ref('int_estimates') }}
    where
        kind = 'draws' and origin = 'Outside target'
        and measure in (
            select measure from {{ ref('int_estimates') }}
            where kind = 'outsiders' and is_first_age
        )
)

select * from {{ unless_vacant('draws', ['estimate']) }}
