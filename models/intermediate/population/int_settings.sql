with settings as (
    select * from {{ ref('stg_settings') }}
),

samples as (
    select max(interval_years) as interval_years from {{ optional('int_samples') }}
)

select
    settings.* exclude (interval_years) replace (
        [{{ folded_list('kept') }} for kept in filter_values] as filter_values,
        -- docs/validation.md says which data chose these.
        case
            when coalesce(back, five_to_one) is not null then null
            when coalesce(settings.interval_years, samples.interval_years) = 1 then 0.10
            else 0.15
        end::double as drawn_back
    ),
    coalesce(settings.interval_years, samples.interval_years) as interval_years
from settings
cross join samples
