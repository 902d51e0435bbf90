with study as (
    select * from {{ ref('int_study') }}
),

smoothed as (
    select * from {{ optional('int_smoothed_shares') }}
),

chosen as (
    select year, subgroup, age_at, age, origin_id, destination_id, share
    from {{ ref('int_observed_shares') }}
    anti join smoothed using (year, subgroup, age_at, age)
    union all by name
    select * from smoothed
),

-- An exact age lies midway between the group that starts at it and the one that ends at it. Below
-- first_age, a group that has records stands in for one that has none.
sides as (
    select
        year, subgroup, origins.age_at, age, origin_id,
        age >= first_age or not is_empty or bool_and(is_empty) over same_origin as is_used
    from {{ ref('int_origins') }} as origins, study
    where study.age_at = 'exact' and origins.age_at != 'exact'
    window same_origin as (partition by year, subgroup, age, origin_id)
),

used as (
    select *, count(*) over (partition by year, subgroup, age, origin_id) as sides from sides
    where is_used
)

select * from chosen
union all by name
select
    year, subgroup, 'exact' as age_at, age, origin_id, destination_id,
    sum(share / used.sides) as share
from chosen
inner join used using (year, subgroup, age_at, age, origin_id)
group by all
