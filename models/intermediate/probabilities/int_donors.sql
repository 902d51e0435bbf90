with origins as (
    select origins.* from {{ ref('int_origins') }} as origins
    cross join {{ ref('int_study') }} as study
    where origins.age < study.last_age and origins.age_at != 'exact'
),

filled as (
    select distinct
        year,
        subgroup,
        age_at,
        age,
        origin_id
    from {{ ref('int_flows') }}
),

empty as (
    select origins.*, whole from origins
    inner join {{ ref('int_subgroups') }} using (year, subgroup)
    where is_empty
),

same_origin as (
    select
        empty.*,
        filled.subgroup as donor_subgroup,
        filled.age as donor_age,
        filled.origin_id as donor_origin_id,
        if(filled.subgroup = empty.subgroup, 'neighbouring ages', 'all subgroups') as borrowed_from
    from empty
    inner join filled using (year, age_at, origin_id)
    where filled.subgroup in (empty.subgroup, whole, 'all')
    qualify
        rank() over (
            partition by empty.year, empty.subgroup, empty.age_at, empty.age, empty.origin_id
            order by
                filled.subgroup != empty.subgroup, filled.subgroup != whole,
                abs(filled.age - empty.group_age)
        ) = 1
),

-- No record came from this origin at any age.
other_origins as (
    select
        empty.*,
        filled.subgroup as donor_subgroup,
        filled.age as donor_age,
        filled.origin_id as donor_origin_id,
        'other places' as borrowed_from
    from empty
    anti join same_origin using (year, subgroup, age_at, age, origin_id)
    inner join filled using (year, age_at)
    where filled.subgroup in (empty.subgroup, whole, 'all')
    qualify
        rank() over (
            partition by empty.year, empty.subgroup, empty.age_at, empty.age, empty.origin_id
            order by
                filled.subgroup != empty.subgroup, filled.subgroup != whole,
                abs(filled.age - empty.group_age)
        ) = 1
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
    select * from same_origin
    union all by name
    select * from other_origins
) as donors
