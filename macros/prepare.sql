{#
    Before the first of Sojourn's models runs: has the plugin check the run and load the sources, and
    loads the seeds that the run leaves out. It is the on-run-start hook; but if the same run builds
    the model that `flows` names, stg_settings calls it once that is done.
#}
{% macro prepare(after_flows=false) %}
    {% if not execute or flags.WHICH not in ('run', 'build', 'test', 'seed') %}{{ return('') }}{% endif %}
    {% set ours = graph.nodes.values() | selectattr('package_name', '==', 'sojourn') | list %}
    {% set chosen = ours | selectattr('unique_id', 'in', selected_resources) | list %}
    {% do sojourn.refuse_a_bad_setup(chosen) %}
    {% set selected, needed = [], [] %}
    {% for node in chosen if node.config.materialized in sojourn.own_materializations() %}
        {% do selected.append(node.name) %}
        {% do needed.extend(sojourn.stored_parents(node)) %}
    {% endfor %}
    {% set flows = sojourn.flows_model() %}
    {% set waits = flows and flows.unique_id in selected_resources and 'stg_settings' in selected %}
    {% if (selected or (chosen and flags.WHICH == 'test')) and after_flows == (waits is true) %}
        {% do sojourn.begin_run(selected, needed | reject('in', selected) | list) %}
        {% call statement('seeds', auto_begin=false) %}
            begin;
            {% for seed in ours if selected and seed.resource_type == 'seed' and seed.unique_id not in selected_resources %}
                {% set path = seed.root_path ~ '/' ~ seed.original_file_path %}
                create schema if not exists scratch."{{ seed.schema }}";
                create or replace table {{ seed.relation_name }} as from read_csv(
                    {{ sojourn.text(modules.re.sub('([\\[*?])', '[\\1]', path)) }},
                    header = true, hive_partitioning = false,
                    delim = ',', quote = '"', escape = '"',
                    types = {{ seed.config.column_types | tojson | replace('"', "'") }}
                );
            {% endfor %}
            commit
        {% endcall %}
    {% endif %}
    {{ return('') }}
{% endmacro %}

{# What the plugin said of this run. `dbt retry` shows the hook no selection, so a model asks. #}
{% macro this_run() %}
    {% if not graph.get('sojourn_run') %}{% do sojourn.begin_run() %}{% endif %}
    {{ return(graph.sojourn_run) }}
{% endmacro %}

{% macro begin_run(selected=none, needed=none) %}
    {% set flows, marts = sojourn.flows_model(), {} %}
    {% for node in graph.nodes.values() if node.config.materialized == 'result_table' %}
        {% do marts.update({node.name: [node.database, node.schema, node.alias]}) %}
    {% endfor %}
    {% set run = sojourn.ask_plugin(
        'prepare', selected=selected, needed=needed, marts=marts, home=[target.database, target.schema],
        flows_model=flows.relation_name if flows else none
    ) %}
    {# Every model's macros share this one `graph`. #}
    {% do graph.update(sojourn_run=run) %}
{% endmacro %}

{# Calls a function of run/preparing.py. #}
{% macro ask_plugin(question) %}
    {% set info = graph.nodes['model.sojourn.run_info'] %}
    {% set request = tojson(dict(kwargs, question=question, schema=[info.database, info.schema])) %}
    {% set answer = fromjson(run_query('select sojourn_ask(' ~ sojourn.text(request) ~ ')')[0][0]) %}
    {% if answer.fault %}{% do exceptions.raise_compiler_error(answer.fault) %}{% endif %}
    {{ return(answer) }}
{% endmacro %}

{% macro flows_model() %}
    {% set parents = graph.nodes['model.sojourn.stg_settings'].depends_on.nodes %}
    {{ return(graph.nodes.get(parents | select('in', graph.nodes) | first)) }}
{% endmacro %}

{# The names of Sojourn's tables and views that a node reads. #}
{% macro stored_parents(node) %}
    {% set names = [] %}
    {% for id in node.depends_on.nodes if id in graph.nodes %}
        {% set parent = graph.nodes[id] %}
        {% if parent.config.materialized == 'ephemeral' %}
            {% do names.extend(sojourn.stored_parents(parent)) %}
        {% elif parent.config.materialized in sojourn.own_materializations() %}
            {% do names.append(parent.name) %}
        {% endif %}
    {% endfor %}
    {{ return(names) }}
{% endmacro %}

{# With `flows: {ref: model}`, everything of Sojourn's comes after that model. #}
{% macro after_the_flows_model() %}
    {% set given = invocation_args_dict.vars or {} %}
    {% set flows = given.get('sojourn', {}).get('flows')
        or (given.get('flows') if project_name == 'sojourn' else var('flows', none)) %}
    {% if flows is mapping and flows.get('ref') %}
        {# Unless its project is named, dbt takes it for a mistake and warns of a cycle. #}
        {% set is_the_hosts = project_name != 'sojourn' and '.' not in flows.ref %}
        -- depends_on: {{ ref(project_name, flows.ref) if is_the_hosts else ref(*flows.ref.split('.', 1)) }}
        {{ sojourn.prepare(after_flows=true) }}
    {% endif %}
{% endmacro %}

{% macro text(value) %}{{ return("'" ~ value | replace("'", "''") ~ "'") }}{% endmacro %}

{#
    In a clone, results go to the file that the plugin attaches; in a host project, to its own.
    Without the plugin, dbt would fail on a missing database before the hook could say why.
#}
{% macro generate_database_name(custom_database_name, node) %}
    {% if not sojourn.has_plugin() %}{{ return(target.database) }}{% endif %}
    {{ return(custom_database_name or ('sojourn' if project_name == 'sojourn' else target.database)) }}
{% endmacro %}
