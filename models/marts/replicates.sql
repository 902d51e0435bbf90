-- depends_on: {{ ref('int_life_tables') }}
with draws as (
    select
        perspective, year, subgroup, age, target, origin, measure,
        generate_subscripts(draws, 1)::integer as replicate,
        unnest(draws) as estimate
    from {{ source('computed', 'draws') }}
    semi join {{ source('computed', 'residence') }} using (measure)
    where origin = 'Outside target'
)

select * from {{ unless_vacant('draws', ['estimate']) }}
