with years as (
    select year from {{ optional('int_counts') }}
    where step = 'kept'
    union
    select year from {{ ref('int_given_flows') }}
    where step = 'kept'
    union
    select year from {{ ref('stg_transitions') }}
),

ranges as (
    select unnest(pool_years) as span from {{ ref('int_settings') }}
)

select year, max(year) over pool as period, count(*) over pool as years
from years
left join ranges on year between span[1] and span[2]
window pool as (partition by coalesce(span[1], year))
