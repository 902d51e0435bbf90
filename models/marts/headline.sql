{% set measures = [
    'years_in_target', 'probability_ever_in_target', 'years_in_target_per_migrant',
    'years_remaining', 'percent_in_target', 'percent_in_target_per_migrant'
] %}

select
    perspective, year, subgroup, target, age,
    {% for measure in measures %}
        max(estimate) filter (measure = '{{ measure }}') as {{ measure }},
        {% for name in ['standard_error', 'lower', 'upper'] %}
            max({{ name }}) filter (measure = '{{ measure }}') as {{ measure }}_{{ name }},
        {% endfor %}
    {% endfor %}
    bool_and(is_reliable) filter (measure = 'years_in_target') as is_reliable
from {{ ref('residence_expectancy') }}
where is_first_age and origin = 'Outside target'
group by all
order by all
