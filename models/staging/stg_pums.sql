select
    file_id,
    year,
    own_columns,
    replicate_weights,
    serialno as serial_number,
    sporder as person_number,
    pwgtp as person_weight,
    wgtp as household_weight,
    agep as age,
    sex,
    rac1p as race,
    hisp as hispanic,
    schl as education,
    pobp as birthplace,
    cit as citizenship,
    migsp as place_1,
    relshipp as relation,
    relp as relation_before_2019,
    typehugq as housing_type,
    coalesce(st, state) as state_code,
    -- Serial numbers of 13 characters start with the year.
    if(length(serialno) = 13, try_cast(left(serialno, 4) as integer), null) as interview_year
from {{ source('input', 'pums_records') }}
