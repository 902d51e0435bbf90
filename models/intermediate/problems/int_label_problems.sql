{{ config(materialized='ephemeral') }}

with study as (
    select * from {{ ref('stg_settings') }}
),

labels as (
    select
        given.*,
        -- Stata's numlabel puts the code before the words.
        regexp_replace(lower(trim(label)), '^\[?\d+[\].] +', '') as words,
        try_cast(code as double) as stored,
        floor(stored / case
            when variable in ('RACED', 'BPLD', 'RELATED', 'HISPAND') then 100
            when variable in ('EDUCD', 'MIGRATE1D', 'MIGRATE5D') then 10
            else 1
        end) as general_code,
        role in ('origin', 'destination', 'birthplace') as is_own_place
    from {{ source('input', 'value_labels') }} as given
),

meanings as (
    select labels.*, usual from labels
    inner join {{ ref('usual_labels') }}
        on regexp_full_match(variable, variables) and regexp_full_match(words, wording)
    where role is null
    union all
    -- Georgia is also a country of birth.
    select labels.*, state_code from labels
    inner join {{ ref('states') }}
        on split_part(words, '/', 1) = lower(state) and state != 'Georgia'
    where
        (role is null and regexp_full_match(variable, 'ST|STATE(FIP)?|(BPL|POBP|MIGPLAC|MIGSP).*'))
        or (is_own_place and (select geography in ('region', 'division', 'state') from study))
    union all
    select *, floor(try_cast(words as double)) from labels
    where coalesce(role in ('age', 'year', 'weight'), true)
),

renumbered_codes as (
    select file_name, variable, label, code from meanings
    where general_code != usual
    union all
    select file_name, variable, label, code from labels
    where variable = 'SAMPLE' and role is null and stored < 100
    union all
    -- Two columns of places have the same names, and give one code to different ones.
    select one.file_name, one.variable, one.label, one.code from labels as one
    inner join labels as named on one.file_name = named.file_name and one.words = named.words
    inner join labels as coded
        on
            named.file_name = coded.file_name and named.variable = coded.variable
            and one.code = coded.code
    where
        one.is_own_place and named.is_own_place and one.variable != named.variable
        and one.code != named.code and one.words != coded.words
)

{{ findings(['renumbered_codes']) }}
