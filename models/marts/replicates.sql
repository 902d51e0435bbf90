select
    perspective,
    year,
    subgroup,
    age,
    target,
    origin,
    measure,
    generate_subscripts(draws, 1)::integer as replicate,
    unnest(draws) as estimate
from {{ ref('int_expectancies') }}
where draws is not null
