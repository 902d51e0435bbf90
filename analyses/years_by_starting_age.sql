-- How the years in the target fall with the starting age, with the interval to draw as a band.
select
    target,
    year,
    age,
    estimate,
    lower,
    upper
from {{ ref('residence_expectancy') }}
where
    perspective = 'period' and subgroup = 'all'
    and origin = 'Outside target' and measure = 'years_in_target'
order by all
