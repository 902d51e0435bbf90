with censuses as (
    select distinct perspective, year, unnest([earlier_census, later_census]) as census
    from {{ ref('int_schedules') }}
    semi join {{ ref('int_study') }} using (between_censuses)
    where (select input_kind != 'transitions' from {{ ref('int_study') }})
),

lived_in as (
    select distinct year as census, destination_id as place_id from {{ ref('int_flows') }}
),

left_from as (
    select distinct year as census, origin_id as place_id from {{ ref('int_flows') }}
),

left_out as (
    select year, destination_id as place_id from {{ optional('int_counts') }}
    where step = 'left out by where'
    union
    select year, place_id from {{ ref('int_given_flows') }}
    inner join {{ ref('int_places') }} on destination = place
    where step = 'left out by where'
),

filtered as (
    select distinct period as census, place_id from left_out
    inner join {{ ref('int_periods') }} using (year)
),

-- Targets whose leavers cannot be seen, or which the survey is known to have miscounted.
miscounted as (
    select year, target from {{ ref('int_unseen') }}
    union
    select period, target from {{ ref('int_flaws') }}
    inner join {{ ref('int_periods') }} using (year)
    where is_whole_target
),

places as (
    select
        perspective, year, place, target,
        bool_or(lived_in.census is null) as is_vacant,
        bool_or(lived_in.census is null and filtered.census is not null) as is_emptied,
        bool_and(lived_in.census is null and left_from.census is null) as is_unseen
    from censuses
    cross join {{ ref('int_places') }}
    left join lived_in using (census, place_id)
    left join left_from using (census, place_id)
    left join filtered using (census, place_id)
    group by all
)

select
    perspective, year, name, bool_and(is_emptied) as is_emptied,
    bool_and(is_emptied or is_unseen) as has_no_starters, false as has_residents
from places, unnest(list_distinct([place, target])) as names (name)
group by all
having bool_and(is_vacant)

union all

select distinct perspective, censuses.year, target, false, false, true from censuses
inner join miscounted on census = miscounted.year
where
    (perspective, censuses.year, target) not in (
        select (perspective, year, target) from places
        where target is not null
        group by perspective, year, target
        having bool_and(is_vacant)
    )
