{# A table's grain: no two rows have the same key. NULLs in it count as equal. #}
{% test one_row_for_each(model, key) %}
    {{ config(tags=['grain']) }}
    select {{ key | join(', ') }}, count(*) as copies from {{ model }} group by all having count(*) > 1
{% endtest %}

{% test no_rows(model) %}select * from {{ model }}{% endtest %}
