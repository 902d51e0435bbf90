{{ config(materialized='ephemeral') }}

-- depends_on: {{ ref('stg_settings') }}
select
    file_name,
    year,
    age,
    origin,
    destination,
    probability::decimal(18, 16) as probability
from {{ source('input', 'given_transitions') }}
