with pooled as (
    select
        donors.year,
        donors.subgroup,
        donors.age_at,
        donors.age,
        donors.origin_id,
        -- When one origin borrows another's records, the lender's stayers count as staying in the
        -- borrower.
        if(flows.destination_id = flows.origin_id, donors.origin_id, flows.destination_id)
            as destination_id,
        sum(flows.persons) as persons
    from {{ ref('int_donors') }} as donors
    inner join {{ ref('int_flows') }} as flows
        on
            donors.year = flows.year and donors.age_at = flows.age_at
            and donors.donor_subgroup = flows.subgroup and donors.donor_age = flows.age
            and donors.donor_origin_id = flows.origin_id
    where not (select is_shrunk from {{ ref('int_study') }})
    group by all
),

from_flows as (
    select
        pooled.* exclude (persons),
        if(borrowed_from is null, effective_sample_size / group_intervals, 0) as own_size,
        -- Only survivors answer a census, so this is conditional on survival.
        pooled.persons::double / sum(pooled.persons) over same_origin as share
    from pooled
    inner join {{ ref('int_origin_sizes') }} using (year, subgroup, age_at, age, origin_id)
    window same_origin as (partition by year, subgroup, age_at, age, origin_id)
),

from_transitions as (
    select
        transitions.year,
        'all' as subgroup,
        study.age_at,
        transitions.age,
        origins.place_id as origin_id,
        destinations.place_id as destination_id,
        probability::double / sum(probability) over (partition by year, age, origin) as share
    from {{ ref('stg_transitions') }} as transitions
    inner join {{ ref('int_places') }} as origins on transitions.origin = origins.place
    inner join {{ ref('int_places') }} as destinations
        on transitions.destination = destinations.place
    cross join {{ ref('int_study') }} as study
    where probability > 0 and transitions.age >= study.first_age
)

select * from from_flows
union all by name
select * from from_transitions
