-- The headline measures of every life table, side by side.
select
    perspective,
    year,
    subgroup,
    target,
    age,
    max(estimate) filter (measure = 'years_in_target') as years_in_target,
    max(estimate) filter (measure = 'probability_ever_in_target') as probability_ever,
    max(estimate) filter (measure = 'years_in_target_per_migrant') as years_per_migrant
from {{ ref('residence_expectancy') }}
where is_first_age and origin = 'Outside target'
group by all
order by all
