select
    perspective, year, subgroup, age, target, origin, measure,
    estimate, standard_error, lower, upper, monte_carlo_error, is_first_age, is_reliable
from {{ ref('int_answers') }}
where kind = 'outsiders'
order by perspective, year, subgroup, age, target, origin, measure
