with touched as (
    select place, state from {{ source('input', 'given_areas') }}
    inner join {{ ref('states') }} using (state_code)
    union
    select place, birth_state from {{ optional('int_state_places') }}
    where birth_state is not null
)

select
    place_id, place, target,
    list_contains(outsider_places, place) is not false as is_origin,
    coalesce(list(state order by state) filter (state is not null), [place]) as birthplaces
from {{ ref('int_place_names') }}
left join {{ source('input', 'targets') }} using (place)
left join touched using (place)
cross join {{ ref('stg_settings') }}
group by place_id, place, target, is_origin
