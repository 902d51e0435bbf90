{{ config(materialized='ephemeral') }}

with study as (
    select * from {{ ref('int_study') }}
),

pulls as (
    select
        year, subgroup as chain, coalesce(drawn_back, back) as share, five_to_one,
        format('{:.2f}', reached) as reached_text,
        reached < share - 0.005 as is_short,
        abs(reached - five_to_one) > 1e-9 as is_off,
        if(is_shrunk, 'Pool more years.', 'Set thin_cells: shrink.') as remedy
    from {{ ref('int_pulls') }}, study
    where target is null and scenario is null and model = 'return_migration'
),

ratio_out_of_reach as (
    select
        year, study_name, format('{:g}', five_to_one) as ratio,
        ceil(100 * max(at_full_pull)) / 100 as lowest, floor(100 * max(at_no_pull)) / 100 as highest
    from {{ ref('int_pulls') }}, study
    where target is not null and subgroup = 'all'
    group by year, target, study_name, five_to_one
    having bool_or(reached != five_to_one)
),

back_not_reached as (
    select year, chain, share as back, reached_text as reached, remedy from pulls
    where is_short
),

ratio_not_reached as (
    select year, chain, five_to_one, reached_text as reached from pulls
    where is_off
)

{{ findings(['ratio_out_of_reach', 'back_not_reached', 'ratio_not_reached']) }}
