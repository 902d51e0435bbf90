select
    year,
    subgroup,
    age,
    origin,
    sum(probability) as total
from {{ ref('transition_probabilities') }}
group by all
having abs(total - 1) > 1e-9 or min(probability) < 0 or count(probability) < count(*)
