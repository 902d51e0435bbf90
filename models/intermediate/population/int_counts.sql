{% set traits = listed_setting('trait_columns') %}
{% set weights = listed_setting("range(1, if(uncertainty = 'replicate_weights', parts, 0) + 1)") %}
{% set races = ['white', 'black', 'asian_pacific', 'american_indian'] %}
{% set has_races = listed_setting("[race = 'all' and not has_own_columns]") | first %}
{% set needs_each = listed_setting(
    "[is_each_a_target or list_position(trait_names, 'birthplace') in filter_indexes]"
) | first %}
{# One place of birth stands for each side of the target, for far fewer cells. #}
{% set side =
    "if(birthplace is null, null, "
    ~ "if(list_contains(inside, birthplace), inside[1], 'outside_target'))" %}

-- depends_on: {{ ref('int_unreported') }}
-- Turns records into counts. Everything downstream is small.
with reweighted as (
    {% if listed_setting("[unreported_moves = 'reweight']") | first %}
        select
            persons.* replace (
                weight * coalesce(if(step = 'origin unknown', 0 * factor, factor), 1) as weight,
                if(step = 'origin unknown' and factor > 0, 'origin unknown, reweighted', step)
                    as step
            )
        from {{ ref('int_population') }} as persons
        left join {{ ref('int_unreported') }} as unreported
            on
                persons.state_code = unreported.state_code and age // 5 = age_group
                and year = 1970 and not in_same_house
                and step in ('kept', 'ignored place', 'origin unknown')
    {% else %}
        select * from {{ ref('int_population') }}
    {% endif %}
),

population as (
    select
        *,
        step = 'kept' as is_kept,
        case
            when {{ 'false' if has_races else 'true' }} then null
            when list_contains({{ races }}, race) then race
            else 'other'
        end as race_with_table,
        -- Decimals add up exactly, so no total depends on the order in which threads meet the rows.
        try_cast(weight as decimal(18, 6)) as exact_weight,
        exact_weight is null or weight_as_read < 0 as is_bad
    from reweighted
),

study as (
    select * from {{ ref('int_settings') }}
    cross join {{ birthplaces_inside() }}
),

counted as (
    select
        file_id,
        year,
        sample,
        step,
        if(is_kept, age - age % study.interval_years, null) as census_age,
        if(is_kept, origin_id, null) as origin_id,
        case
            when is_kept or step in ('left out by where', 'was abroad or in a territory')
                then destination_id
        end as destination_id,
        case
            when is_kept and study.uncertainty = 'household_bootstrap'
                then {{ random_group('household_id', 'year', 'study.parts') }}
        end as household_group,
        {% for trait in traits %}
            {{ side if trait == 'birthplace' and not needs_each else 'population.' ~ trait }}
                as trait_{{ loop.index }},
        {% endfor %}
        sum(records)::bigint as records,
        sum(exact_weight) as persons,
        sum(if(birth_code between 100 and 950 or not is_born_in_us, exact_weight, null))
            as born_abroad,
        {% for race in races + ['other'] %}
            sum(if(race_with_table = '{{ race }}', exact_weight, null)) as persons_{{ race }},
        {% endfor %}
        sum(if(is_kept, exact_weight::decimal(38, 6) * exact_weight, null)) as squared_weights,
        [
            {% for number in weights %}
                sum(try_cast(replicate_weights[{{ number }}] as decimal(18, 6)))::double,
            {% endfor %}
        ]::double[] as replicate_persons,
        {% if weights %}
            count_if(is_kept and list_count(replicate_weights) < len(replicate_weights))
        {% else %}
            0
        {% endif %} as bad_replicate_weights,
        sum(if(age >= study.last_age + study.interval_years or not is_bad, 0, records))
            as bad_weights,
        bool_or(in_same_house) as has_stayers,
        min(age) as youngest,
        max(oldest) as oldest,
        bit_or(origin_bits) as origin_bits,
        bit_or(residence_bits) as residence_bits
    from population
    cross join study
    group by all
)

select
    columns(lambda name: name not like 'trait%'),
    [
        {% for trait in traits %}trait_{{ loop.index }},{% endfor %}
    ]::varchar[] as traits
from counted
