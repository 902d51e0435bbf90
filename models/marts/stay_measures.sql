with means as (
    select
        perspective, year, subgroup, age, target, origin, measure,
        estimate, standard_error, lower, upper, is_reliable
    from {{ ref('int_answers') }}
    where kind = 'stays'
),

levels (measure, level) as (
    values
    ('years_per_migrant_lower_quartile', 0.25),
    ('years_per_migrant_median', 0.5),
    ('years_per_migrant_upper_quartile', 0.75)
),

quartiles as (
    select
        perspective,
        year,
        subgroup,
        age,
        target,
        origin,
        levels.measure,
        min(if(cumulative_among_migrants >= levels.level - 1e-12, years, null)) as estimate
    from {{ ref('years_distribution') }}
    cross join levels
    group by all
)

select * from means
union all by name
select quartiles.*, means.is_reliable from quartiles
inner join means using (perspective, year, subgroup, age, target, origin)
where means.measure = 'years_per_stay'
order by all
