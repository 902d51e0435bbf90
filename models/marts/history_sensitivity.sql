with study as (
    select * from {{ ref('int_study') }}
),

own as (
    select * from {{ ref('residence_expectancy') }}
    where origin = 'Outside target' and is_first_age
),

with_return as (
    select perspective, year, subgroup, age, target, measure, estimate, back from own, study
    where model = 'return_migration'
    union all by name
    select other.* exclude (question, purpose) from {{ ref('int_with_return') }} as other, study
    where
        question is null
        and if(model = 'markov', five_to_one is null, other.back is distinct from study.back)
),

models as (
    select * from {{ ref('int_history') }}
    union all by name
    select with_return.*, 'return_migration' as model, persistence from with_return, study
)

select
    perspective, year, subgroup, target, model, persistence, measure, history.estimate, is_reliable,
    back
from {{ unless_vacant('models', ['estimate'], origin='null') }} as history
inner join own using (perspective, year, subgroup, age, target, measure)
order by all
