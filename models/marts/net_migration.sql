-- depends_on: {{ ref('int_problems') }}
with moves as (
    select
        year,
        subgroup,
        origin_id,
        destination_id,
        sum(if(origin_id = destination_id, 0, persons)) as persons
    from {{ ref('int_flows') }} as flows
    inner join {{ ref('int_study') }} as study on flows.age_at = study.age_at
    group by all
),

totals as (
    select
        moves.year,
        moves.subgroup,
        places.place,
        sum(if(destination_id = place_id, persons, 0)) as in_migrants,
        sum(if(origin_id = place_id, persons, 0)) as out_migrants
    from moves
    cross join {{ ref('int_places') }} as places
    group by all
)

select
    year,
    subgroup,
    place,
    in_migrants::double as in_migrants,
    out_migrants::double as out_migrants,
    (totals.in_migrants - totals.out_migrants)::double as net_migrants
from totals
order by all
