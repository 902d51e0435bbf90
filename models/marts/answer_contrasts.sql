select
    comparison, perspective, year, subgroup, baseline_year, baseline_subgroup, target, other_target,
    question, age_group, measure, estimate, standard_error, lower, upper, is_reliable
from {{ ref('int_contrasts') }}
where age_group is not null
order by all
