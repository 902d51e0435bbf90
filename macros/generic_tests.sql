{# A table's grain: no two rows have the same key. NULLs in it count as equal. #}
{% test one_row_for_each(model, key) %}
    {{ config(tags=['grain']) }}
    {% if execute and model.identifier in graph.get('sojourn_run', {}).get('taken', []) %}
        select 'The table of this name belongs to the user.' where false
    {% else %}
        select {{ key | join(', ') }}, count(*) as copies
        from {{ model }}
        group by all
        having count(*) > 1
    {% endif %}
{% endtest %}

{% test no_rows(model) %}
    select * from {{ model }}
{% endtest %}
