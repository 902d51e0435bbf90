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
    household_id,
    person_number,
    -- A vacant home, which a join to the housing file brings in, has no age and no weight.
    coalesce(records.person_weight, if(age is null, 0, null)) as person_weight,
    -- Person files have no WGTP unless it was joined on; the householder's own weight stands in.
    coalesce(household_weight, records.person_weight) as household_weight,
    1 as weight_factor,
    age,
    age as oldest,
    state_code,
    puma,
    migpuma,
    -- MIGSP is blank for those who did not move. Some tools write the blank as 0.
    coalesce(place_1, 0) = 0 as in_same_house,
    case when in_same_house then state_code when place_1 between 1 and 56 then place_1 end
        as origin_code,
    -- 888 is an origin that the Bureau suppressed.
    coalesce(place_1 between 60 and 887, false) as was_abroad,
    races.race,
    coalesce(birthplace between 1 and 56, citizenship = 1) as is_born_in_us,
    -- The Bureau numbers the territories 60 to 78; in the input layer they are 100 and up.
    case when birthplace between 57 and 99 then 100 else birthplace end as birth_code,
    coalesce(relation = codings.institution, housing_type = 2) as is_in_institution,
    relation = codings.householder as is_householder,
    case sex when 1 then 'male' when 2 then 'female' end as sex,
    case when hispanic = 1 then 'no' when hispanic > 1 then 'yes' end as hispanic,
    case
        when education < codings.grade_12 then 'below_grade_12'
        when education < codings.some_college then 'grade_12'
        when education < codings.four_years_of_college then 'some_college'
        when education is not null then 'four_years_of_college'
    end as education,
    own_columns,
    replicate_weights
from records
inner join samples
    on records.file_id = samples.file_id and coalesce(records.year, 0) = samples.year_code
left join {{ ref('int_pums_codings') }} as codings
    on
        records.file_id = codings.file_id and samples.year_code = codings.year_code
        and records.interview_year = codings.interview_year
left join races on records.race_code = races.race_code
