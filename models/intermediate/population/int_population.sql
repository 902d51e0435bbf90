{{ config(materialized='scratch_view') }}

{# The first reason that applies is the one counted. #}
{% set rules %}
    case
        when not is_chosen then 'sample not chosen'
        when not is_asked then 'migration question not asked'
        when age is null then 'age unknown'
        when age < study.interval_years then 'younger than the interval'
        when weight_factor = 0 then 'migration not coded (1980)'
        when state_code = 72 then 'lives in Puerto Rico'
        when destination is null then 'current place unidentified'
        when study.race != 'all' and coalesce(placed.race, '') != study.race then 'other race'
        when not {{ passes_where('study', 'placed', listed_setting('trait_columns')) }}
            then 'left out by where'
        when study.born_in_us and not coalesce(is_born_in_us, false) then 'not born in the US'
        when study.institutions = 'exclude' and is_in_institution then 'in an institution'
        when study.institutions = 'exclude' and is_in_institution is null then 'quarters unknown'
        when study.unit = 'householder' and not coalesce(is_householder and age >= 15, false)
            then 'not a householder'
        when was_abroad then 'was abroad or in a territory'
        when origin is null then 'origin unknown'
        when origin_id is null or destination_id is null then 'ignored place'
        when (weight_as_read > 0 and weight_as_read < 1e12) is not true then 'zero weight'
        else 'kept'
    end
{% endset %}

{% set split_states = listed_setting('split_states') | join(', ') or 'null' %}

with persons as (
    select
        *,
        {% if split_states != 'null' %}
            coalesce(
                case
                    when state_code in ({{ split_states }})
                        then {{ area_code('puma', 'state_code', 'puma') }}
                end,
                state_code
            ) as residence,
            -- Only movers have a migration PUMA. Everyone else was where they are now.
            case
                when origin_code is null or origin_code not in ({{ split_states }}) then origin_code
                when in_same_house then residence
                else {{ area_code('migpuma', 'origin_code', 'migpuma') }}
            end as former_residence
        {% else %}
            state_code as residence,
            origin_code as former_residence
        {% endif %}
    from {{ ref('int_persons') }}
),

study as (
    select * from {{ ref('int_settings') }}
),

states as (
    select
        states.*,
        places.place_id
    from {{ ref('int_state_places') }} as states
    left join {{ ref('int_place_names') }} as places on states.place = places.place
),

placed as (
    select
        persons.* exclude (residence, former_residence),
        was.place_id as origin_id,
        lives.place_id as destination_id,
        was.place as origin,
        lives.place as destination,
        if(was.place is null or origin_id is not null, was.state_bits, null) as origin_bits,
        lives.state_bits as residence_bits,
        coalesce(born.region, if(birth_code between 100 and 950, 'abroad', null)) as birth_region,
        if(birth_region = 'abroad', 'abroad', coalesce(born.birth_state, born.place))
            as birthplace,
        if(study.unit = 'person', person_weight, household_weight) as weight_as_read
    from persons
    cross join study
    left join states as was on persons.former_residence = was.state_code
    left join states as lives on persons.residence = lives.state_code
    left join states as born on persons.birth_code = born.state_code
)

select
    placed.*,
    {{ checked_against_tallies(rules) }} as step,
    -- The infants of both halves of 1980 are dropped before it is halved, so none is doubled.
    weight_as_read * if(age >= study.interval_years and is_asked and is_chosen, weight_factor, 1)
        as weight
from placed
cross join study
