{{ config(materialized='view') }}

with samples as (
    select * from {{ ref('int_samples') }}
    where is_chosen
),

settings as (
    select * from {{ ref('stg_settings') }}
)

select
    'error' as severity,
    'year' as kind,
    file_name || ': it does not say which year it is from. Set year in the study.' as message
from samples
where year is null

union all

select
    'error',
    'interval',
    min(input_name) || ': it has both the five-year and the one-year migration question, '
    || 'which cannot be mixed. Set interval: 5 or interval: 1.'
from samples
cross join settings
having bool_or(asks_5) and bool_or(asks_1) and min(settings.interval_years) is null

union all

select
    if(bool_or(is_asked) over (), 'warning', 'error'),
    'interval',
    concat(
        file_name, ': ', year, ' has no answers to the ', interval_years,
        '-year migration question and cannot be used. Check interval, and the samples requested.'
    )
from samples
qualify not is_asked

union all

select
    'warning',
    'coding',
    file_name || ': without MIGRATE5, the 4% or so who had moved by 1970 and gave no former '
    || 'state are counted as stayers. Add MIGRATE5 to the extract.'
from samples
where year = 1970 and is_asked and not has_status
