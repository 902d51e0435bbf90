with flowing as (
    select year as period, sum(persons) as persons, sum(records) as records
    from {{ ref('flows') }}
    where subgroup = 'all'
    group by year
),

-- Pooled years are averaged under the last of them, which rounds each cell to six decimals.
kept as (
    select
        period,
        avg(audit.persons) as persons,
        sum(audit.records) as records,
        if(count(*) > 1, 1e-6, 1e-9) as tolerance
    from {{ ref('sample_audit') }} as audit
    asof left join flowing on audit.year <= flowing.period
    where step = 'kept'
    group by period
)

select period
from kept
full join flowing using (period)
where
    (abs(kept.persons - flowing.persons) <= tolerance * kept.persons) is not true
    or kept.records is distinct from flowing.records
