with settings as (
    select * from {{ ref('stg_settings') }}
),

samples as (
    select max(interval_years) as interval_years from {{ ref('int_samples') }}
)

select
    settings.* exclude (interval_years) replace (
        [{{ folded_list('kept') }} for kept in filter_values] as filter_values,
        -- docs/validation.md says which data chose these.
        case
            when not is_back_assumed then back
            when coalesce(settings.interval_years, samples.interval_years) = 1 then 0.15
            else 0.2
        end::double as back
    ),
    coalesce(settings.interval_years, samples.interval_years) as interval_years
from settings
cross join samples
