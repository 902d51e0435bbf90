{{ config(materialized='view') }}

with records as (
    select * from {{ ref('stg_ipums') }}
),

samples as (
    select * from {{ ref('int_samples') }}
),

races as (
    select * from {{ ref('races') }}
    where source = 'ipums'
),

-- A detailed code starts with the digits of the general one.
answers as (
    select
        records.* exclude (year, sample),
        samples.year,
        samples.sample,
        samples.is_chosen,
        samples.is_asked,
        samples.has_status,
        coalesce(records.race, records.race_detailed // 100) as race_code,
        coalesce(records.birthplace, records.birthplace_detailed // 100) as birth_code,
        coalesce(records.hispanic, records.hispanic_detailed // 100) as hispanic_code,
        -- EDUCD 999 is missing, as is EDUC 99.
        coalesce(records.education, records.education_detailed // 10) as education_code,
        coalesce(if(samples.interval_years = 5, place_5, place_1), 0) as place_code,
        if(
            samples.interval_years = 5,
            coalesce(status_5, status_5_detailed // 10),
            coalesce(status_1, status_1_detailed // 10)
        ) as status
    from records
    inner join samples
        on
            records.file_id = samples.file_id
            and coalesce(records.year, 0) = samples.year_code
            and coalesce(records.sample, records.data_set, -1) = samples.sample_code
)

select
    file_id,
    year,
    sample,
    is_chosen,
    is_asked,
    household_id,
    person_number,
    person_weight,
    household_weight,
    -- In 1980 migration was coded for half the records, which stand for the other half too.
    case
        when year != 1980 then 1
        when migration_sample = 1 then 0
        when migration_sample = 2 or place_code > 0 then 2
        else 0
    end as weight_factor,
    nullif(age, 999) as age,
    state_code,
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
    coalesce(relation, relation_detailed // 100) = 1 as is_householder,
    case sex when 1 then 'male' when 2 then 'female' end as sex,
    case when hispanic_code = 0 then 'no' when hispanic_code <= 4 then 'yes' end as hispanic,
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
