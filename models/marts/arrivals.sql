-- depends_on: {{ ref('int_life_tables') }}
select
    perspective, year, subgroup, age, target, measure,
    estimate, standard_error, lower, upper, is_first_age, is_reliable
from {{ with_reliability('arrived') }}
order by perspective, year, subgroup, age, target, measure
