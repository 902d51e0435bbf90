{{ config(materialized='scratch_view') }}

with study as (
    select * from {{ ref('int_study') }}
),

places as (
    select * from {{ ref('int_places') }}
),

from_extract as (
    select
        year,
        traits,
        census_age - study.interval_years as start_age,
        origin_id,
        destination_id,
        persons,
        records,
        squared_weights,
        household_group,
        replicate_persons
    from {{ ref('int_counts') }}
    cross join study
    where step = 'kept'
),

from_flows as (
    select
        year,
        coalesce(traits, []) as traits,
        age - age % study.interval_years as start_age,
        origins.place_id as origin_id,
        destinations.place_id as destination_id,
        persons,
        records,
        squared_weights,
        household_group
    from {{ ref('stg_flows') }} as flows
    cross join study
    inner join places as origins on flows.origin = origins.place
    inner join places as destinations on flows.destination = destinations.place
    where persons > 0
)

select * from from_extract
union all by name
select * from from_flows
