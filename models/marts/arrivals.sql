select
    perspective, year, subgroup, age, target, measure,
    estimate, standard_error, lower, upper, is_first_age, is_reliable
from {{ ref('int_answers') }}
where kind = 'arrivals'
order by perspective, year, subgroup, age, target, measure
