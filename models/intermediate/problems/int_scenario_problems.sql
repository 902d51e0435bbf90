{{ config(materialized='ephemeral') }}

with scenario_changes_no_age as (
    select study_name, name, first_age, last_age - interval_years as oldest, interval_years
    from {{ ref('int_scenarios') }}, {{ ref('int_study') }}
    where cardinality(ages) = 0
),

scenario_past_one as (
    select
        study_name, perspective, year, subgroup, scenario, age, place,
        ceil(100 * chance) / 100 as chance
    from {{ ref('int_pulls') }} as limits, {{ ref('int_study') }}
    where limits.chance > 1 + 1e-9
    qualify
        row_number() over (
            partition by scenario order by limits.chance desc, year asc, subgroup asc, age asc
        ) = 1
)

{{ findings(['scenario_changes_no_age', 'scenario_past_one']) }}
