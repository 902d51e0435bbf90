-- depends_on: {{ ref('int_problems') }}
with places as (
    select * from {{ ref('int_places') }}
)

select
    flows.year,
    flows.subgroup,
    flows.age,
    origins.place as origin,
    destinations.place as destination,
    flows.persons::double as persons,
    flows.records::bigint as records
from {{ ref('int_flows') }} as flows
inner join {{ ref('int_study') }} as study on flows.age_at = study.age_at
inner join places as origins on flows.origin_id = origins.place_id
inner join places as destinations on flows.destination_id = destinations.place_id
order by all
