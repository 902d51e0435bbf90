{{ config(materialized='ephemeral') }}

with sides as (
    select * from {{ ref('int_answers') }}
    where
        is_first_age and kind in ('outsiders', 'stays', 'residents')
        and origin in ('Outside target', 'Inside target')
),

pairs as (
    select
        -- A side with no residents has no estimate.
        contrasts.* replace (
            if((one.estimate + baseline.estimate) is null, null, contrasts.estimate) as estimate,
            one.is_reliable and baseline.is_reliable as is_reliable
        ),
        -- A side with no interval, for want of movers, would count as certain.
        (one.standard_error + baseline.standard_error) is not null as has_interval
    from {{ ref('int_contrasts') }} as contrasts
    inner join sides as one using (perspective, year, subgroup, target, origin, measure)
    inner join sides as baseline
        on
            contrasts.perspective = baseline.perspective and baseline_year = baseline.year
            and baseline_subgroup = baseline.subgroup and contrasts.target = baseline.target
            and contrasts.origin = baseline.origin and contrasts.measure = baseline.measure
)

select
    origin, comparison, perspective, year, subgroup, age, baseline_year, baseline_subgroup,
    baseline_age, target, measure, estimate,
    if(has_interval, standard_error, null) as standard_error,
    if(has_interval, lower, null) as lower,
    if(has_interval, upper, null) as upper,
    is_reliable
from pairs
