select
    perspective,
    year,
    subgroup,
    age,
    origin,
    place,
    estimate as years,
    standard_error,
    lower,
    upper
from {{ ref('int_expectancies') }}
where mart = 'place_expectancy'
