{% set checks = [
    'int_sample_problems',
    'int_coverage_problems',
    'int_overlap_problems',
    'int_given_problems',
    'int_selection_problems',
    'int_mortality_problems',
    'int_margin_problems',
    'int_estimate_problems',
    'int_thinness_problems',
] %}

-- Every mart depends on this model, so an error here leaves the results as they were.
with problems as (
    {% for check in checks %}
        select
            *,
            {{ loop.index }} as stage
        from {{ ref(check) }}
        union all
    {% endfor %}
    select
        'warning' as severity,
        kind,
        message,
        0 as stage
    from {{ source('input', 'reader_notes') }}
),

-- One fault often causes others further on, so only the earliest is shown.
first_error as (
    select first(message order by stage, kind in ('no_one_left', 'interval'), message) as message
    from problems
    where severity = 'error'
),

shown as (
    select message from first_error
    where message is not null
)

select distinct
    problems.kind,
    if(shown.message is null, problems.message, error(shown.message)) as message
from problems
left join shown on true
