select
    comparison, perspective, year, subgroup, baseline_year, baseline_subgroup, target, measure,
    parts.age, component,
    if(contrasts.estimate is null, null, parts.estimate) as contribution
from {{ ref('int_details') }} as parts
inner join {{ ref('contrasts') }} as contrasts
    using (
        comparison, perspective, year, subgroup, baseline_year, baseline_subgroup, target, measure
    )
where kind = 'decomposition'
order by all
