{#
    Table comments say if the run was synthetic, and end with the signature by which
    python/sojourn/results_file.py tells Sojourn's tables from a user's own.
#}
{% macro duckdb__alter_relation_comment(relation, comment) %}
    {% set is_synthetic = run_query('select is_synthetic from scratch.raw.settings')[0][0] %}
    {% set label = 'SYNTHETIC DATA. ' if is_synthetic else '' %}
    {% set signature = ' Written by Sojourn.' if 'marts' in model.fqn else '' %}
    comment on {{ relation.type }} {{ relation }} is {{ duckdb_escape_comment(label ~ comment ~ signature) }};
{% endmacro %}

{# A contract has already checked the columns, so they are not looked up again. #}
{% macro duckdb__persist_docs(relation, model, for_relation, for_columns) %}
    {% if config.get('contract').enforced and config.persist_relation_docs() and config.persist_column_docs() %}
        {% call statement('comments') %}
            {{ duckdb__alter_relation_comment(relation, model.description) }}
            {% for column in model.columns.values() %}
                comment on column {{ relation }}.{{ adapter.quote(column.name) }}
                is {{ duckdb_escape_comment(column.description) }};
            {% endfor %}
        {% endcall %}
    {% else %}
        {{ default__persist_docs(relation, model, for_relation, for_columns) }}
    {% endif %}
{% endmacro %}
