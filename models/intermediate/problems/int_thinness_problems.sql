{{ config(materialized='ephemeral') }}

with study as (
    select * from {{ ref('int_study') }}
),

places as (
    select * from {{ ref('int_places') }}
),

estimated as (
    select * from {{ ref('int_subgroups') }}
    where is_estimated
),

emptied as (
    select year, name as place, place_id as origin_id from {{ ref('int_vacant') }}
    inner join places on name = place
    where is_emptied and perspective = 'period'
),

no_starters as (
    select
        year,
        array_to_string(list(place order by place)[:12], ', ') as places,
        count(*) as number
    from emptied
    group by year
),

cells as (
    select distinct
        year, subgroup, age, origin_id, borrowed_from, effective_sample_size,
        study.thin_cells = 'shrink' and study.smoothing = 'none' as is_shrunk
    from {{ ref('int_observed_shares') }} as shares
    inner join study on shares.age_at = study.counted_age
    semi join estimated using (year, subgroup)
    anti join emptied using (year, origin_id)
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
    semi join estimated using (year, subgroup)
    inner join study on flows.age_at = study.counted_age
    inner join places as origins on flows.origin_id = origins.place_id
    inner join places as destinations on flows.destination_id = destinations.place_id
    cross join targets
    where flows.age >= study.first_age and flows.age < study.last_age and flows.records is not null
    group by all
),

thin_targets as (
    select
        year, subgroup, count(*) as targets, min(target) as target, min(records) as records,
        string_agg(target, '; ' order by target) as names
    from arrivals
    where arrivals.records < 100
    group by all
),

few_migrants as (
    select * from thin_targets
    where targets = 1
),

few_migrants_to_many as (
    select * from thin_targets
    where targets > 1
),

movers as (
    select * rename (goal as target) from {{ ref('int_movers') }}
    where kind = 'target'
),

thin_cohort as (
    select
        year, subgroup,
        string_agg(target, ' or ' order by target) as target
    from (
        select distinct perspective, year, subgroup, 'Outside target' as origin, target
        from {{ ref('int_schedules') }}, places
        where perspective = 'cohort' and target is not null
    ) as cohorts
    left join movers using (perspective, year, subgroup, origin, target)
    where coalesce(records, 0) < 100 and (select input_kind != 'transitions' from study)
    group by year, subgroup
),

empty_cells as (
    select
        year, subgroup, count(*) as cells, if(count(*) = 1, 'has', 'have') as have,
        if(is_shrunk, 'the pattern of other ages and places', borrowed_from) as lender
    from cells
    where borrowed_from is not null
    group by all
),

thin_cells as (
    select
        year, subgroup,
        if(is_shrunk, 'or more years', 'or thin_cells: shrink') as remedy,
        round(100 * count_if(effective_sample_size < 30) / count(*))::integer as percent
    from cells
    group by all
    having count_if(effective_sample_size < 30) > 0.1 * count(*)
),

no_residents as (
    select subgroups.year, string_agg(place, ', ' order by place) as places
    from {{ ref('int_subgroups') }} as subgroups
    cross join places
    cross join study
    anti join {{ ref('int_flows') }} as flows
        on subgroups.year = flows.year and places.place_id = flows.destination_id
    anti join emptied on subgroups.year = emptied.year and places.place = emptied.place
    where subgroups.subgroup = 'all' and study.input_kind != 'transitions'
    group by all
)

{{ findings([
    'few_migrants', 'few_migrants_to_many', 'thin_cohort', 'empty_cells', 'thin_cells',
    'no_residents', 'no_starters'
]) }}
