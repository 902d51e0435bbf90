-- depends_on: {{ ref('int_problems') }}
select
    mortality.year,
    mortality.subgroup,
    places.place,
    mortality.age,
    mortality.death_probability,
    mortality.source
from {{ ref('int_mortality') }} as mortality
inner join {{ ref('int_places') }} as places on mortality.place_id = places.place_id
where mortality.death_probability is not null
order by all
