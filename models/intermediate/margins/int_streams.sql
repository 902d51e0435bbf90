{{ config(materialized='scratch_view') }}

with places as (
    select * from {{ ref('int_places') }}
)

select
    flows.year,
    flows.subgroup,
    origins.place as origin,
    destinations.place as destination,
    sum(if(origin_id = destination_id, 0, persons)) as persons
from {{ ref('int_flows') }} as flows
inner join {{ ref('int_study') }} as study on flows.age_at = study.counted_age
inner join places as origins on flows.origin_id = origins.place_id
inner join places as destinations on flows.destination_id = destinations.place_id
semi join {{ ref('int_subgroups') }} as shown
    on flows.year = shown.year and flows.subgroup = shown.subgroup and shown.is_shown
group by all
