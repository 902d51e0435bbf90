-- depends_on: {{ ref('int_checked') }}
with shares as (
    select * from {{ ref('int_used_shares') }}
),

places as (
    select * from {{ ref('int_places') }}
),

origins as (
    select
        origins.*, places.place as origin, has_emigration,
        (1 - death_probability) * (1 - emigration_probability) as remaining
    from {{ ref('int_origin_sizes') }} as origins
    inner join {{ ref('int_study') }} as study on origins.age_at = study.age_at
    inner join places on origins.origin_id = places.place_id
    semi join {{ ref('int_subgroups') }} as shown
        on origins.year = shown.year and origins.subgroup = shown.subgroup and shown.is_shown
    where origins.age >= study.first_age and origins.age < study.last_age
),

pairs as (
    select
        origins.*,
        places.place as destination,
        places.place_id as destination_id
    from origins
    cross join places
),

survive_and_move as (
    select
        pairs.*,
        remaining * coalesce(shares.share, 0) as probability,
        remaining * coalesce(sqrt(share * greatest(1 - share, 0) / effective_sample_size), 0)
            as standard_error
    from pairs
    left join shares using (year, subgroup, age_at, age, origin_id, destination_id)
    union all by name
    select
        *,
        'Dead' as destination,
        death_probability as probability,
        0 as standard_error
    from origins
    union all by name
    select
        *,
        'Abroad' as destination,
        (1 - death_probability) * emigration_probability as probability,
        0 as standard_error
    from origins
    where has_emigration
)

select
    year,
    subgroup,
    age,
    origin,
    destination,
    probability,
    if(effective_sample_size is null, null, standard_error) as standard_error,
    effective_sample_size,
    borrowed_from,
    effective_sample_size >= 30 and borrowed_from is null as is_reliable
from survive_and_move
order by year, subgroup, age, origin, destination
