{{ config(materialized='ephemeral') }}

-- depends_on: {{ ref('stg_settings') }}
select
    file_name,
    year,
    age,
    age_years,
    origin,
    destination,
    traits,
    household_group,
    is_suppressed,
    -- Decimals add up exactly, so no total depends on the order in which threads meet the rows.
    persons::decimal(18, 6) as persons,
    persons as persons_as_read,
    records::bigint as records,
    squared_weights::decimal(38, 12) as squared_weights
from {{ source('input', 'given_flows') }}
