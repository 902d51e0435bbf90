{{ config(materialized='ephemeral') }}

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

overlapping_periods as (
    select * from pairs
    where year != other_year or first_year != other_first_year
),

two_samples as (
    select * from pairs
    where year = other_year and sample != other_sample
),

shared_states as (
    select * from pairs
    where
        year = other_year and shares_states and not has_same_totals
        and coalesce(sample = other_sample, true)
),

same_records as (
    select * from pairs
    where
        year = other_year and has_same_totals and coalesce(sample = other_sample, true)
        and (shares_states or residence_bits = 0)
),

repeated_persons as (
    select * from {{ ref('int_repeated_records') }}
    where file_name = other_file and has_sample_code
),

copied_persons as (
    select * from {{ ref('int_repeated_records') }}
    where file_name != other_file or not has_sample_code
),

no_sample_code as (
    select file_name from used
    where is_ipums and sample is null
),

too_many_persons as (
    select input_name, year, round(sum(persons) / 1e6)::bigint as millions
    from used, {{ ref('stg_settings') }}
    where not has_own_columns
    group by all
    -- The US had 203 million people in 1970, and has gained about 2.6 million a year.
    having sum(persons) > 1.5e6 * (203 + 2.6 * (year - 1970))
)

{{ findings([
    'overlapping_periods', 'two_samples', 'shared_states', 'same_records', 'repeated_persons',
    'copied_persons', 'no_sample_code', 'too_many_persons'
]) }}
