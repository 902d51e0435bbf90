{# A relation, with NULL in these columns where its origin or its target has no residents. #}
{% macro unless_vacant(relation, columns, origin='origin', of_goal='true') %}
    (
        select
            found.* replace (
                {% for name in columns %}
                    if(start.name is null and (goal.name is not null and ({{ of_goal }})) is not true, {{ name }}, null) as {{ name }},
                {% endfor %}
            )
        from {{ relation }} as found
        left join {{ ref('int_vacant') }} as start
            on found.perspective = start.perspective and found.year = start.year and {{ origin }} = start.name
        left join {{ ref('int_vacant') }} as goal
            on found.perspective = goal.perspective and found.year = goal.year and target = goal.name
    )
{% endmacro %}

{# For a data test of a row whose estimate is rightly NULL. #}
{% macro is_vacant() %}
    (estimate is null and list_has_any([target, origin], (select list(name) from {{ ref('int_vacant') }})) is true)
{% endmacro %}
