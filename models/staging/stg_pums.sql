-- depends_on: {{ ref('stg_settings') }}
select
    file_id,
    year,
    own_columns,
    replicate_weights,
    sporder as person_number,
    pwgtp as person_weight,
    wgtp as household_weight,
    st as state_code,
    agep as age,
    sex,
    rac1p as race_code,
    hisp as hispanic,
    cit as citizenship,
    migsp as place_1,
    puma,
    migpuma,
    relp as relation,
    typehugq as housing_type,
    -- The Census API writes a blank as 0.
    nullif(schl, 0) as education,
    if(pobp > 0, pobp, null) as birthplace,
    coalesce(
        try_cast(replace(replace(serialno, 'HU', '00'), 'GQ', '01') as bigint),
        -- A spreadsheet may have written 2,017E+12 or 2,017,000,000,001.
        try_cast(if(serialno like '%E+%', replace(serialno, ',', '.'), null) as bigint),
        try_cast(regexp_replace(serialno, '[,. "=''\xa0]', '', 'g') as bigint)
    ) as household_id,
    -- An id of 13 digits starts with the year. Stored as a float, it can fall just short of it.
    if(household_id between 1e12 and 1e13, round(household_id / 1e9), 0)::integer
        as interview_year
from {{ source('input', 'pums_records') }}
