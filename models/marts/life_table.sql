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
from {{ ref('int_details') }}
where kind = 'survivors'
