-- depends_on: {{ ref('int_life_tables') }}
{% set questions = ['arrivals', 'residents', 'outsiders'] %}

with estimates as (
    select * from {{ ref('int_answers') }}
),

corrected as (
    select
        perspective, year, subgroup, target, age, question,
        max(estimate) filter (back is null) as with_return,
        max(estimate) filter (back = 0.1) as at_back_10,
        max(estimate) filter (back = 0.25) as at_back_25
    from {{ source('computed', 'with_return') }}
    group by all
),

years as (
    select
        estimates.*, at_back_10, at_back_25,
        if(study.model = 'markov', with_return, estimate) as with_return
    from estimates
    left join corrected using (perspective, year, subgroup, target, age, question)
    cross join {{ ref('int_study') }} as study
)

select
    perspective, year, subgroup, target, age,
    {% for question in questions %}
        max(estimate) filter (question = '{{ question }}') as {{ question }}_years,
        {% for name in ['standard_error', 'lower', 'upper', 'is_reliable'] %}
            max({{ name }}) filter (question = '{{ question }}') as {{ question }}_years_{{ name }},
        {% endfor %}
        {% for name in ['with_return', 'at_back_10', 'at_back_25'] %}
            max({{ name }}) filter (question = '{{ question }}' and estimate is not null)
                as {{ question }}_years_{{ name }},
        {% endfor %}
    {% endfor %}
    is_first_age
from years
group by all
order by all
