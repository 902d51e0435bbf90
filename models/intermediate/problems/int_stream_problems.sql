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

-- The subgroups and chains whose moves the life tables use, and for which target if for only one.
chains as (
    select distinct subgroup as shown, chain as subgroup, target from {{ ref('int_chains') }}, study
    where is_mixed and condition_on is not null
),

used as (
    select * from chains
    union all by name
    select distinct subgroup as shown, subgroup from estimated
    where is_shown and subgroup not in (select shown from chains)
),

-- Return migration sends people back along the moves seen at one age. Where those are a handful
-- of records, chance decides who can go back.
crossings as (
    select
        year, shown, crossed.target, model,
        sum(coalesce(records, persons)) filter (coalesce(records, persons) < 5)
        / sum(coalesce(records, persons)) as thin_share
    from {{ ref('int_flows') }} as flows
    inner join used using (subgroup)
    inner join study on flows.age_at = study.counted_age and age >= first_age and age < last_age
    inner join places as was on origin_id = was.place_id
    inner join places as lives on destination_id = lives.place_id
    cross join unnest([was.target, lives.target]) as crossed (target)
    where
        thin_cells = 'nearest' and smoothing = 'none' and was.target is distinct from lives.target
        and crossed.target = coalesce(used.target, crossed.target)
    group by all
),

thin_streams as (
    select
        year, shown as subgroup, model, count(*) as targets,
        if(targets = 1, min(target), targets || ' of the targets') as places
    from crossings
    where thin_share > 1 / 3
    group by all
),

too_thin as (
    select * from thin_streams
    where model = 'return_migration' and subgroup = 'all'
),

thin_subgroup as (
    select * from thin_streams
    where model = 'return_migration' and subgroup != 'all'
),

thin_correction as (
    select * from thin_streams
    where model = 'markov' and subgroup = 'all'
)

{{ findings(['too_thin', 'thin_subgroup', 'thin_correction']) }}
