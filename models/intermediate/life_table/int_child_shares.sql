-- Return migration follows people from birth, so it needs the ages below first_age too.
with counted as (
    select
        flows.year, subgroup, flows.age_at, ages.age, origin_id, destination_id,
        (sum(persons) over same_origin / group_intervals)::double as persons_at_risk,
        persons::double / sum(persons) over same_origin as share
    from {{ ref('int_flows') }} as flows
    inner join {{ ref('int_age_groups') }} as ages
        on flows.year = ages.year and flows.age_at = ages.age_at and flows.age = ages.group_age
    where ages.age < (select first_age from {{ ref('int_study') }})
    window same_origin as (partition by flows.year, subgroup, flows.age_at, ages.age, origin_id)
),

-- An exact age has the mean of the two groups beside it, or the one that has records.
sides as (
    select
        year, subgroup, age, origin_id,
        count(*) as sides, sum(persons_at_risk) / 2 as persons_at_risk
    from (select distinct * exclude (destination_id, share) from counted) as origins
    where (select age_at = 'exact' from {{ ref('int_study') }})
    group by all
)

select * from counted
union all by name
select
    year, subgroup, 'exact' as age_at, age, origin_id, destination_id, sides.persons_at_risk,
    sum(share / sides.sides) as share
from counted
inner join sides using (year, subgroup, age, origin_id)
group by all
