with sides as (
    select * from {{ ref('residence_expectancy') }}
    where is_first_age and origin = 'Outside target'
    union all by name
    select * from {{ ref('stay_measures') }}
    where origin = 'Outside target'
),

{{ contrasts_of_sides() }}
