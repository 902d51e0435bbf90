with ends as (
    select
        year, subgroup, if(origin = destination, 0, persons::decimal(24, 6)) as movers,
        unnest([destination, origin]) as place, unnest([true, false]) as is_arrival
    from {{ ref('flows') }}
),

life_tables as (
    select distinct year, subgroup from ends
),

totals as (
    select
        year, subgroup, place,
        sum(if(is_arrival, movers, 0)) as in_migrants,
        sum(if(not is_arrival, movers, 0)) as out_migrants
    from life_tables
    cross join {{ ref('int_places') }}
    left join ends using (year, subgroup, place)
    group by all
)

select
    year,
    subgroup,
    place,
    in_migrants::double as in_migrants,
    out_migrants::double as out_migrants,
    (totals.in_migrants - totals.out_migrants)::double as net_migrants,
    -- Only the US records tell those who came from abroad from those whose origin is unknown.
    if(input_kind = 'extract' and not has_own_columns, coalesce(from_abroad, 0), null)
        as from_abroad
from totals
left join {{ optional('int_abroad') }} using (year, subgroup, place)
cross join {{ ref('int_study') }}
order by all
