{{ config(materialized='ephemeral') }}

-- A file may hold two countries. No one in the second can reach the target, yet it counts as an
-- origin.
with recursive links as (
    select origin_id, destination_id, sum(coalesce(records, persons)) as records
    from {{ ref('int_flows') }}
    where subgroup = 'all' and origin_id != destination_id
    group by all
),

busiest as (
    select origin_id as place_id from links
    inner join {{ ref('int_places') }} on origin_id = place_id
    order by target is null asc, records desc, origin_id asc
    limit 1
),

reached as (
    select place_id from busiest
    union
    select if(place_id = origin_id, destination_id, origin_id) from reached
    inner join links on place_id in (origin_id, destination_id)
),

apart as (
    select * from links
    where origin_id not in (select place_id from reached)
),

separate_places as (
    select
        input_name,
        to_json(ignore_places || list(place order by place))::varchar as places
    from {{ ref('int_places') }}, {{ ref('int_study') }}
    where
        place_id in (select unnest([origin_id, destination_id]) from apart)
        and (select sum(records) from apart) >= 100
    group by input_name, ignore_places
)

{{ findings(['separate_places']) }}
