select year, target, age, observed, pooled, conditioned
from {{ ref('int_details') }}
where kind = 'birthplace_shares'
order by all
