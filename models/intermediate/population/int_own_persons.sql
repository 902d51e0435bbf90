{{ config(materialized='ephemeral') }}

with codes as (
    select * from {{ ref('int_own_codes') }}
)

select
    records.file_id,
    samples.year,
    samples.is_chosen,
    true as is_asked,
    1::bigint as records,
    household_id,
    person_number,
    person_weight,
    1 as weight_factor,
    ages.age + ages.age_years - 1 as oldest,
    -- As in counts, the infants of a group such as 0-4 do not make it too young to have moved.
    if(ages.age < samples.interval_years, least(oldest, samples.interval_years), ages.age) as age,
    lives.state_code,
    list_contains(stayer_labels, coalesce(origin, 'blank'))
    or not list_contains(mover_labels, coalesce(moved, 'blank')) as is_stayer,
    if(is_stayer, lives.state_code, was.state_code) as origin_code,
    origin_code = lives.state_code as in_same_house,
    -- A birthplace that is no place of the study counts as abroad.
    case
        when list_contains(native_labels, coalesce(birthplace, 'blank')) then lives.state_code
        else coalesce(born.state_code, if(lower(birthplace) != 'na', 900, null))
    end as birth_code,
    -- No US restriction applies.
    settings.race,
    true as is_born_in_us,
    false as is_in_institution,
    own_columns
from {{ ref('stg_own') }} as records
inner join {{ ref('int_samples') }} as samples
    on records.file_id = samples.file_id and coalesce(records.year_code, 0) = samples.year_code
left join {{ source('input', 'given_ages') }} as ages on records.age_label = ages.label
left join codes as was on records.origin = was.code
left join codes as lives on records.destination = lives.code
left join codes as born on records.birthplace = born.code
cross join {{ ref('stg_settings') }} as settings
