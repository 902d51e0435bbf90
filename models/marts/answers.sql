{% set questions = ['arrivals', 'residents', 'outsiders'] %}
{% set beside = ['with_less_return', 'with_more_return'] %}

with estimates as (
    select * replace (kind as question) from {{ ref('int_answers') }}
    where
        kind in {{ questions }} and measure = 'years_in_target'
        and origin in ('Inside target', 'Outside target')
),

ranges as (
    select
        {% for name in beside %}
            max(estimate) filter (model = '{{ name }}') as {{ name }},
        {% endfor %}
        perspective, year, subgroup, target, age, question
    from {{ ref('int_details') }}
    where kind = 'ranges' and age_group is null
    group by all
),

years as (
    select * from estimates
    left join ranges using (perspective, year, subgroup, target, age, question)
)

select
    perspective, year, subgroup, target, age,
    {% for question in questions %}
        max(estimate) filter (question = '{{ question }}') as {{ question }}_years,
        {% for name in ['standard_error', 'lower', 'upper', 'is_reliable'] %}
            max({{ name }}) filter (question = '{{ question }}') as {{ question }}_years_{{ name }},
        {% endfor %}
        {% for name in beside %}
            max({{ name }}) filter (question = '{{ question }}' and estimate is not null)
                as {{ question }}_years_{{ name }},
        {% endfor %}
    {% endfor %}
    is_first_age
from years
group by all
order by all
