with observed as (
    select * from {{ ref('int_observed_shares') }}
),

smoothed as (
    select * from {{ ref('int_smoothed_shares') }}
),

samples as (
    select distinct * exclude (destination_id, share) from observed
),

chosen as (
    select * from observed
    where not exists (select 1 from smoothed)
    union all by name
    select * from smoothed
    inner join samples using (year, subgroup, age_at, age, origin_id)
)

select
    *,
    sqrt(share * greatest(1 - share, 0) / effective_sample_size) as share_error
from chosen
