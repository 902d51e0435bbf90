{{ config(materialized='ephemeral') }}

with targets as (
    select target, bit_or(state_bits) as states from {{ optional('int_state_places') }}
    inner join {{ source('input', 'targets') }} using (place)
    group by target
)

select
    flaw, fault, file_name, is_ipums, samples.year, state, target,
    bit_count(targets.states) = 1 as is_whole_target
from {{ optional('int_samples') }} as samples
inner join {{ ref('survey_flaws') }} as flaws
    on
        samples.year >= flaws.first_year
        and coalesce(samples.first_year, samples.year) <= flaws.last_year
left join {{ ref('states') }} using (state_code)
left join targets on (targets.states >> flaws.state_code) & 1 = 1
where
    is_chosen and is_asked and interval_years = 1
    and not (select has_own_columns or is_synthetic from {{ ref('stg_settings') }})
    and (is_in_pooled_files or coalesce(samples.first_year, samples.year) = samples.year)
