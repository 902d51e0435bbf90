with sums as (
    select
        perspective,
        year,
        subgroup,
        baseline_year,
        baseline_subgroup,
        target,
        measure,
        sum(contribution) as total
    from {{ ref('decomposition') }}
    group by all
)

select *
from sums
left join {{ ref('contrasts') }}
    using (perspective, year, subgroup, baseline_year, baseline_subgroup, target, measure)
where abs(total - estimate) > 1e-8 or (total is null) != (estimate is null)
