{% set questions = ['arrivals', 'residents', 'outsiders'] %}

with estimates as (
    select *, 'arrivals' as question from {{ ref('arrivals') }}
    union all by name
    select *, 'residents' as question from {{ ref('retention') }}
    where origin = 'Inside target'
    union all by name
    select *, 'outsiders' as question from {{ ref('residence_expectancy') }}
    where origin = 'Outside target'
)

select
    perspective, year, subgroup, target, age,
    {% for question in questions %}
        max(estimate) filter (question = '{{ question }}') as {{ question }}_years,
        {% for name in ['standard_error', 'lower', 'upper', 'is_reliable'] %}
            max({{ name }}) filter (question = '{{ question }}') as {{ question }}_years_{{ name }},
        {% endfor %}
    {% endfor %}
    is_first_age
from estimates
where measure = 'years_in_target'
group by all
order by all
