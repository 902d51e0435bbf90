select
    perspective,
    year,
    subgroup,
    age,
    target,
    origin,
    measure,
    estimate,
    standard_error,
    lower,
    upper,
    standard_error / sqrt(nullif(study.replicates, 0)) as monte_carlo_error,
    is_first_age
from {{ ref('int_expectancies') }}
cross join {{ ref('int_study') }} as study
where measure is not null
order by perspective, year, subgroup, age, target, origin, measure
