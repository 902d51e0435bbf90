{% set columns = 'gravity, size, kind, message, for_readers, year, subgroup, target' %}

with warnings as (
    select {{ columns }} from {{ ref('int_checked') }}
    where severity = 'warning'
    union all
    select {{ columns }} from {{ worded(ref('int_reliability_problems')) }}
),

shown as (
    select distinct subgroup from {{ ref('int_subgroups') }}
    where is_shown
)

-- A warning may be of a year in a pool, or of a chain, and the results have neither.
select
    kind, message, for_readers, coalesce(period, year) as year, shown.subgroup, target
from warnings
left join {{ ref('int_periods') }} using (year)
left join shown on warnings.subgroup = shown.subgroup
qualify
    row_number() over (
        partition by kind, message order by warnings.year, shown.subgroup, target
    ) = 1
order by min(gravity) over (partition by kind) asc, gravity asc, size desc, message asc
