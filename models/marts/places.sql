-- depends_on: {{ ref('int_problems') }}
select
    place,
    target
from {{ ref('int_places') }}
order by place
