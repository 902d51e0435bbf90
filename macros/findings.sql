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
            try_cast(json_extract_string(facts, 'year') as integer) as year,
            json_extract_string(facts, 'subgroup') as subgroup,
            json_extract_string(facts, 'target') as target,
            -- How much it is about, by the first of these facts that it has.
            try_cast(replace(coalesce(
                {% for name in ['unplaced', 'hidden', 'rows', 'cells', 'percent', 'targets'] %}
                    json_extract_string(facts, '{{ name }}'),
                {% endfor %}
                '0'
            ), ',', '') as double) as size,
            -- The wording is cut at its braces first, so that braces in a user's text stay text.
            {% for text, name in [('wording', 'message'), ('messages.for_readers', 'for_readers')] %}
                array_to_string(list_transform(
                    regexp_extract_all({{ text }}, '[{][^}]*[}]|[^{]+'),
                    lambda piece: case
                        when piece = '{as_given}' then 'as_given: [' || array_to_string(open_kinds, ', ') || ']'
                        when piece[1] = '{' then json_extract_string(facts, piece[2:-2])
                        else piece
                    end
                ), '') as {{ name }},
            {% endfor %}
        from (
            select
                *, contains(wording, '{as_given}') as is_a_doubt,
                -- One line settles every doubt, since a study cannot have the setting twice.
                list_sort(list_distinct(as_given || list(if(is_a_doubt, kind, null)) over ())) as open_kinds
            from {{ found }}
            inner join (select *, row_number() over () as gravity from {{ ref('messages') }}) using (message_id)
            cross join (select as_given from {{ ref('stg_settings') }})
        ) as messages
        where not (is_a_doubt and list_contains(as_given, kind))
    )
{% endmacro %}

{#
    The worded findings, or a stop. It lists every open question. One error often causes others, so
    only the earliest is shown.
#}
{% macro unless_refused(found) %}
    (
        with worded as {{ worded(found) }},

        open_matters as (
            select min(if(severity = 'error', 0, gravity)) as gravity, first(message order by gravity, message) as message from worded
            where severity in ('question', 'error')
            group by if(severity = 'error', '', message_id)
        ),

        refusal as (
            select string_agg(message, chr(10) || 'Also: ' order by gravity) as shown from open_matters
        )

        select
            message_id, gravity, severity, size, kind, for_readers, year, subgroup, target,
            if(shown is null, message, error(shown)) as message
        from worded
        cross join refusal
    )
{% endmacro %}
