{{ config(materialized='scratch_view') }}

with study as (
    select * from {{ ref('int_study') }}
),

wanted as (
    select unnest(cohorts) as year from study
),

cohorts as (
    select
        wanted.year,
        min(schedules.age) as first_age,
        max(schedules.age) + any_value(study.interval_years) as last_age
    from wanted
    cross join study
    left join {{ ref('int_schedules') }} as schedules
        on schedules.perspective = 'cohort' and wanted.year = schedules.year
    group by wanted.year
),

span as (
    select
        min(year) as first_census,
        max(year) as last_census
    from {{ ref('int_subgroups') }}
)

select
    'warning' as severity,
    'cohorts' as kind,
    if(
        cohorts.first_age is null,
        concat(
            'The ', year, ' cohort has no table: that takes two or more censuses, while it was ',
            'between first_age and last_age.'
        ),
        concat(
            'The ', year, ' cohort is followed from ', year + cohorts.first_age, ' to ',
            year + cohorts.last_age, ' only, at ages ', cohorts.first_age, ' to ',
            cohorts.last_age, '.'
        )
    ) as message
from cohorts
cross join span
cross join study
where
    (cohorts.first_age is null and study.cohorts_are_given)
    or year + cohorts.first_age != first_census - study.interval_years
    or year + cohorts.last_age != last_census

union all

select
    'warning',
    'synthetic',
    'The input is synthetic. These results describe no real population.'
from study
where is_synthetic
