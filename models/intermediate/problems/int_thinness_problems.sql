{{ config(materialized='scratch_view') }}

with study as (
    select * from {{ ref('int_study') }}
),

places as (
    select * from {{ ref('int_places') }}
),

cells as (
    select distinct
        year,
        subgroup,
        age,
        origin_id,
        borrowed_from,
        effective_sample_size
    from {{ ref('int_observed_shares') }} as shares
    inner join study on shares.age_at = study.age_at
),

targets as (
    select distinct target from places
    where target is not null
),

arrivals as (
    select
        flows.year,
        flows.subgroup,
        targets.target,
        coalesce(
            sum(flows.records) filter (
                destinations.target = targets.target
                and coalesce(origins.target, '') != targets.target
            ),
            0
        ) as records
    from {{ ref('int_flows') }} as flows
    inner join study on flows.age_at = study.age_at
    inner join places as origins on flows.origin_id = origins.place_id
    inner join places as destinations on flows.destination_id = destinations.place_id
    cross join targets
    where flows.age >= study.first_age and flows.age < study.last_age and flows.records is not null
    group by all
),

uninhabited as (
    select
        subgroups.year,
        places.place
    from {{ ref('int_subgroups') }} as subgroups
    cross join places
    cross join study
    anti join {{ ref('int_flows') }} as flows
        on subgroups.year = flows.year and places.place_id = flows.destination_id
    where subgroups.subgroup = 'all' and study.input_kind != 'transitions'
)

select
    'warning' as severity,
    'empty_cells' as kind,
    concat(
        year, ', ', subgroup, ': ', count(*), ' of the pairs of origin and age ',
        if(count(*) = 1, 'has', 'have'), ' no records. Moves are borrowed from ', borrowed_from,
        '; transition_probabilities.borrowed_from marks the rows.'
    ) as message
from cells
where borrowed_from is not null
group by year, subgroup, borrowed_from

union all

select
    'warning',
    'thin_cells',
    concat(
        year, ', ', subgroup, ': ',
        round(100 * count_if(effective_sample_size < 30) / count(*))::integer,
        '% of the pairs of origin and age have an effective sample size under 30. Many will show ',
        'no mover by chance. Use fewer places or subgroups, or smoothing: rogers_castro.'
    )
from cells
group by year, subgroup
having count_if(effective_sample_size < 30) > 0.1 * count(*)

union all

select
    'warning',
    'few_migrants',
    concat(
        year, ', ', subgroup, ': ',
        if(
            count(*) = 1,
            concat('records that move into ', min(target), ' number only ', min(records)),
            concat(count(*), ' targets each have under 100 records moving in')
        ),
        ' at the ages studied. The estimates are unreliable, and so are their intervals.'
    )
from arrivals
where records < 100
group by year, subgroup

union all

select
    'warning',
    'no_residents',
    concat(
        year, ': no one in the study lives in ', string_agg(place, ', ' order by place),
        '. No one can be seen to arrive or stay there, so disregard the rows for these places; ',
        'they also count as origins in Outside target.'
    )
from uninhabited
group by year
