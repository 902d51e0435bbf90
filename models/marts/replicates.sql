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
where mart = 'residence_expectancy' and draws is not null
