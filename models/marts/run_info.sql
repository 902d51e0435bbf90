-- depends_on: {{ ref('int_problems') }}
select
    key,
    value
from {{ source('input', 'run_facts') }}
union all
select
    'interval' as key,
    interval_years::varchar as value
from {{ ref('int_study') }}
order by key
