{{ config(materialized='ephemeral') }}

with study as (
    select * from {{ ref('int_study') }}
),

followed as (
    select
        wanted.year,
        min(schedules.age) as first_age,
        max(schedules.age + interval_years) as last_age
    from study
    cross join unnest(cohorts) as wanted (year)
    left join {{ ref('int_schedules') }} as schedules
        on schedules.perspective = 'cohort' and wanted.year = schedules.year
    group by wanted.year
),

cohort_not_seen as (
    select year from followed
    where first_age is null and (select cohorts_are_given from study)
),

default_cohorts as (
    select min(year) // 10 * 10 - 20 as young, young - 10 as older
    from {{ ref('int_subgroups') }}
    where (select are_cohorts_meant and not cohorts_are_given and len(cohorts) > 0 from study)
    having min(year) > 2000 and min(year) < max(year)
),

cohort_partly_seen as (
    select *, year + first_age as from_year, year + last_age as to_year from followed
    where
        (
            from_year != (select min(year - interval_years) from {{ ref('int_subgroups') }}, study)
            or to_year != (select max(year) from {{ ref('int_subgroups') }})
        )
        and not exists (select 1 from default_cohorts) and (select are_cohorts_meant from study)
),

synthetic as (
    select is_synthetic from study
    where is_synthetic
),

return_needs_one_year as (
    select study_name from study
    where five_to_one is not null and interval_years != 1
),

american_values as (
    select model from study
    where
        model = 'return_migration' and drawn_back is not null
        and not exists (select 1 from {{ source('input', 'place_states') }})
),

counts as (
    select
        min(file_name) as file_name,
        sum(persons) filter (records_as_read > 0) > 1.5 * sum(records_as_read) as are_weighted,
        avg((persons != round(persons))::integer) > 0.5 as are_fractions
    from {{ ref('int_given_flows') }}
    where step = 'kept'
),

poisson_of_a_sample as (
    select file_name, if(are_weighted, 'normal', 'none') as instead from counts, study
    where uncertainty = 'poisson' and (are_weighted or are_fractions)
),

independent_records as (
    select file_name from counts, study
    where
        uncertainty = 'normal' and are_weighted
        and not (is_uncertainty_given or are_households_lost)
),

unknown_chain as (
    select
        year, study_name, input_name, condition_on, has_own_columns,
        sum(cells.persons) filter (traits[chain_index] is null) / sum(cells.persons) as share,
        format('{:.1f}', 100 * share) as percent
    from {{ ref('int_cells') }} as cells
    cross join study
    where condition_on is not null
    group by year, study_name, input_name, condition_on, has_own_columns
    having share > 0
),

many_unknown_chain as (
    select
        *,
        if(
            has_own_columns and condition_on = 'birthplace',
            'If a blank means born where they live, set born_here: [blank]. ', ''
        ) as remedy
    from unknown_chain
    where share > 0.05 and share < 1
),

chains_left_out as (
    select count(*) as chains from {{ ref('int_subgroups') }}
    where is_estimated and not is_published
    having chains > 0
),

nothing_to_condition_on as (
    select * from unknown_chain
    where share = 1
)

{{ findings([
    'cohort_not_seen', 'default_cohorts', 'cohort_partly_seen', 'synthetic',
    'return_needs_one_year', 'american_values',
    'poisson_of_a_sample', 'independent_records',
    'unknown_chain', 'many_unknown_chain', 'chains_left_out', 'nothing_to_condition_on'
]) }}
