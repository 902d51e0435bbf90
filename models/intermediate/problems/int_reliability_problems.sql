{{ config(materialized='ephemeral') }}

-- It reports `is_reliable` and has no rule of its own, so that the two cannot disagree.
with marked as (
    select
        perspective, year, subgroup, kind as question, age,
        count(*) as targets, list(target) as named,
        array_to_string(list(target order by target)[:8], '; ')
        || if(targets > 8, ' and ' || (targets - 8) || ' more', '') as names
    from {{ ref('int_answers') }}
    where
        kind in ('arrivals', 'residents', 'outsiders') and measure = 'years_in_target'
        and origin in ('Inside target', 'Outside target')
        and is_first_age and estimate is not null and not is_reliable
        and (perspective = 'period' or (select are_cohorts_meant from {{ ref('int_study') }}))
    group by all
),

few_migrants as (
    select
        if(perspective = 'period', year::varchar, 'The ' || year || ' cohort') as life_table,
        year, if(len(list_distinct(flatten(list(named)))) = 1, min(named[1]), null) as target,
        subgroup, age, sum(targets) as targets,
        string_agg(question || ' for ' || names, ', and ' order by question) as answers
    from marked
    group by perspective, year, subgroup, age
)

{{ findings(['few_migrants']) }}
