-- depends_on: {{ ref('int_life_tables') }}
{% set questions = {'arrivals': 'arrived', 'residents': 'retained', 'outsiders': 'residence'} %}

{% for question, table in questions.items() %}
    select *, '{{ question }}' as question from {{ with_reliability(table) }}
    where measure = 'years_in_target' and origin in ('Inside target', 'Outside target')
    {% if not loop.last %}union all by name{% endif %}
{% endfor %}
