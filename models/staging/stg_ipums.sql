-- depends_on: {{ ref('stg_settings') }}
-- A detailed code starts with the digits of the general one, so either will do.
select
    file_id,
    own_columns,
    replicate_weights,
    serial as household_id,
    pernum as person_number,
    perwt as person_weight,
    hhwt as household_weight,
    statefip as state_code,
    gq as group_quarters,
    sex,
    age,
    migplac5 as place_5,
    migplac1 as place_1,
    puma,
    migpuma1 as migpuma,
    migsamp as migration_sample,
    if(slrec = 1 and slwt is not null, 0, slwt) as sample_line_weight,
    coalesce(year, 0) as year_code,
    coalesce(sample, datanum, -1) as sample_code,
    -- `//` can raise an error, which would keep DuckDB from filtering by race as it scans.
    coalesce(race, try_cast(floor(raced / 100) as integer), 0) as race_code,
    coalesce(bpl, bpld // 100) as birth_code,
    coalesce(hispan, hispand // 100) as hispanic_code,
    coalesce(educ, educd // 10) as education_code,
    coalesce(relate, related // 100) as relation_code,
    coalesce(migrate5, migrate5d // 10) as status_5,
    coalesce(migrate1, migrate1d // 10) as status_1
from {{ source('input', 'ipums_records') }}
