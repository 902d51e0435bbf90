{{ config(materialized='ephemeral') }}

with samples as (
    select
        samples.*,
        settings.* exclude (samples, interval_years),
        settings.interval_years as given_interval
    from {{ ref('int_samples') }} as samples
    cross join {{ ref('stg_settings') }} as settings
    where is_chosen
),

unknown_year as (
    select file_name from samples
    where year is null
),

impossible_year as (
    select file_name, year, if(is_ipums, 'census or ACS', 'ACS') as survey from samples
    where
        not is_synthetic and not has_own_columns
        and (year > this_year or (year < 2000 and not (is_ipums and year % 10 = 0 and year > 1849)))
),

sample_of_another_year as (
    select file_name, sample, year from samples
    where sample // 100 != year
),

year_not_applied as (
    select file_name, given_year from samples
    where year != given_year
),

pooled_years as (
    select file_name, first_year, year from samples
    where first_year < year and is_asked
),

sample_not_held as (
    select
        input_name,
        wanted,
        if(count(sample) > 0, list(distinct sample order by sample)::varchar, 'no SAMPLE') as held
    from {{ ref('stg_settings') }}, unnest(samples) as listed (wanted), {{ ref('int_samples') }}
    group by all
    having bool_or(sample = wanted) is not true
),

unusable_sample as (
    select
        file_name, sample, name, flaw,
        if(year = 1970, '197002 (Form 2 State)', 'another sample') as instead
    from samples
    inner join {{ ref('ipums_samples') }} using (sample)
    where flaw is not null and is_asked
),

both_questions as (
    select input_name from samples
    group by all
    having bool_or(asks_5) and bool_or(asks_1) and min(given_interval) is null
),

year_not_asked as (
    select file_name, year, interval_years from samples
    where not is_asked
),

never_asked as (
    select * from year_not_asked
    where not (select bool_or(is_asked) from samples)
),

no_status as (
    select file_name, year, interval_years from samples
    where is_ipums and year <= 1970 and is_asked and not has_status
),

no_sample_line as (
    select file_name from samples
    where is_ipums and year = 1950 and is_asked and not has_sample_line
),

no_former_states as (
    select file_name, year, interval_years from samples
    where lacks_places
),

unknown_codes as (
    select file_name, if(householder is null, 'relationship', 'SCHL') as variable
    from {{ ref('int_pums_codings') }}
    where householder is null or grade_12 is null
),

other_years_codes as (
    select file_name, year, if(contradicts_relations, 'relationship', 'SCHL') as variable
    from {{ ref('int_pums_codings') }}
    where contradicts_relations or contradicts_schooling
),

year_without_origins as (
    select file_name, interview_year from {{ ref('int_pums_years') }}
    inner join {{ source('input', 'extract_files') }} using (file_id)
    qualify records >= 500 and movers = 0 and sum(movers) over (partition by file_id, year_code) > 0
),

-- The ACS has surveyed dormitories, barracks and institutions only since 2006.
no_group_quarters as (
    select string_agg(distinct first_interviews, ', ' order by first_interviews) as years
    from (
        select coalesce(first_year, year) as first_interviews, max(year) over () as latest
        from samples
        where is_asked and interval_years = 1 and unit = 'person' and not has_own_columns
    ) as surveys
    where first_interviews between 2000 and 2005 and latest >= 2006
    having count(*) > 0
),

flawed as (
    select * from {{ ref('int_flaws') }}
),

experimental_weights as (
    select distinct year from flawed
    where flaw = 'experimental_weights'
),

miscounted_state as (
    select distinct
        year, state, fault,
        if(is_whole_target, 'So it has no figures for that year.', 'It is part of the target.')
            as outcome
    from flawed
    where target is not null
),

unchecked_education as (
    select file_name, year from flawed, {{ ref('stg_settings') }}
    where flaw = 'unchecked_education' and not is_ipums and list_contains(trait_names, 'education')
),

of_races as (
    select year, coalesce(first_year, year) as since from samples
    where
        is_asked and interval_years = 1 and not has_own_columns
        and (race != 'all' or list_has_any(trait_names, ['race', 'raced', 'rac1p', 'rac2p']))
),

race_changed as (
    select min(since) as first, max(year) as last
    from of_races, {{ ref('survey_flaws') }}
    where flaw = 'race_changed'
    having min(since) < min(first_year) and max(year) >= min(first_year)
),

race_pooled as (
    select study_name, min(year) as first, max(year) as last
    from of_races
    inner join {{ ref('int_periods') }} using (year)
    cross join {{ ref('survey_flaws') }}
    cross join {{ ref('stg_settings') }}
    where flaw = 'race_changed'
    group by study_name, period
    having min(year) < min(first_year) and max(year) >= min(first_year)
)

{{ findings([
    'unknown_year', 'impossible_year', 'sample_of_another_year', 'year_not_applied',
    'pooled_years', 'sample_not_held', 'unusable_sample', 'both_questions', 'year_not_asked',
    'never_asked', 'no_status', 'no_sample_line', 'no_former_states', 'unknown_codes',
    'other_years_codes', 'year_without_origins', 'no_group_quarters', 'experimental_weights',
    'miscounted_state', 'unchecked_education', 'race_changed', 'race_pooled'
]) }}
