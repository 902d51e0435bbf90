{{ config(materialized='ephemeral') }}

-- It reports `is_reliable` and has no rule of its own, so that the two cannot disagree.
with marked as (
    select
        perspective, year, subgroup, question, age,
        count(*) as targets,
        array_to_string(list(target order by target)[:8], '; ')
        || if(targets > 8, ' and ' || (targets - 8) || ' more', '') as names
    from {{ ref('int_answers') }}
    where is_first_age and estimate is not null and not is_reliable
    group by all
),

few_migrants as (
    select
        if(perspective = 'period', year::varchar, 'The ' || year || ' cohort') as life_table,
        subgroup, age, sum(targets) as targets,
        string_agg(question || '_years for ' || names, ', and ' order by question) as answers
    from marked
    group by all
)

{{ findings(['few_migrants']) }}
