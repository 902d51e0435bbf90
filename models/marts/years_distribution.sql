with chances as (
    select *, estimate as probability from {{ ref('int_details') }}
    where kind = 'distributions' and years is not null
),

totals as (
    select
        *,
        -- Whoever enters the target spends at least half an interval there.
        if(years > 0, probability, null) as migrants
    from {{ unless_vacant('chances', ['probability']) }}
),

running as (
    select
        *,
        sum(migrants) over (partition by perspective, year, subgroup, target, origin order by years)
            as migrants_so_far
    from totals
)

select
    perspective,
    year,
    subgroup,
    age,
    target,
    origin,
    years,
    probability,
    migrants / max(migrants_so_far) over same_table as probability_among_migrants,
    migrants_so_far / max(migrants_so_far) over same_table as cumulative_among_migrants
from running
window same_table as (partition by perspective, year, subgroup, target, origin)
order by all
