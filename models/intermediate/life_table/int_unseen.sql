{{ config(materialized='ephemeral') }}

-- No one is seen to leave for a place that has no residents in the input. Streams run both ways, so
-- the share of a target's arrivals who come from such places tells how many leavers are missing.
with states as (
    select
        period as year, bit_or(residence_bits) as present,
        bit_or(origin_bits) & ~present as absent,
        bit_count(absent) > bit_count(present) as are_most_absent
    from {{ optional('int_audit') }}
    inner join {{ ref('int_periods') }} using (year)
    where is_used
    group by period
),

streams as (
    select year, origin_id, destination_id, sum(persons) as persons, sum(records) as records
    from {{ ref('int_flows') }} as flows
    semi join {{ ref('int_study') }} on flows.age_at = counted_age
    where subgroup = 'all'
    group by all
),

lived_in as (
    select distinct year, destination_id as origin_id, true as is_lived_in from streams
    union
    -- The places of a second country that `where` leaves out are abroad, and no part of the map.
    select period, destination_id, true from {{ optional('int_counts') }}
    inner join {{ ref('int_periods') }} using (year)
    where
        step = 'left out by where' and (select has_own_columns from {{ ref('int_study') }})
        and (select count(distinct destination_id) > 1 from streams)
),

origins as (
    select place_id as origin_id, target, bit_or(state_bits) as own_states
    from {{ ref('int_places') }}
    left join {{ optional('int_state_places') }} using (place)
    group by all
),

arrivals as (
    select
        year, places.target, persons, records, are_most_absent,
        bit_count(own_states & absent) / nullif(bit_count(own_states & (present | absent)), 0)
            as absent_states,
        if(is_lived_in, coalesce(absent_states, 0), 1) as unseen
    from streams
    inner join origins using (origin_id)
    inner join {{ ref('int_places') }} as places on destination_id = place_id
    left join lived_in using (year, origin_id)
    left join states using (year)
    where places.target is distinct from origins.target and places.target is not null
)

select
    year, target,
    sum(persons * unseen order by persons, unseen) / nullif(sum(persons), 0) as share
from arrivals
group by year, target
having
    (share > 0.5 and sum(coalesce(records, persons)) >= 10)
    or (share > 0.1 and bool_or(are_most_absent))
