{#
    Lists for Jinja to repeat over. They hold numbers, and column names that Sojourn chose. A user's
    own text never passes through Jinja: models join the settings.
#}
{% macro listed_setting(expression, table='settings') %}
    {% if execute and run_query(
        "from duckdb_tables() where database_name = 'scratch' and table_name = '" ~ table ~ "'"
    ) | length %}
        {{ return(run_query('select unnest(' ~ expression ~ ') from scratch.raw.settings').columns[0].values() | list) }}
    {% endif %}
    {{ return([]) }}
{% endmacro %}

{# The IPUMS race codes that the study keeps. As constants, they let a scan skip the other records. #}
{% macro studied_race_codes(races) %}
    {% set codes %}
        if(race = 'all', range(10), (
            select list(race_code order by race_code) from {{ races }} as races
            where races.source = 'ipums' and races.race = settings.race
        ))
    {% endset %}
    {# Before the seed is loaded there are none, and `in ()` would not parse. #}
    {{ return(listed_setting(codes, 'races') or [-1]) }}
{% endmacro %}
