-- depends_on: {{ ref('int_problems') }}
select
    year,
    origin,
    destination,
    persons,
    sample_persons
from {{ ref('int_rescaled_flows') }}
