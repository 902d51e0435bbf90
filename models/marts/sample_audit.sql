-- depends_on: {{ ref('int_checked') }}
select
    year,
    step,
    sum(records)::bigint as records,
    sum(persons)::double as persons
from (
    select
        year,
        step,
        records,
        persons
    from {{ optional('int_audit') }}
    union all
    select
        year,
        step,
        records,
        persons
    from {{ ref('int_given_flows') }}
) as steps
group by year, step
order by year, step = 'kept', step
