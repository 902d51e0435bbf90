select
    comparison,
    perspective,
    year,
    subgroup,
    baseline_year,
    baseline_subgroup,
    target,
    measure,
    age,
    component,
    contribution
from {{ ref('int_decomposition') }}
