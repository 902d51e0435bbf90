with arrivals as (
    select *, estimate as probability from {{ ref('int_details') }}
    where kind = 'distributions' and arrival_age is not null
)

select
    perspective,
    year,
    subgroup,
    age,
    target,
    origin,
    arrival_age,
    arrival_age - age as years_since_start,
    probability,
    probability / nullif(sum(probability order by arrival_age) over same_table, 0)
        as probability_among_migrants
from {{ unless_vacant('arrivals', ['probability']) }}
window same_table as (partition by perspective, year, subgroup, target, origin)
order by all
