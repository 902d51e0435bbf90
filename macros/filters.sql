{#
    One form for values that differ in case, spacing or Unicode form, and for 7, 07 and 7.0.
    readers/text/folding.py is the same rule in Python; a test compares them.

    This runs on every record. Only the last branch is the whole rule; the others are shortcuts for
    values with no rare letter, separate dot, odd spacing or zeros round a number.
#}
{% macro folded(text) -%}
    {%- set spelled_out = {'ß': 'ss', 'ﬀ': 'ff', 'ﬁ': 'fi', 'ﬂ': 'fl', 'ﬃ': 'ffi', 'ﬄ': 'ffl', 'ﬆ': 'st'} -%}
    {%- set spaces = '\\t-\\r\\x1c-\\x1f\\x85\\xa0\\x{1680}\\x{2000}-\\x{200a}\\x{2028}\\x{2029}\\x{202f}\\x{205f}\\x{3000}' -%}
    {%- set oddities -%}
        [ſµﬀ-ﬆ\x{307}{{ spaces }}]|  |^ | $|^-?0\d|[.,]0+$
    {%- endset -%}
    {%- set respelled -%}
        {{ 'replace(' * spelled_out | length }}translate(lower({{ text }}), 'ςſµﬅ', 'σsμﬆ')
        {%- for letter, usual in spelled_out.items() %}, '{{ letter }}', '{{ usual }}'){% endfor %}
    {%- endset -%}
    {%- set respaced -%}
        trim(regexp_replace({{ respelled }}, '[ {{ spaces }}]+', ' ', 'g'), ' ')
    {%- endset -%}
    nfc_normalize(case
        when not regexp_matches({{ text }}, '[ßẞς]|{{ oddities }}') then lower({{ text }})
        when not regexp_matches({{ text }}, '{{ oddities }}')
            then replace(replace(lower({{ text }}), 'ß', 'ss'), 'ς', 'σ')
        else regexp_replace(
            regexp_replace({{ respaced }}, 'i\x{307}+', 'i', 'g'), '^(-?)0*(\d+)([.,]0+)?$', '\1\2'
        )
    end)
{%- endmacro %}

{% macro folded_list(texts) -%}
    [{{ folded('each_text') }} for each_text in {{ texts }}]
{%- endmacro %}

{# Whether `where` keeps a row. `traits` names each one's column; without it, the row has a list. #}
{% macro passes_where(study, table=none, traits=none) %}
    (
        true
        {% for index in listed_setting('filter_indexes') if traits or not table %}
            and list_contains(
                {{ study }}.filter_values[{{ loop.index }}],
                {{ folded(table ~ '.' ~ traits[index - 1] if traits else 'traits[' ~ index ~ ']') }}
            )
        {% endfor %}
    ) is true
{% endmacro %}

{# A relation of one row. `inside` lists the birthplaces that are in the target. #}
{% macro birthplaces_inside() %}
    (select flatten(list(birthplaces order by place)) as inside from {{ ref('int_places') }} where target is not null) as targets
{% endmacro %}

{#
    Records are counted by place of birth, which `where` may name. These are their `traits` with
    birthplace as in_target or outside_target. It reads `birthplaces_inside`.
#}
{% macro targeted_traits() %}
    [
        {% for trait in listed_setting('trait_columns') %}
            case
                when '{{ trait }}' != 'birthplace' or is_each_a_target then traits[{{ loop.index }}]
                when list_contains(inside, traits[{{ loop.index }}]) then 'in_target'
                when traits[{{ loop.index }}] is not null then 'outside_target'
            end,
        {% endfor %}
    ]::varchar[]
{% endmacro %}
