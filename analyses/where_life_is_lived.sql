-- The share of remaining life spent in each place, by the place where it starts.
select
    year,
    origin,
    place,
    years,
    100 * years / sum(years) over (partition by year, origin) as percent_of_life
from {{ ref('place_expectancy') }}
where perspective = 'period' and subgroup = 'all'
qualify age = min(age) over ()
order by all
