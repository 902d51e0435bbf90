select
    comparison,
    perspective,
    year,
    subgroup,
    age,
    baseline_year,
    baseline_subgroup,
    baseline_age,
    target,
    measure,
    estimate,
    standard_error,
    lower,
    upper
from {{ ref('int_contrasts') }}
