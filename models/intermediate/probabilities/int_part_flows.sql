with study as (
    select * from {{ ref('int_study') }}
),

cells as (
    select
        *,
        least(start_age + if(study.age_at = 'census', study.interval_years, 0), study.last_age)
            as age
    from {{ ref('int_cells') }}
    cross join study
),

parts as (
    select
        year,
        traits,
        age,
        origin_id,
        destination_id,
        household_group as part,
        persons
    from cells
    where uncertainty = 'household_bootstrap'
    union all
    select
        year,
        traits,
        age,
        origin_id,
        destination_id,
        generate_subscripts(replicate_persons, 1) - 1 as part,
        unnest(replicate_persons)::decimal(18, 6) as persons
    from cells
    where uncertainty = 'replicate_weights'
),

-- The cells are pooled exactly as for the observed shares.
donors as (
    select
        donors.*,
        members.traits
    from {{ ref('int_donors') }} as donors
    inner join study on donors.age_at = study.age_at
    inner join
        {{ ref('int_subgroup_members') }} as members
        on donors.donor_subgroup = members.subgroup
)

select
    donors.year,
    donors.subgroup,
    donors.age,
    donors.origin_id,
    if(parts.destination_id = parts.origin_id, donors.origin_id, parts.destination_id)
        as destination_id,
    parts.part::integer as part,
    sum(parts.persons)::double as persons
from parts
inner join donors
    on
        parts.year = donors.year and parts.traits = donors.traits
        and parts.age = donors.donor_age and parts.origin_id = donors.donor_origin_id
group by all
