{#
    Hashes a household into one of `groups` groups, numbered from 0. It squares modulo a prime,
    rather than call hash(), so that every DuckDB version and any other database agree.
#}
{% macro random_group(household, year, groups) -%}
    {%- set prime = 2147483647 -%}
    {%- set start = '((' ~ household ~ ' % ' ~ prime ~ ' * 1103515245 + ' ~ year ~ ') % ' ~ prime ~ ')' -%}
    ({{ start }} * {{ start }} % {{ prime }} % {{ groups }})::integer
{%- endmacro %}
