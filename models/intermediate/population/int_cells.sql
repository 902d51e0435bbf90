with study as (
    select * from {{ ref('int_settings') }}
),

places as (
    select * from {{ ref('int_places') }}
),

-- Another census's records may have age groups that are wider than the interval.
age_groups as (
    select
        greatest(age // interval_years, 1) * interval_years as census_age,
        max(age + age_years) as end_age
    from {{ source('input', 'given_ages') }}, study
    group by all
),

from_extract as (
    select
        year,
        {{ targeted_traits() }} as traits,
        census_age - study.interval_years as start_age,
        greatest(end_age - census_age, study.interval_years) as age_years,
        origin_id,
        destination_id,
        persons,
        records,
        squared_weights,
        household_group,
        replicate_persons
    from {{ optional('int_counts') }}
    left join age_groups using (census_age)
    cross join study
    cross join {{ birthplaces_inside() }}
    where step = 'kept'
),

from_flows as (
    select
        year,
        traits,
        start_age,
        age_years,
        origins.place_id as origin_id,
        destinations.place_id as destination_id,
        persons,
        records,
        squared_weights,
        household_group
    from {{ ref('int_given_flows') }} as flows
    inner join places as origins on flows.origin = origins.place
    inner join places as destinations on flows.destination = destinations.place
    where step = 'kept'
),

cells as (
    select * from from_extract
    union all by name
    select * from from_flows
),

-- A value that is written in several ways takes the spelling of the most people.
written as (
    select
        traits, sum(persons) as persons,
        unnest(traits) as value, generate_subscripts(traits, 1) as position
    from cells
    group by traits
),

spellings as (
    select
        position, value,
        first(value) over (
            partition by position, {{ folded('value') }} order by sum(persons) desc, value
        ) as spelling
    from written
    group by position, value
),

respelled as (
    select traits, list(spelling order by position) as spelled from written
    left join spellings using (position, value)
    group by traits
)

-- Pooled years are averaged. Their households were put in groups year by year, so they stay apart.
select
    cells.* replace (
        period as year,
        coalesce(spelled, cells.traits) as traits,
        if(years = 1, persons, (persons / years)::decimal(38, 6)) as persons,
        if(years = 1, squared_weights, (squared_weights / (years * years))::decimal(38, 12))
            as squared_weights,
        [each_weight / years for each_weight in replicate_persons] as replicate_persons
    )
from cells
left join respelled on cells.traits = respelled.traits
inner join {{ ref('int_periods') }} using (year)
