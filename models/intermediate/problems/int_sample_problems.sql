{{ config(materialized='scratch_view') }}

with every_sample as (
    select * from {{ ref('int_samples') }}
),

samples as (
    select * from every_sample
    where is_chosen
),

settings as (
    select * from {{ ref('stg_settings') }}
),

wanted_samples as (
    select
        input_name,
        unnest(samples) as wanted,
        (select list(distinct sample order by sample) from every_sample) as held
    from settings
    where input_kind = 'extract'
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

union all

select
    'error',
    'unusable_sample',
    concat(
        file_name, ': sample ', samples.sample, ', ', known.name, ', ', known.flaw, '. Use ',
        if(samples.year = 1970, '197002 (Form 2 State)', 'another sample'),
        '; if the extract has it too, list the samples to use in the samples setting.'
    )
from samples
inner join {{ ref('ipums_samples') }} as known on samples.sample = known.sample
where known.flaw is not null

union all

select
    'error',
    'samples',
    concat(
        input_name, ': it has no sample ', wanted, '. Correct the samples setting; it has: ',
        coalesce(nullif(array_to_string(held, ', '), ''), 'no SAMPLE variable'), '.'
    )
from wanted_samples
where not list_contains(held, wanted)

union all

select
    'error',
    'year',
    concat(
        file_name, ': sample ', sample, ' is not of the year ', year,
        '. Check that the codebook is this file''s own.'
    )
from samples
where sample // 100 != year

union all

select
    'warning',
    'year',
    concat(
        file_name, ' says which year its records are from, so the year ', given_year,
        ' in the study was not applied to them.'
    )
from samples
where year != given_year

union all

select
    'error',
    'coding',
    concat(
        file_name, ': people moved between states in ', year, ', but no former state is given. ',
        'Leave this sample out with the samples setting, or add MIGPLAC', interval_years, '.'
    )
from samples
where lacks_places

union all

select
    'warning',
    'pooled_years',
    concat(
        file_name, ' pools the interviews of ', first_year, ' to ', year, '. They are one table, ',
        'labelled ', year, '.'
    )
from samples
where first_year < year and is_asked
