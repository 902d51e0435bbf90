-- The twenty origins and ages that rest on the least data. Borrowed ones have none of their own.
select distinct
    year,
    subgroup,
    origin,
    age,
    borrowed_from,
    effective_sample_size
from {{ ref('transition_probabilities') }}
order by borrowed_from nulls last, effective_sample_size, year, subgroup, origin, age
limit 20
