with named as (
    select place from {{ optional('int_state_places') }}
    union
    select unnest([origin, destination]) from {{ ref('stg_flows') }}
    cross join {{ ref('int_settings') }} as study -- noqa: AL05
    where {{ passes_where('study') }}
    union
    select unnest([origin, destination]) from {{ ref('stg_transitions') }}
)

select (row_number() over (order by place) - 1)::integer as place_id, place
from named
cross join {{ ref('stg_settings') }} as settings
where place != 'Dead' and not list_contains(settings.ignore_places, place)
