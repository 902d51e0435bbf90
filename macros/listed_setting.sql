{#
    A list from the settings source, for Jinja to repeat over. These lists hold numbers, and column
    names that Sojourn chose. A user's own text never passes through Jinja: models join the settings.
#}
{% macro listed_setting(expression) %}
    {% if execute and run_query(
        "from duckdb_tables() where database_name = 'scratch' and table_name = 'settings'"
    ) | length %}
        {{ return(run_query('select unnest(' ~ expression ~ ') from scratch.raw.settings').columns[0].values() | list) }}
    {% endif %}
    {{ return([]) }}
{% endmacro %}
