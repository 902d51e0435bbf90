{# The on-run-start hook. A run that leaves out stg_settings loads the sources here. A retry has no selection. #}
{% macro prepare() %}
    {% if not execute or flags.WHICH not in ('run', 'build') %}{{ return('') }}{% endif %}
    {% set chosen = sojourn.own_nodes('model') | selectattr('unique_id', 'in', selected_resources) | map(attribute='name') | list %}
    {% if chosen %}{% do sojourn.refuse_a_bad_setup() %}{% endif %}
    {% if 'stg_settings' not in chosen and (chosen or (not selected_resources and 'stg_settings' in sojourn.stamps())) %}
        {% do sojourn.load_sources() %}
    {% endif %}
{% endmacro %}

{% macro refuse_a_bad_setup() %}
    {% if not sojourn.has_plugin() %}
        {% do exceptions.raise_compiler_error(
            "profiles.yml: the output '" ~ target.name ~ "' lacks Sojourn's plugin, which reads the "
            ~ "inputs. Add `plugins: [{module: sojourn.plugin}]` to it."
        ) %}
    {% endif %}
    {% set info = graph.nodes['model.sojourn.run_info'] %}
    {% for node in sojourn.own_nodes('model') + sojourn.own_nodes('seed') %}
        {% if node.config.materialized == 'result_table' and [node.schema, node.alias] != [info.schema, node.name] %}
            {% do exceptions.raise_compiler_error(
                "dbt_project.yml: the result table " ~ node.name ~ " has an alias, or is apart from run_info. "
                ~ "Instead, give Sojourn a schema of its own, with `models: {sojourn: {+schema: sojourn}}`."
            ) %}
        {% endif %}
        {# By default a package's `ref` finds a host's model of the same name before the package's own. #}
        {% for kind in ('model', 'seed', 'snapshot')
            if project_name != 'sojourn' and not invocation_args_dict.require_ref_searches_node_package_before_root
            and [kind, project_name, node.name] | join('.') in graph.nodes %}
            {% do exceptions.raise_compiler_error(
                "dbt_project.yml: Sojourn would read your " ~ node.name ~ " in place of its own. "
                ~ "Add `flags: {require_ref_searches_node_package_before_root: true}`."
            ) %}
        {% endfor %}
    {% endfor %}
{% endmacro %}

{# The on-run-end hook: the study's warnings, if this run stored or tested them, and any stale tables. #}
{% macro show_warnings(results) %}
    {% set done = results | selectattr('status', 'in', ['success', 'pass', 'warn', 'fail'])
        | selectattr('node.package_name', '==', 'sojourn') | map(attribute='node.name') | list %}
    {% if not execute or flags.EMPTY or flags.WHICH not in ('run', 'build', 'test') %}{{ return('') }}{% endif %}
    {# On a full disk this fails, where closing the file would leave the results in its log. #}
    {% if done and project_name == 'sojourn' %}{% do run_query('checkpoint sojourn') %}{% endif %}
    {% if 'run_warnings' in done or 'the_study_has_no_warnings' in done %}
        {% set query %}
            select first(message order by rowid) || if(count(*) > 1, ' (' || count(*) - 1 || ' more of this kind in run_warnings.)', '')
            from {{ graph.nodes['model.sojourn.run_warnings'].relation_name }} group by kind order by min(rowid)
        {% endset %}
        {% for row in run_query(query) %}{% do log('Warning: ' ~ row[0], info=true) %}{% endfor %}
    {% endif %}
    {% set stale = sojourn.stamps().items() | rejectattr(1) | map('first') | list if done and project_name != 'sojourn' %}
    {% if stale %}
        {% do log(
            'Warning: These result tables are still of earlier inputs or settings: ' ~ stale | join(', ')
            ~ '. Do not use them until `dbt build --select package:sojourn` has rebuilt them.', info=true
        ) %}
    {% endif %}
{% endmacro %}

{% macro has_plugin() %}{{ return('sojourn.plugin' in (target.plugins or []) | map(attribute='module')) }}{% endmacro %}

{#
    In a clone, results go to the file that the plugin attaches; in a host project, to its own.
    Without the plugin, dbt would fail on a missing database before the hook could say why.
#}
{% macro generate_database_name(custom_database_name, node) %}
    {% if not sojourn.has_plugin() %}{{ return(target.database) }}{% endif %}
    {{ return(custom_database_name or ('sojourn' if project_name == 'sojourn' else target.database)) }}
{% endmacro %}
