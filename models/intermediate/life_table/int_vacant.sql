with censuses as (
    select distinct perspective, year, unnest([earlier_census, later_census]) as census
    from {{ ref('int_schedules') }}
    semi join {{ ref('int_study') }} using (between_censuses)
    where (select input_kind != 'transitions' from {{ ref('int_study') }})
),

lived_in as (
    select distinct year as census, destination_id as place_id from {{ ref('int_flows') }}
),

places as (
    select perspective, year, place, target, bool_or(lived_in.census is null) as is_vacant
    from censuses
    cross join {{ ref('int_places') }}
    left join lived_in using (census, place_id)
    group by all
)

select perspective, year, place as name from places
where is_vacant
union
select perspective, year, target as name from places
where target is not null
group by all
having bool_and(is_vacant)
