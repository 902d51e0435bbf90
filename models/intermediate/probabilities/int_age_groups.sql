{{ config(materialized='ephemeral') }}

with study as (
    select
        last_age,
        interval_years,
        unnest(age_at_choices) as age_at
    from {{ ref('int_study') }}
),

groups as (
    select distinct
        year,
        age_at,
        start_age + if(age_at = 'census', interval_years, 0) as age,
        age_years
    from {{ ref('int_cells') }}
    cross join study
    where age_years > interval_years
),

ages as (
    select
        years.year,
        age_at,
        interval_years,
        unnest(range(0, last_age + 1, interval_years))::integer as age
    from (select distinct year from {{ ref('int_subgroups') }}) as years
    cross join study
    where age_at != 'exact'
)

-- With one-year moves in wider age groups, a group's shares hold for each of its years.
select
    ages.year,
    ages.age_at,
    ages.age,
    coalesce(max(groups.age), ages.age) as group_age,
    coalesce(arg_max(groups.age_years, groups.age) // interval_years, 1) as group_intervals
from ages
left join groups
    on
        ages.year = groups.year and ages.age_at = groups.age_at
        and ages.age between groups.age and groups.age + groups.age_years - 1
group by ages.year, ages.age_at, ages.age, interval_years
