{% set prior_records = 100 %}
{% set prior_movers = 2 %}
{% set wide_years, narrow_years = 5, 1 %}

-- A cell leans on its origin's moves at all ages, and an origin on those of small places. Each
-- gets the weight of {{ prior_records }} records, so only thin ones are changed.
with cells as (
    select origins.* from {{ ref('int_origins') }} as origins
    cross join {{ ref('int_study') }}
    where
        thin_cells = 'shrink' and smoothing = 'none' and age < last_age
        and origins.age_at != 'exact'
),

flows as (
    select * rename (age as group_age) from {{ ref('int_flows') }}
),

moves as (
    select
        year, subgroup, age_at, cells.age, origin_id, destination_id,
        (flows.persons / group_intervals)::decimal(24, 6) as movers
    from cells
    inner join flows using (year, subgroup, age_at, group_age, origin_id)
    where origin_id != destination_id
),

leaving as (
    select
        year, subgroup, age_at, age, origin_id,
        cells.persons::decimal(24, 6) as persons,
        records::decimal(24, 6) as records,
        coalesce(sum(movers), 0) as leavers
    from cells
    left join moves using (year, subgroup, age_at, age, origin_id)
    group by all
),

-- The profile is the rate of moving around this age, as a ratio to the rate at all ages.
profiled as (
    select
        *,
        sum(leavers) over same_census / nullif(sum(persons) over same_census, 0) as overall,
        {{ prior_records }} * sum(persons) over same_census
        / nullif(sum(records) over same_census, 0) as leant,
        coalesce(
            (sum(leavers) over near_age / nullif(overall, 0) + leant)
            / (sum(persons) over near_age + leant),
            1
        ) as profile
    from leaving
    window
        same_census as (partition by year, subgroup, age_at),
        near_age as (same_census order by age range between 2 preceding and 2 following)
),

origins as (
    select
        year, subgroup, age_at, origin_id,
        sum(leavers) as leavers,
        sum(profile * persons order by age) as exposure,
        {{ prior_movers }} * coalesce(max(leant) / {{ prior_records }}, 1) as prior_movers,
        {{ prior_records }} * coalesce(sum(persons) / nullif(sum(records), 0), 1) as prior_persons,
        -- An origin that everyone left has no residents in the input, and no rate to lend.
        if(sum(leavers) < sum(persons), sum(records), null)::double as size
    from profiled
    group by all
),

small_places as (
    select
        year, subgroup, age_at,
        sum(leavers) / nullif(sum(exposure order by origin_id), 0) as rate
    from (
        select * from origins
        qualify size <= median(size) over (partition by year, subgroup, age_at)
    ) as smaller_half
    group by all
),

seen as (
    select year, subgroup, age_at, origin_id, destination_id as place_id, sum(movers) as movers
    from moves
    group by all
),

streams as (
    select
        year, subgroup, age_at, origins.origin_id, places.place_id as destination_id,
        prior_persons, prior_movers, exposure, rate,
        coalesce(seen.movers, 0) as movers,
        sum(coalesce(seen.movers, 0))
            over (partition by year, subgroup, age_at, places.place_id) as arrivals
    from origins
    inner join small_places using (year, subgroup, age_at)
    cross join {{ ref('int_places') }} as places
    left join seen using (year, subgroup, age_at, origin_id, place_id)
    where origins.origin_id != places.place_id
),

levels as (
    select
        *,
        coalesce(
            rate * arrivals
            / nullif(sum(arrivals) over (partition by year, subgroup, age_at, origin_id), 0),
            0
        ) as prior_level,
        (movers + prior_persons * prior_level) / (exposure + prior_persons) as level
    from streams
),

expected as (
    select
        year, subgroup, age_at, age, origin_id, destination_id,
        persons, profile, prior_persons, prior_level, prior_movers,
        coalesce(moves.movers, 0) as seen_movers,
        profile * level as rate
    from profiled
    inner join levels using (year, subgroup, age_at, origin_id)
    left join moves using (year, subgroup, age_at, age, origin_id, destination_id)
),

-- Places differ in the ages at which people arrive and leave, as Florida does at retirement. So the
-- rates are scaled to the arrivals seen around each age, and then to the leavers. A second round
-- over fewer ages brings back sharp peaks, such as going to college, where many movers show them.
{% for name, place, near_years, rates in [
    ('drawn', 'destination_id', wide_years, 'expected'),
    ('pushed', 'origin_id', wide_years, 'drawn'),
    ('redrawn', 'destination_id', narrow_years, 'pushed'),
    ('repushed', 'origin_id', narrow_years, 'redrawn')
] %}
    {{ name }}_factors as (
        select
            year, subgroup, age_at, age, {{ place }},
            (sum(sum(seen_movers)) over near_age + max(prior_movers))
            / (sum(sum((persons * rate)::decimal(38, 12))) over near_age + max(prior_movers))
                as factor
        from {{ rates }}
        group by year, subgroup, age_at, age, {{ place }}
        window near_age as (
            partition by year, subgroup, age_at, {{ place }} order by age
            range between {{ near_years }} preceding and {{ near_years }} following
        )
    ),

    {{ name }} as (
        select {{ rates }}.* replace (rate * factor as rate) from {{ rates }}
        inner join {{ name }}_factors using (year, subgroup, age_at, age, {{ place }})
    ),
{% endfor %}

shrunk as (
    select
        * exclude (persons, seen_movers, rate),
        {{ wide_years }} as wide_years,
        {{ narrow_years }} as narrow_years,
        (seen_movers + prior_persons * rate) / (persons + prior_persons) as moving
    from repushed
),

totalled as (
    select
        *,
        sum(moving order by destination_id)
            over (partition by year, subgroup, age_at, age, origin_id) as leaving
    from shrunk
)

select * exclude (moving, leaving), moving / greatest(leaving, 1) as share from totalled
union all by name
select distinct
    year, subgroup, age_at, age, origin_id, origin_id as destination_id, profile, prior_persons,
    prior_movers, wide_years, narrow_years,
    0 as prior_level, greatest(1 - leaving, 0) as share
from totalled
