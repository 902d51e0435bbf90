with kept as (
    select * from {{ ref('sample_audit') }}
    where step = 'kept'
),

flowing as (
    select
        year,
        sum(persons) as persons,
        sum(records) as records
    from {{ ref('flows') }}
    where subgroup = 'all'
    group by year
)

select year
from kept
full join flowing using (year)
where
    (abs(kept.persons - flowing.persons) <= 1e-9 * kept.persons) is not true
    or kept.records is distinct from flowing.records
