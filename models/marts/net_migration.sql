with streams as (
    select
        year, subgroup, origin, destination,
        sum(if(origin = destination, 0, persons::decimal(24, 6))) as persons
    from {{ ref('flows') }}
    group by all
),

totals as (
    select
        streams.year,
        streams.subgroup,
        places.place,
        sum(if(destination = place, persons, 0)) as in_migrants,
        sum(if(origin = place, persons, 0)) as out_migrants
    from streams
    cross join {{ ref('int_places') }} as places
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
