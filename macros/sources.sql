{#
    Loading the sources. All that reads one comes after stg_settings, which calls this. So with
    `flows: {ref: model}`, they are loaded once that model has been built.
#}
{% macro after_the_flows_model() %}
    {% set given = invocation_args_dict.vars or {} %}
    {% set flows = given.get('sojourn', {}).get('flows')
        or (given.get('flows') if project_name == 'sojourn' else var('flows', none)) %}
    {% if flows is mapping and flows.get('ref') %}
        {# dbt warns of a cycle if a package refers to a host's model without naming the host. #}
        {% set is_the_hosts = project_name != 'sojourn' and '.' not in flows.ref %}
        -- depends_on: {{ ref(project_name, flows.ref) if is_the_hosts else ref(*flows.ref.split('.', 1)) }}
    {% endif %}
    {% if execute and flags.WHICH in ('run', 'build') %}{% do sojourn.load_sources() %}{% endif %}
{% endmacro %}

{# The plugin loads the study's files. This loads the seeds that the run leaves out. #}
{% macro load_sources() %}
    {% set info = graph.nodes['model.sojourn.run_info'] %}
    {% set flows = graph.nodes['model.sojourn.stg_settings'].depends_on.nodes | select('in', graph.nodes) | first %}
    {% do adapter.store_relation(
        'plugin', api.Relation.create(info.database, info.schema, info.alias), [],
        graph.nodes[flows].relation_name if flows else '', target.schema, config
    ) %}
    {% do sojourn.refuse_to_mix() %}
    {% call statement('seeds', auto_begin=false) %}
        begin;
        {% for seed in sojourn.own_nodes('seed') if seed.unique_id not in selected_resources %}
            create schema if not exists scratch."{{ seed.schema }}";
            create or replace table {{ seed.relation_name }} as from read_csv(
                {{ sojourn.text(modules.re.sub('([\\[*?])', '[\\1]', seed.root_path ~ '/' ~ seed.original_file_path)) }},
                hive_partitioning = false, header = true, delim = ',', quote = '"', escape = '"',
                types = {{ seed.config.column_types | tojson | replace('"', "'") }}
            );
        {% endfor %}
        commit
    {% endcall %}
{% endmacro %}

{% macro own_nodes(kind) %}
    {{ return(graph.nodes.values() | selectattr('package_name', '==', 'sojourn') | selectattr('resource_type', '==', kind) | list) }}
{% endmacro %}
