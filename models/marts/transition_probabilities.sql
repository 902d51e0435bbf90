-- depends_on: {{ ref('int_life_tables') }}
with shares as (
    select * from {{ ref('int_shares') }}
),

places as (
    select * from {{ ref('int_places') }}
),

samples as (
    select distinct
        year,
        subgroup,
        age_at,
        age,
        origin_id,
        effective_sample_size,
        borrowed_from
    from shares
),

origins as (
    select
        origins.*,
        places.place as origin,
        samples.effective_sample_size,
        samples.borrowed_from
    from {{ ref('int_origins') }} as origins
    inner join {{ ref('int_study') }} as study on origins.age_at = study.age_at
    inner join places on origins.origin_id = places.place_id
    semi join {{ ref('int_subgroups') }} as shown
        on origins.year = shown.year and origins.subgroup = shown.subgroup and shown.is_shown
    left join samples
        on
            origins.year = samples.year and origins.subgroup = samples.subgroup
            and origins.age_at = samples.age_at and origins.age = samples.age
            and origins.origin_id = samples.origin_id
    where origins.age < study.last_age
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
        (1 - death_probability) * coalesce(shares.share, 0) as probability,
        (1 - death_probability) * coalesce(shares.share_error, 0) as standard_error
    from pairs
    left join shares using (year, subgroup, age_at, age, origin_id, destination_id)
    union all by name
    select
        *,
        'Dead' as destination,
        death_probability as probability,
        0 as standard_error
    from origins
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
order by all
