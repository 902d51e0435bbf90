-- depends_on: {{ ref('stg_settings') }}
select
    file_id,
    year as year_code,
    age as age_label,
    origin,
    destination,
    birthplace,
    moved,
    weight as person_weight,
    -- An id that is no number is hashed into one.
    coalesce(
        abs(try_cast(regexp_replace(household, '[,. \xa0](\d{3})', '\1', 'g') as bigint)),
        (md5_number_lower(household) >> 11)::bigint
    ) as household_id,
    person as person_number,
    own_columns
from {{ source('input', 'own_records') }}
