{#
    Lists for Jinja to repeat over. They hold numbers, and column names that Sojourn chose. A user's
    own text never passes through Jinja: models join the settings.
#}
{% macro listed_setting(expression, table='settings') %}
    {# Other commands compile a model before its parents exist. #}
    {% if execute and (flags.WHICH in ('run', 'build') or run_query(
        "from duckdb_tables() where database_name = 'scratch' and table_name = '" ~ table ~ "'"
    ) | length) %}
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

{# Whether the study needs the models that have this `meta.needs`. `sojourn run` builds no others. #}
{% macro needs(what) %}{{ return(not execute or what in listed_setting('needs')) }}{% endmacro %}

{# Such a model; or if the study does not need it, its declared columns with no rows. #}
{% macro optional(name) %}
    {% set node = graph.nodes['model.sojourn.' ~ name] if execute %}
    {% if not execute or needs(node.config.meta.needs) %}{{ return(ref(name)) }}{% endif %}
    (select {% for each in node.columns.values() %}null::{{ each.data_type }} as "{{ each.name }}", {% endfor %} limit 0)
{% endmacro %}
