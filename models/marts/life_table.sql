-- depends_on: {{ ref('int_life_tables') }}
select
    perspective,
    year,
    subgroup,
    origin,
    age,
    place,
    ever_in_target,
    survivors,
    person_years,
    target
from {{ source('computed', 'survivors') }}
