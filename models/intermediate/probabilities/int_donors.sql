with origins as (
    select origins.* from {{ ref('int_origins') }} as origins
    cross join {{ ref('int_study') }} as study
    where origins.age < study.last_age and origins.age_at != 'exact'
),

-- A cell can lend to its own origin. As one of all origins (-1), it can lend to any.
filled as (
    select
        year, subgroup as donor_subgroup, age_at, age as donor_age, origin_id as donor_origin_id,
        unnest([origin_id, -1]) as lends_to
    from (select distinct year, subgroup, age_at, age, origin_id from {{ ref('int_flows') }})
),

filled_ages as (
    select distinct * exclude (donor_origin_id) from filled
),

-- The same origin comes first, and then the nearest subgroup.
lenders as (
    select year, subgroup, age_at, origin_id, donor_subgroup, lends_to
    from (
        select distinct year, subgroup, age_at, origin_id from origins
        where is_empty
    ) as borrowers
    inner join {{ ref('int_subgroups') }} using (year, subgroup)
    cross join unnest([subgroup, whole, 'all']) as nearest (donor_subgroup)
    cross join unnest([origin_id, -1]) as scopes (lends_to)
    semi join filled_ages using (year, donor_subgroup, age_at, lends_to)
    qualify
        row_number() over (
            partition by year, subgroup, age_at, origin_id
            order by lends_to desc, donor_subgroup != subgroup, donor_subgroup != whole
        ) = 1
),

lenders_ages as (
    select year, donor_subgroup, age_at, lends_to, list(donor_age) as ages from filled_ages
    group by all
),

distances as (
    select
        origins.*, donor_subgroup, lends_to,
        list_min([abs(own - group_age) for own in ages]) as distance
    from origins
    inner join lenders using (year, subgroup, age_at, origin_id)
    inner join lenders_ages using (year, donor_subgroup, age_at, lends_to)
    where is_empty
),

-- The nearest age, or both if two are equally near.
borrowed as (
    select
        *,
        unnest(list_distinct([group_age - distance, group_age + distance])) as donor_age,
        case
            when lends_to = -1 then 'other places'
            when donor_subgroup = subgroup then 'neighbouring ages'
            else 'all subgroups'
        end as borrowed_from
    from distances
),

own as (
    select
        *,
        subgroup as donor_subgroup,
        group_age as donor_age,
        origin_id as donor_origin_id,
        null as borrowed_from
    from origins
    where persons > 0
)

select
    year,
    subgroup,
    age_at,
    age,
    origin_id,
    group_intervals,
    donor_subgroup,
    donor_age,
    donor_origin_id,
    borrowed_from
from (
    select * from own
    union all by name
    select * from borrowed
    inner join filled using (year, donor_subgroup, age_at, donor_age, lends_to)
) as donors
