-- depends_on: {{ ref('int_life_tables') }}
select
    kind,
    message
from {{ ref('int_problems') }}
order by min(gravity) over (partition by kind), gravity, message
