{{ config(materialized='scratch_view') }}

-- Each sample weights up to the whole population, so no person may be covered twice.
with used as (
    select
        audit.file_id,
        audit.file_name,
        audit.year,
        audit.sample,
        samples.first_year,
        samples.is_ipums,
        sum(audit.records) as records,
        sum(audit.persons) as persons,
        bit_or(audit.residence_bits) as residence_bits
    from {{ ref('int_audit') }} as audit
    inner join {{ ref('int_samples') }} as samples
        on
            audit.file_id = samples.file_id and audit.year = samples.year
            and coalesce(audit.sample, 0) = coalesce(samples.sample, 0)
    where audit.is_used
    group by all
    having bool_or(audit.step = 'kept')
),

pairs as (
    select
        one.*,
        other.file_name as other_file,
        other.year as other_year,
        other.sample as other_sample,
        other.first_year as other_first_year,
        one.records = other.records and one.persons = other.persons as has_same_totals,
        one.residence_bits & other.residence_bits != 0 as shares_states
    from used as one
    inner join used as other on one.year >= other.first_year and one.first_year <= other.year
    where
        (one.year, coalesce(one.sample, 0), one.file_id)
        < (other.year, coalesce(other.sample, 0), other.file_id)
),

repeated as (
    select * from {{ ref('int_repeated_records') }}
)

select
    'error' as severity,
    'overlap' as kind,
    concat(
        file_name, ': it covers ', first_year, ' to ', year, ', and ', other_file, ' covers ',
        other_first_year, ' to ', other_year, ', so the same interviews would count twice. ',
        'Use periods that do not overlap; the samples setting picks among IPUMS samples.'
    ) as message
from pairs
where year != other_year or first_year != other_first_year

union all

select
    'error',
    'overlap',
    concat(
        file_name, ': samples ', sample, ' and ', other_sample, ' are both of ', year,
        ', and each stands for the whole population. List one a year in the samples setting.'
    )
from pairs
where year = other_year and sample != other_sample

union all

select
    'error',
    'overlap',
    concat(file_name, ': it has the same records of ', year, ' as ', other_file, '. List one.')
from pairs
where
    year = other_year
    and coalesce(sample = other_sample, true)
    and has_same_totals
    and shares_states

union all

select
    if(file_name != other_file or not has_sample_code, 'error', 'warning'),
    'overlap',
    concat(
        file_name, ': persons of ', year,
        ' with the same serial and person number appear again in ', other_file,
        '. Remove the copies; if they are two samples, add SAMPLE to the extract.'
    )
from repeated

union all

select
    'warning',
    'overlap',
    concat(
        file_name, ' and ', other_file, ' have residents of the same states in ', year,
        '. They were added up, which is right only if they are parts of one sample.'
    )
from pairs
where year = other_year and shares_states

union all

select
    'warning',
    'samples',
    concat(
        file_name, ' has neither SAMPLE nor DATANUM, so nothing shows whether it is one usable ',
        'sample a year. Add SAMPLE to the extract.'
    )
from used
where is_ipums and sample is null

union all

select
    'warning',
    'weights',
    concat(
        'The weights of ', year, ' add up to ', round(sum(persons) / 1e6)::bigint, ' million, far ',
        'more than lived in the US. Check for two samples, or for lost decimal points.'
    )
from used
group by year
-- The US had 203 million people in 1970, and has gained about 2.6 million a year.
having sum(persons) > 1.5e6 * (203 + 2.6 * (year - 1970))
