-- An interval for a quantity of your own, from the replicates: here the ratio of the last
-- census's years in the target to the first's. It holds for every method but replicate_weights,
-- whose replicates spread half as far as the estimate does.
with ratios as (
    select
        target,
        subgroup,
        replicate,
        arg_max(estimate, year) / nullif(arg_min(estimate, year), 0) as ratio
    from {{ ref('replicates') }}
    where perspective = 'period' and measure = 'years_in_target'
    group by all
)

select
    target,
    subgroup,
    median(ratio) as median_ratio,
    quantile_cont(ratio, 0.025) as lower,
    quantile_cont(ratio, 0.975) as upper
from ratios
group by all
order by all
