-- depends_on: {{ ref('int_life_tables') }}
select
    perspective, year, subgroup, age, origin, place,
    estimate as years, standard_error, lower, upper, is_reliable
from {{ with_reliability('place_years', 'place') }}
