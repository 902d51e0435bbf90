{#
    Ends a check. Each name is a CTE of facts, and the key of their wording in seeds/messages.csv.
#}
{% macro findings(names) %}
    {% for name in names %}
        select '{{ name }}' as message_id, to_json(facts)::varchar as facts from {{ name }} as facts
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
{% endmacro %}

{# Findings, each with its message. Gravity is its place in the seed: the gravest come first. #}
{% macro worded(found) %}
    (
        select distinct
            message_id, gravity, severity, kind,
            -- The wording is cut at its braces first, so that braces in a user's text stay text.
            regexp_split_to_array(wording, '[{}]') as pieces,
            array_to_string([
                if(nth % 2 = 1, pieces[nth], json_extract_string(facts, pieces[nth]))
                for nth in generate_series(1, len(pieces))
            ], '') as message
        from {{ found }}
        inner join (select *, row_number() over () as gravity from {{ ref('messages') }}) using (message_id)
    )
{% endmacro %}
