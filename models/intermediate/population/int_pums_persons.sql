{{ config(materialized='scratch_view') }}

with records as (
    select * from {{ ref('stg_pums') }}
),

samples as (
    select * from {{ ref('int_samples') }}
),

races as (
    select * from {{ ref('races') }}
    where source = 'pums'
)

select
    records.file_id,
    samples.year,
    samples.sample,
    samples.is_chosen,
    samples.is_asked,
    1::bigint as records,
    try_cast(replace(replace(serial_number, 'HU', '00'), 'GQ', '01') as bigint) as household_id,
    person_number,
    person_weight,
    -- Person files have no WGTP unless it was joined on; the householder's own weight stands in.
    coalesce(household_weight, person_weight) as household_weight,
    1 as weight_factor,
    age,
    age as oldest,
    state_code,
    -- MIGSP is blank for those who did not move. Some tools write the blank as 0.
    coalesce(place_1, 0) = 0 as in_same_house,
    case when in_same_house then state_code when place_1 <= 56 then place_1 end as origin_code,
    coalesce(place_1 between 60 and 912, false) as was_abroad,
    races.race,
    coalesce(birthplace between 1 and 56, citizenship = 1) as is_born_in_us,
    -- The Bureau numbers the territories 60 to 78; in the input layer they are 100 and up.
    case when birthplace between 57 and 99 then 100 else birthplace end as birth_code,
    coalesce(relation = 37, relation_before_2019 = 16, housing_type = 2) as is_in_institution,
    coalesce(relation = 20, relation_before_2019 = 0) as is_householder,
    case sex when 1 then 'male' when 2 then 'female' end as sex,
    case when hispanic = 1 then 'no' when hispanic > 1 then 'yes' end as hispanic,
    -- SCHL went from 16 codes to 24 in 2008. As in IPUMS, grade 12 need not mean a diploma.
    case
        when education < if(samples.year < 2008, 8, 15) then 'below_grade_12'
        when education < if(samples.year < 2008, 11, 19) then 'grade_12'
        when education < if(samples.year < 2008, 13, 21) then 'some_college'
        when education is not null then 'four_years_of_college'
    end as education,
    own_columns,
    replicate_weights
from records
inner join samples
    on records.file_id = samples.file_id and coalesce(records.year, 0) = samples.year_code
left join races on records.race = races.race_code
