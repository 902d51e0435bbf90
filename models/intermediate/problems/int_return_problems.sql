{{ config(materialized='ephemeral') }}

-- depends_on: {{ ref('int_life_tables') }}
-- Unlike the other checks, this one follows the life tables. It only warns.
with pulls as (
    select
        year, chain, back, five_to_one, never_move, short_place,
        format('{:.2f}', reached) as reached_text,
        reached < back - 1e-9 as is_short,
        abs(reached - five_to_one) > 1e-9 as is_off,
        if(is_shrunk, 'Pool more years.', 'Set thin_cells: shrink.') as remedy
    from {{ source('computed', 'pulls') }}
    cross join {{ ref('int_study') }}
),

back_not_reached as (
    select year, chain, back, reached_text as reached, remedy from pulls
    where is_short
),

ratio_not_reached as (
    select year, chain, five_to_one, reached_text as reached from pulls
    where is_off
),

too_few_can_move as (
    select year, never_move, string_agg(distinct short_place, ', ' order by short_place) as places
    from pulls
    where short_place is not null
    group by all
)

{{ findings(['back_not_reached', 'ratio_not_reached', 'too_few_can_move']) }}
