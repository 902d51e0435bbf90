-- depends_on: {{ ref('int_life_tables') }}
select
    year,
    origin,
    destination,
    persons,
    sample_persons
from {{ ref('int_rescaled_flows') }}
