{% set split_states = listed_setting('split_states') | join(', ') or 'null' %}

with records as (
    select file_id, year, state_code, puma, place_1, migpuma
    from {{ ref('stg_ipums') }}
    inner join {{ ref('int_samples') }} using (file_id, year_code, sample_code)
    where is_chosen
    union all
    select pums.file_id, samples.year, state_code, puma, place_1, migpuma
    from {{ ref('stg_pums') }} as pums
    inner join {{ ref('int_samples') }} as samples
        on pums.file_id = samples.file_id and coalesce(pums.year, 0) = samples.year_code
),

combined as (
    select *, count(*) as records from records
    where state_code in ({{ split_states }}) or place_1 in ({{ split_states }})
    group by all
),

coded as (
    select file_id, year, 'PUMA' as kind, state_code, puma as code, records from combined
    union all
    select file_id, year, 'migration PUMA', place_1, migpuma, records from combined
    where migpuma > 0
)

select file_id, year, kind, state_code, code, sum(records)::bigint as records from coded
semi join {{ source('input', 'given_areas') }} using (state_code)
group by all
