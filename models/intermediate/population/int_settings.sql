with settings as (
    select * from {{ ref('stg_settings') }}
),

samples as (
    select max(interval_years) as interval_years from {{ ref('int_samples') }}
)

select
    settings.* exclude (interval_years) replace (
        [{{ folded_list('kept') }} for kept in filter_values] as filter_values
    ),
    coalesce(settings.interval_years, samples.interval_years) as interval_years
from settings
cross join samples
