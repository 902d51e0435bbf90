{#
    Table comments say if the run was synthetic, and end with the signature by which
    python/sojourn/results_file.py tells Sojourn's tables from a user's own.
#}
{% macro duckdb__alter_relation_comment(relation, comment) %}
    {% set label = 'SYNTHETIC DATA. ' if true in listed_setting('[is_synthetic]') else '' %}
    {% set signature = ' Written by Sojourn.' if 'marts' in model.fqn else '' %}
    comment on {{ relation.type }} {{ relation }} is {{ duckdb_escape_comment(label ~ comment ~ signature) }};
{% endmacro %}
