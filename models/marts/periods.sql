-- depends_on: {{ ref('int_checked') }}
with interviews as (
    select year, min(first_year) as first_year from {{ optional('int_samples') }}
    where is_chosen and is_asked
    group by year
)

select year, period, years::integer as years, coalesce(first_year, year) as first_year
from {{ ref('int_periods') }}
left join interviews using (year)
order by year
