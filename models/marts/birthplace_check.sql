-- depends_on: {{ ref('int_life_tables') }}
select year, target, age, observed, pooled, conditioned
from {{ source('computed', 'birthplace_shares') }}
order by all
