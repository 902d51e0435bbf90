{{ config(materialized='ephemeral') }}

with study as (
    select * from {{ ref('int_study') }}
),

places as (
    select * from {{ ref('int_places') }}
),

steps as (
    select
        perspective, year, subgroup, age,
        unnest(list_distinct([earlier_census, later_census])) as census
    from {{ ref('int_schedules') }}
    semi join study using (between_censuses)
),

moves as (
    select
        perspective, steps.year, steps.subgroup, steps.age,
        flows.records,
        flows.records is not null as has_records,
        (was.target = lives.target) is not true as crosses,
        if(was.is_origin, 'Outside target', null) as outside,
        unnest([
            { 'kind': 'place', 'origin': was.place, 'goal': lives.place },
            { 'kind': 'place', 'origin': was.place, 'goal': was.place },
            { 'kind': 'place', 'origin': outside, 'goal': lives.place },
            { 'kind': 'target', 'origin': was.place, 'goal': lives.target },
            { 'kind': 'target', 'origin': outside, 'goal': lives.target },
            { 'kind': 'target', 'origin': was.place, 'goal': was.target },
            { 'kind': 'target', 'origin': 'Inside target', 'goal': was.target }
        ]) as move
    from steps
    inner join {{ ref('int_flows') }} as flows
        on steps.census = flows.year and steps.subgroup = flows.subgroup and steps.age = flows.age
    inner join study on flows.age_at = study.counted_age
    inner join places as was on flows.origin_id = was.place_id
    inner join places as lives on flows.destination_id = lives.place_id
    where origin_id != destination_id
),

onward as (
    select
        perspective, year, subgroup, move.kind, move.origin, move.goal, age,
        bool_and(has_records) as has_records,
        sum(sum(records))
            over (partition by perspective, year, subgroup, move order by age desc) as records
    from moves
    where move.goal is not null and move.origin is not null and (crosses or move.kind = 'place')
    group by perspective, year, subgroup, move, age
)

select
    perspective, year, subgroup, kind, origin, goal,
    max(age) filter (onward.records >= 30) as last_reliable_age,
    bool_and(onward.has_records) as has_records
from onward
group by all
