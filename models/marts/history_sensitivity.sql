-- depends_on: {{ ref('int_life_tables') }}
select
    perspective, year, subgroup, target, model, persistence, measure, history.estimate, is_reliable,
    back
from {{ unless_vacant(source('computed', 'history'), ['estimate'], origin='null') }} as history
inner join {{ ref('residence_expectancy') }}
    using (perspective, year, subgroup, age, target, measure)
where origin = 'Outside target'
order by all
