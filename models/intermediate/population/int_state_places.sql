with states as (
    select * from {{ ref('states') }}
),

settings as (
    select * from {{ ref('stg_settings') }}
),

placed as (
    select
        states.*,
        case
            when list_contains(settings.ignore_places, states.state) then states.state
            when settings.geography = 'region' then states.region
            when settings.geography = 'division' then states.division
            when settings.geography = 'state' then states.state
            else given.place
        end as place,
        settings.split_states is not null as has_areas
    from states
    left join {{ source('input', 'given_geography') }} as given on states.state = given.state
    cross join settings
    where settings.input_kind = 'extract' and not settings.has_own_columns
),

-- Some samples name only a group of states. It has a place if all its states share one.
states_and_groups as (
    select
        code as state_code,
        case when count(distinct place) = 1 then min(place) end as place,
        min(region) as region,
        -- Birthplace is known only by state, and the places of such a study split states.
        if(bool_or(has_areas) and count(*) = 1, min(state), null) as birth_state,
        -- One bit for each state, so that a set of states can be gathered with bit_or.
        bit_or(1::bigint << placed.state_code) as state_bits
    from placed, unnest([placed.state_code, placed.state_group]) as codes (code)
    where code is not null
    group by code
),

areas as (
    select
        unnest([
            {{ area_code('puma', 'state_code', 'puma') }},
            {{ area_code('migpuma', 'state_code', 'migpuma') }}
        ]) as code,
        place,
        1::bigint << state_code as state_bits
    from {{ source('input', 'given_areas') }}
)

select * from states_and_groups
union all by name
select distinct code as state_code, place, state_bits from areas
union all by name
select distinct state_code, place from {{ ref('int_own_codes') }}
