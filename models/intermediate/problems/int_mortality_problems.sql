{{ config(materialized='ephemeral') }}

with choices as (
    select distinct
        choices.* exclude (first_age, subgroup, place_id),
        choices.first_age as table_first_age,
        subgroup = 'all' as is_of_everyone,
        study_name, study.first_age, last_age,
        closing = 'life_expectancy' as is_closed
    from {{ ref('int_life_table_choices') }} as choices
    cross join {{ ref('int_study') }} as study
    semi join {{ ref('int_subgroups') }} as used
        on choices.period = used.year and choices.subgroup = used.subgroup and used.is_estimated
),

no_life_table as (
    select study_name, place from choices
    where table_id is null
),

short_life_table as (
    select * from choices
    where table_first_age > first_age or final_age < last_age - 1
),

endless_life as (
    select source from choices
    inner join {{ ref('int_life_expectancies') }} using (table_id)
    where is_closed and life_expectancy is null
),

guessed_closing as (
    select source, final_age, last_age from choices
    where final_age < 95 and not has_expectancy and is_closed
),

life_table_of_other_year as (
    select year, table_year from choices
    where abs(table_year - year) > 2 and not is_for_place
),

life_table_of_near_year as (
    select year, table_year from choices
    where abs(table_year - year) between 1 and 2 and not is_for_place
),

own_table_of_other_year as (
    select place, year, table_year from choices
    where table_year != year and is_for_place
),

own_table_not_used as (
    select place, year, source from choices
    where has_own_table and not is_for_place and is_of_everyone
),

hispanic_mortality as (
    select year, source from choices
    where is_hispanic and table_race != 'hispanic'
),

uncoded_hispanic as (
    select true as is_uncoded from {{ ref('int_mortality_groups') }}
    where
        is_origin_uncoded and not exists (select 1 from {{ source('input', 'given_life_tables') }})
),

life_table_of_other_group as (
    select source, 'race' as trait, table_race as own, race as used_for from choices
    where table_race != race and not is_hispanic
    union
    select source, 'sex', table_sex, sex from choices
    where table_sex != sex
)

{{ findings([
    'no_life_table', 'short_life_table', 'endless_life', 'guessed_closing',
    'life_table_of_other_year', 'life_table_of_near_year', 'own_table_of_other_year',
    'own_table_not_used', 'hispanic_mortality', 'uncoded_hispanic', 'life_table_of_other_group'
]) }}
