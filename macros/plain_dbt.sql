{# The on-run-end hook: the study's warnings, if this run found, stored or tested them. #}
{% macro show_warnings(results) %}
    {% if not execute or flags.EMPTY %}{{ return('') }}{% endif %}
    {% set done = results | selectattr('status', 'in', ['success', 'pass', 'warn', 'fail'])
        | selectattr('node.package_name', '==', 'sojourn') | map(attribute='node.name') | list %}
    {% if 'run_warnings' in done or 'the_study_has_no_warnings' in done %}
        {% set table = 'run_warnings' %}
    {% elif 'int_problems' in done %}
        {% set table = graph.nodes['model.sojourn.int_problems'].relation_name ~ ' order by gravity, size desc, message' %}
    {% else %}
        {{ return('') }}
    {% endif %}
    {% for line in sojourn.ask_plugin('warnings', table=table).get('lines', []) %}
        {% do log('Warning: ' ~ line, info=true) %}
    {% endfor %}
    {{ return('') }}
{% endmacro %}

{#
    Takes the place of dbt's macro for this project's data tests. `dbt build --select +model` runs
    every test that reads one of the tables built, though its other tables be missing or stale.
#}
{% macro get_test_sql(main_sql, fail_calc, warn_if, error_if, limit) %}
    {% set reads, usurper = sojourn.stored_parents(model), sojourn.usurping_parent(model) %}
    {% set reason = 'dbt gives it ' ~ usurper if usurper
        else reads and sojourn.ask_plugin('obstacle', reads=reads).reason %}
    {% if not reason %}
        {{ return(dbt.get_test_sql(main_sql, fail_calc, warn_if, error_if, limit)) }}
    {% endif %}
    {% do log(model.name ~ ' checks nothing in this run: ' ~ reason ~ '.', info=true) %}
    select 0 as failures, false as should_warn, false as should_error
{% endmacro %}

{% macro has_plugin() %}
    {{ return('sojourn.plugin' in (target.plugins or []) | map(attribute='module')) }}
{% endmacro %}

{% macro refuse_a_bad_setup(chosen) %}
    {% if chosen and not sojourn.has_plugin() %}
        {% do exceptions.raise_compiler_error(
            "profiles.yml: the output '" ~ target.name ~ "' lacks Sojourn's plugin, which reads the "
            ~ "inputs. Add `plugins: [{module: sojourn.plugin}]` to it."
        ) %}
    {% endif %}
    {% for node in chosen if node.resource_type == 'model' %}
        {% set usurper = sojourn.usurping_parent(node) %}
        {% if usurper %}
            {% do exceptions.raise_compiler_error(
                "dbt_project.yml: Sojourn's " ~ node.name ~ " would read " ~ usurper ~ " in place of "
                ~ "its own. Add `flags: {require_ref_searches_node_package_before_root: true}`."
            ) %}
        {% endif %}
    {% endfor %}
{% endmacro %}

{# By default a package's `ref` finds a host's model of the same name before the package's own. #}
{% macro usurping_parent(node) %}
    {% if project_name == 'sojourn' or invocation_args_dict.require_ref_searches_node_package_before_root %}
        {{ return(none) }}
    {% endif %}
    {% for name in node.refs | rejectattr('package') | map(attribute='name')
        if 'model.sojourn.' ~ name in graph.nodes or 'seed.sojourn.' ~ name in graph.nodes %}
        {% for kind in ('model', 'seed', 'snapshot') %}
            {% set id = [kind, project_name, name] | join('.') %}
            {% if id in graph.nodes %}{{ return(id) }}{% endif %}
        {% endfor %}
    {% endfor %}
    {{ return(none) }}
{% endmacro %}
