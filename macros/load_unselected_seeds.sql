{# Loads the seeds that this invocation leaves out, so that `dbt run` works on a new database. #}
{% macro load_unselected_seeds() %}
    {% if execute and flags.WHICH in ('run', 'build') %}
        {% for seed in graph.nodes.values()
            if seed.resource_type == 'seed' and seed.package_name == 'sojourn'
            and seed.unique_id not in selected_resources %}
            create or replace table {{ seed.relation_name }} as
            select * from read_csv(
                {{ path_literal(invocation_args_dict.project_dir ~ '/' ~ seed.original_file_path) }},
                header = true, hive_partitioning = false,
                types = {{ seed.config.column_types | tojson | replace('"', "'") }}
            );
        {% endfor %}
    {% endif %}
{% endmacro %}

{# A path as a SQL string in which quotes, brackets and stars are plain text. #}
{% macro path_literal(path) -%}
    '{{ path | replace("'", "''") | replace('[', '[[]') | replace('*', '[*]') | replace('?', '[?]') }}'
{%- endmacro %}
