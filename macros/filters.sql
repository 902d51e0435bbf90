{#
    Values that differ only in case or in Unicode form are one value. lower() leaves a few letters
    apart that have one capital: ß and ss, the two sigmas, and i with and without a separate dot.
#}
{% macro folded(text) -%}
    replace(replace(replace(lower(nfc_normalize({{ text }})), 'ß', 'ss'), 'ς', 'σ'), 'i' || chr(775), 'i')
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
