with study as (
    select * from {{ ref('int_study') }}
),

shown as (
    select * from {{ ref('int_subgroups') }}
    where is_shown
),

counted as (
    select
        year, subgroup, age as group_age, was.target as left_target, was.is_origin,
        if(was.target = lives.target, null, lives.target) as entered,
        sum(persons) as persons, sum(records) as records
    from {{ ref('int_flows') }} as flows
    semi join study on flows.age_at = study.counted_age
    semi join shown using (year, subgroup)
    inner join {{ ref('int_places') }} as was on origin_id = was.place_id
    inner join {{ ref('int_places') }} as lives on destination_id = lives.place_id
    group by all
),

by_age as (
    select
        counted.* exclude (group_age, persons, records), age,
        least(age + if(counted_age = 'start', interval_years, 0), last_age) as arrival_age,
        (persons / group_intervals)::decimal(24, 6) as persons,
        (records / group_intervals)::decimal(24, 6) as records
    from counted
    inner join {{ ref('int_age_groups') }} as ages using (year, group_age)
    inner join study on ages.age_at = counted_age
),

groups as (
    select age_group, age from {{ ref('int_standard') }}
    where is_member
),

at_start as (
    select
        year, subgroup, age_group, left_target as target, is_origin,
        sum(persons) as persons, sum(records) as records
    from by_age
    inner join groups using (age)
    group by all
),

targets as (
    select distinct target from {{ ref('int_places') }}
    where target is not null
)

select
    year, subgroup, age_group, entered as target, 'arrivals' as question,
    sum(persons)::double as persons, sum(records)::bigint as records
from by_age
inner join groups on arrival_age = groups.age
where entered is not null
group by all

union all

select
    year, subgroup, age_group, targets.target,
    if(at_start.target = targets.target, 'residents', 'outsiders') as question,
    sum(persons)::double as persons, sum(records)::bigint as records
from at_start, targets
where is_origin or at_start.target = targets.target
group by all
