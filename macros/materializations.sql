{#
    dbt's own `table` and `view` build under another name, swap and clean up, which takes longer than
    most of these models do. In the scratch database, one `create or replace` is just as atomic.
    A model that is configured to need more than that is handed to dbt's own.
#}
{% materialization scratch_table, adapter='duckdb', supported_languages=['sql', 'python'] %}
    {{ return(materialization_table_duckdb() if needs_more() else replace_relation('table')) }}
{% endmaterialization %}

{% materialization scratch_view, adapter='duckdb' %}
    {{ return(materialization_view_duckdb() if needs_more() else replace_relation('view')) }}
{% endmaterialization %}

{% macro needs_more() %}
    {{ return(
        pre_hooks or post_hooks or config.get('contract').enforced or config.get('persist_docs')
        or config.get('sql_header') or config.get('indexes')
    ) }}
{% endmacro %}

{% macro replace_relation(type) %}
    {% set relation = this.incorporate(type=type) %}
    {% set existing = load_cached_relation(this) %}
    {% if existing and existing.type != type %}
        {% do adapter.drop_relation(existing) %}
    {% endif %}
    {% call statement('main', auto_begin=false, language=model.language) -%}
        {% if model.language == 'python' -%}
{{ compiled_code }}


def materialize(rows, connection):
    connection.register("python_model", rows)
    connection.execute({{ ('create or replace table ' ~ relation ~ ' as from python_model') | tojson }})
    connection.unregister("python_model")
        {% else -%}
            create or replace {{ type }} {{ relation }} as (
                {{ compiled_code }}
            )
        {% endif -%}
    {% endcall %}
    {{ return({'relations': [relation]}) }}
{% endmacro %}
