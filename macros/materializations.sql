{#
    dbt's own `table` and `view` build under another name, swap and clean up, which takes longer than
    most of these models do. In DuckDB one statement, or one transaction, is just as atomic.
#}
{% materialization scratch_view, adapter='duckdb' %}
    {{ return(sojourn.replace_with('create or replace view ' ~ this ~ ' as (' ~ compiled_code ~ '\n)', 'view')) }}
{% endmaterialization %}

{% materialization scratch_table, adapter='duckdb', supported_languages=['sql', 'python'] %}
    {% if model.language == 'sql' %}
        {{ return(sojourn.replace_with('create or replace table ' ~ this ~ ' as (' ~ compiled_code ~ '\n)')) }}
    {% endif %}
    {# dbt runs Python only from a materialization's own body. #}
    {% for hook in pre_hooks %}{% do run_query(render(hook.sql)) %}{% endfor %}
    {% call statement('main', auto_begin=false, language='python') -%}
{{ compiled_code }}


def materialize(rows, connection):
    from sojourn.steps.storing import store

    store(rows, connection, {{ this | string | tojson }})
    {% endcall %}
    {% for hook in post_hooks %}{% do run_query(render(hook.sql)) %}{% endfor %}
    {{ return({'relations': [this.incorporate(type='table')]}) }}
{% endmaterialization %}

{#
    A table of the results, with the columns that its contract declares. Its comment says if the run was
    synthetic, and why it is empty if the study did not ask for it. It ends with the stamp by which
    Sojourn knows its own tables: the name that it was given, its study and the signature.
#}
{% materialization result_table, adapter='duckdb' %}
    {% set study = run_query('select study_id, is_synthetic, list_contains(needs, ' ~ sojourn.text(model.config.meta.needs) ~ ') from '
        ~ graph.nodes['model.sojourn.int_study'].relation_name) | first | default(['', false, false]) %}
    {% set is_unasked = model.config.meta.needs and not study[2] %}
    {% set sql %}
        drop table if exists {{ this }};
        {% if model.contract.enforced %}
            create table {{ this }} ({% for each in model.columns.values() %}"{{ each.name }}" {{ each.data_type }}, {% endfor %});
            {% if not is_unasked %}insert into {{ this }} by name ({{ compiled_code }});{% endif %}
        {% else %}
            create table {{ this }} as ({{ compiled_code }});
        {% endif %}
        comment on table {{ this }} is {{ sojourn.text(
            ('SYNTHETIC DATA. ' if study[1]) ~ ('Empty, because this study does not have ' ~ model.config.meta.setting ~ '. ' if is_unasked)
            ~ model.description ~ ' Table ' ~ this.identifier
            ~ (run_started_at.strftime(', built %Y-%m-%d %H:%M:%S UTC') if project_name != 'sojourn')
            ~ '. Study ' ~ study[0] ~ '. Written by Sojourn.'
        ) }};
        {% for each in model.columns.values() %}
            comment on column {{ this }}."{{ each.name }}" is {{ sojourn.text(each.description) }};
        {% endfor %}
    {% endset %}
    {# Under `--empty`, a host project's results stay as they are. #}
    {{ return(sojourn.replace_with('select 1' if flags.EMPTY and load_cached_relation(this) else sql, is_several=true)) }}
{% endmaterialization %}

{# Unless hooks share the transaction, the statement holds it, which saves two queries. #}
{% macro replace_with(sql, type='table', is_several=false) %}
    {% set is_shared = true if pre_hooks or post_hooks or config.get('indexes') else false %}
    {% if pre_hooks %}{{ run_hooks(pre_hooks, inside_transaction=false) }}{{ run_hooks(pre_hooks) }}{% endif %}
    {% call statement('main', auto_begin=is_shared) %}
        {{ config.get('sql_header') or '' }}
        {{ 'begin; ' ~ sql ~ '; commit' if is_several and not is_shared else sql }}
    {% endcall %}
    {% if is_shared %}
        {% do create_indexes(this) %}
        {{ run_hooks(post_hooks) }}
        {% do adapter.commit() %}
        {{ run_hooks(post_hooks, inside_transaction=false) }}
    {% endif %}
    {{ return({'relations': [this.incorporate(type=type)]}) }}
{% endmacro %}

{% macro text(value) %}{{ return("'" ~ value | replace("'", "''") ~ "'") }}{% endmacro %}
