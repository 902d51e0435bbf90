with observed as (
    select * from {{ ref('int_observed_shares') }}
),

modelled as (
    select * from {{ ref('int_smoothed_shares') }}
    union all by name
    select year, subgroup, age_at, age, origin_id, destination_id, share
    from {{ ref('int_shrunk_shares') }}
    where share > 0
),

samples as (
    select distinct * exclude (destination_id, share) from observed
),

chosen as (
    select * from observed
    anti join modelled using (year, subgroup, age_at)
    union all by name
    select * from modelled
    inner join samples using (year, subgroup, age_at, age, origin_id)
),

-- An exact age lies midway between the group that starts at it and the one that ends at it.
exact_shares as (
    select year, subgroup, age, origin_id, destination_id, sum(share) / 2 as share from chosen
    where (select age_at = 'exact' from {{ ref('int_study') }})
    group by all
),

exact_samples as (
    select
        year, subgroup, 'exact' as age_at, age, origin_id,
        max(borrowed_from) as borrowed_from,
        4 / sum(1 / effective_sample_size) as effective_sample_size
    from samples
    group by all
)

select *, sqrt(share * greatest(1 - share, 0) / effective_sample_size) as share_error
from (
    select * from chosen
    union all by name
    select * from exact_shares
    inner join exact_samples using (year, subgroup, age, origin_id)
) as shares
