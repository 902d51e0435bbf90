{{ config(materialized='scratch_view') }}

with fitted as (
    select
        margins.*,
        sum(if(flows.destination = margins.place, flows.persons, 0)) as arriving,
        sum(if(flows.origin = margins.place, flows.persons, 0)) as leaving,
        sum(flows.sample_persons) as sample_persons
    from {{ source('input', 'given_margins') }} as margins
    inner join {{ ref('int_rescaled_flows') }} as flows on margins.year = flows.year
    group by all
)

select
    'error' as severity,
    'margins' as kind,
    if(
        sample_persons = 0,
        concat(file_name, ': the input has no migrants in ', year, '. Delete that year''s rows.'),
        concat(
            file_name, ': no rescaling of the flows of ', year, ' meets the totals for ', place,
            '. Check them; a stream with no one in the sample cannot be scaled up.'
        )
    ) as message
from fitted
where
    abs(arriving - in_migrants) + abs(leaving - out_migrants) > 1e-4 * (in_migrants + out_migrants)
