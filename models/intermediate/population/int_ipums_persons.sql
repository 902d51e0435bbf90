{{ config(materialized='scratch_view') }}

with records as (
    select * from {{ ref('int_ipums_rows') }}
),

samples as (
    select * from {{ ref('int_samples') }}
),

races as (
    select * from {{ ref('races') }}
    where source = 'ipums'
),

answers as (
    select
        records.*,
        samples.year,
        samples.sample,
        samples.is_chosen,
        samples.is_asked,
        samples.has_status,
        coalesce(if(samples.interval_years = 5, place_5, place_1), 0) as place_code,
        if(samples.interval_years = 5, status_5, status_1) as status
    from records
    inner join samples using (file_id, year_code, sample_code)
)

select
    file_id,
    year,
    sample,
    is_chosen,
    -- In 1950 only the people on a form's sample line were asked, and they have their own weight.
    is_asked and (year != 1950 or sample_line_weight is distinct from 0) as is_asked,
    records,
    household_id,
    person_number,
    if(year = 1950, sample_line_weight, person_weight) as person_weight,
    if(year = 1950, sample_line_weight, household_weight) as household_weight,
    -- In 1980 migration was coded for half the records, which stand for the other half too.
    case
        when year != 1980 then 1
        when migration_sample = 1 then 0
        when migration_sample = 2 or place_code > 0 then 2
        else 0
    end as weight_factor,
    nullif(age, 999) as age,
    nullif(oldest, 999) as oldest,
    state_code,
    puma,
    migpuma,
    case
        when place_code between 1 and 68 then place_code
        when place_code = 990 then state_code
        -- 000 also hides those who moved and gave no place; only the status tells them apart.
        when place_code = 0 and (status in (1, 2) or not has_status) then state_code
    end as origin_code,
    place_code between 100 and 912 as was_abroad,
    if(has_status, status = 1, place_code in (0, 990)) as in_same_house,
    races.race,
    birth_code < 100 as is_born_in_us,
    birth_code,
    group_quarters = 3 as is_in_institution,
    relation_code = 1 as is_householder,
    case sex when 1 then 'male' when 2 then 'female' end as sex,
    case when hispanic_code = 0 then 'no' when hispanic_code <= 4 then 'yes' end as hispanic,
    -- EDUC 99 is missing.
    case
        when education_code <= 5 then 'below_grade_12'
        when education_code = 6 then 'grade_12'
        when education_code <= 9 then 'some_college'
        when education_code <= 11 then 'four_years_of_college'
    end as education,
    own_columns,
    replicate_weights
from answers
left join races on answers.race_code = races.race_code
