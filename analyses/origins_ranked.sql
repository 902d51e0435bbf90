-- Which origins send people to the target for longest.
select
    target,
    year,
    rank() over (partition by target, year order by estimate desc) as ranking,
    origin,
    estimate as years_in_target,
    standard_error
from {{ ref('residence_expectancy') }}
where
    perspective = 'period' and subgroup = 'all' and is_first_age
    and origin != 'Outside target' and measure = 'years_in_target'
order by all
