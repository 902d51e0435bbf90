with cells as (
    select
        year,
        traits,
        start_age,
        origin_id,
        destination_id,
        sum(persons) as persons,
        sum(records) as records,
        sum(squared_weights) as squared_weights
    from {{ ref('int_cells') }}
    group by all
),

study as (
    select interval_years, last_age, unnest(age_at_choices) as age_at from {{ ref('int_study') }}
),

-- With two chains for each of many targets, numbers are grouped far sooner than names.
members as (
    select *, dense_rank() over (order by subgroup)::integer as number from {{ ref('int_members') }}
),

names as (
    select distinct number, subgroup from members
),

by_subgroup as (
    select
        year, number, start_age, origin_id, destination_id,
        sum(persons) as persons, sum(records) as records, sum(squared_weights) as squared_weights
    from cells
    inner join members using (traits)
    group by all
),

aged as (
    select
        by_subgroup.* exclude (number, start_age), subgroup, age_at, last_age,
        least(start_age + if(age_at = 'census', interval_years, 0), last_age) as age
    from by_subgroup
    inner join names using (number)
    cross join study
    where age_at != 'exact'
)

select * exclude (last_age) from aged
where age < last_age
union all by name
select
    * exclude (last_age, persons, records, squared_weights),
    sum(persons) as persons, sum(records) as records, sum(squared_weights) as squared_weights
from aged
where age = last_age
group by all
