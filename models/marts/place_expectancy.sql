select
    perspective, year, subgroup, age, origin, target as place,
    estimate as years, standard_error, lower, upper, is_reliable
from {{ ref('int_answers') }}
where kind = 'place_years'
