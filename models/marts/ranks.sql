with answers as (
    select
        answers.*, confidence,
        dense_rank() over (order by year, subgroup, question, age_group) as ranking
    from {{ ref('int_answers') }} as answers, {{ ref('int_study') }}
    where kind = 'grouped' and measure = 'years_in_target' and estimate is not null
),

-- A place's replicates cannot show the movers whom the sample missed, and its interval can. So each
-- half of them is stretched to fit that interval.
stretched as (
    select
        ranking, target, estimate, draws,
        list_transform(
            [1 - confidence, 1, 1 + confidence],
            lambda level: greatest(ceil(list_count(draws) * level / 2 - 1e-9), 1)::integer
        ) as positions,
        list_select(list_sort(draws), positions) as points,
        points[2] as middle,
        (estimate - lower) / nullif(round(middle - points[1], 9), 0) as down,
        (upper - estimate) / nullif(round(points[3] - middle, 9), 0) as up
    from answers
),

drawn as (
    select
        ranking, target, estimate, down, up, generate_subscripts(draws, 1) as replicate,
        unnest(draws) - middle as gap
    from stretched
),

-- Estimates that are shrunk lie closer together than the truths do, which the tenth allows for.
ranked as (
    select
        ranking, target,
        rank() over (
            partition by ranking, replicate
            order by round(estimate + 1.1 * gap * coalesce(if(gap > 0, up, down), 1), 9) desc
        ) as drawn_rank
    from drawn
    where gap is not null
),

ranges as (
    select ranking, target, quantile_disc(drawn_rank, [0.025, 0.975]) as ends from ranked
    group by all
),

-- Where no record moves, every replicate agrees, which does not make the rank sure. Such a place
-- could lie either side of any place whose interval meets its own.
possible as (
    select
        own.ranking, own.target,
        [
            1 + count(*) filter (other.lower > own.upper + 1e-9),
            count(*) filter (other.upper >= own.lower - 1e-9)
        ] as possible_ends
    from answers as own
    inner join answers as other on own.ranking = other.ranking
    where own.standard_error is null and own.lower is not null
    group by all
),

sizes as (
    select year, subgroup, target, persons from {{ ref('int_group_sizes') }}
    where question = 'residents' and age_group = 'all'
),

sized as (
    select answers.* exclude (draws), ln(nullif(sizes.persons, 0)) as size from answers
    left join sizes using (year, subgroup, target)
),

fitted as (
    select
        ranking,
        regr_slope(estimate, size order by target) as slope,
        regr_intercept(estimate, size order by target) as intercept
    from sized
    group by all
),

placed as (
    select
        *, rank() over (partition by ranking order by round(estimate, 9) desc) as own_rank
    from sized
)

select
    perspective, year, subgroup, target, question, age_group,
    own_rank::integer as rank,
    if(standard_error is null, possible_ends[1], least(ends[1], own_rank))::integer as best_rank,
    if(standard_error is null, possible_ends[2], greatest(ends[2], own_rank))::integer
        as worst_rank,
    if(isfinite(slope), estimate - intercept - slope * size, null) as years_above_its_size,
    estimate as years
from placed
left join ranges using (ranking, target)
left join possible using (ranking, target)
left join fitted using (ranking)
order by year, subgroup, question, age_group = 'all', age, own_rank, target
