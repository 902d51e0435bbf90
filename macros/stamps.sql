{#
    Each of Sojourn's tables that exists, and whether it is of the study whose sources are loaded. A
    result table's comment has its study. The work file is emptied whenever another study is loaded.
#}
{% macro stamps() %}
    {% set info, found = graph.nodes['model.sojourn.run_info'], {} %}
    {% set tables = run_query(
        "select table_name, table_catalog = 'scratch', table_comment from information_schema.tables "
        ~ "where table_catalog = 'scratch' or ((table_catalog, table_schema) = ("
        ~ sojourn.text(info.database) ~ ", " ~ sojourn.text(info.schema) ~ ") and table_comment like '%Written by Sojourn.') order by all"
    ) %}
    {% set study = run_query('select study_id from scratch.raw.settings')[0][0] if 'settings' in tables.columns[0].values() %}
    {% for name, is_work, comment in tables if 'model.sojourn.' ~ name in graph.nodes %}
        {% do found.update({name: is_work or ('Study ' ~ study ~ '.') in comment}) %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}

{# Stops a run of some models that would read another study's tables, or leave them beside its own. #}
{% macro refuse_to_mix() %}
    {% set stamps, own = sojourn.stamps(), sojourn.own_nodes('model') %}
    {% set chosen = own | selectattr('unique_id', 'in', selected_resources) | list %}
    {% set names = chosen | map(attribute='name') | list %}
    {% if not selected_resources and 'stg_settings' not in stamps %}
        {% do exceptions.raise_compiler_error("The run to retry never began, or its inputs have changed since. Give that run's command again.") %}
    {% endif %}
    {# A host project may build only the marts that it needs. Its run ends by naming the stale ones. #}
    {% set others = stamps.items() | rejectattr(1) | map('first') | reject('in', names) | list %}
    {% if others and project_name == 'sojourn' and chosen | selectattr('config.materialized', '==', 'result_table') | list %}
        {% do exceptions.raise_compiler_error(
            "This run leaves out tables that another study built, such as " ~ others[0] ~ ". Give the same vars "
            ~ "and inputs as before, or build all of the new study, with `sojourn run STUDY` or with no --select."
        ) %}
    {% endif %}
    {% set left_out = own | rejectattr('name', 'in', names) | list %}
    {% for node in chosen %}
        {% for parent in left_out if parent.unique_id in node.depends_on.nodes
            and parent.config.materialized != 'ephemeral' and not stamps.get(parent.name, parent.config.meta.needs) %}
            {% do exceptions.raise_compiler_error(
                "This run reads " ~ parent.name ~ ", which this study has not built. Give the same vars and "
                ~ "inputs as before, or add its parents (--select +MODEL)."
            ) %}
        {% endfor %}
    {% endfor %}
{% endmacro %}
