select
    file_name,
    year,
    age,
    origin,
    destination,
    traits,
    -- Decimals add up exactly, so no total depends on the order in which threads meet the rows.
    persons::decimal(18, 6) as persons,
    records::bigint as records
from {{ source('input', 'given_flows') }}
