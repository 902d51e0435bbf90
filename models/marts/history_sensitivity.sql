with study as (
    select * from {{ ref('int_study') }}
),

own as (
    select * from {{ ref('residence_expectancy') }}
    where origin = 'Outside target' and is_first_age
),

with_return as (
    select perspective, year, subgroup, age, target, model, measure, estimate from own, study
    where model = 'return_migration'
    union all by name
    select perspective, year, subgroup, age, target, model, measure, estimate
    from {{ ref('int_details') }}
    where
        kind = 'ranges' and question is null
        and (select model != 'markov' or five_to_one is null from study)
),

models as (
    select perspective, year, subgroup, age, target, model, persistence, measure, estimate
    from {{ ref('int_details') }}
    where kind = 'history'
    union all by name
    select with_return.*, persistence, back from with_return, study
)

select
    perspective, year, subgroup, target, model, persistence, measure, history.estimate, is_reliable,
    back
from {{ unless_vacant('models', ['estimate'], origin='null') }} as history
inner join own using (perspective, year, subgroup, age, target, measure)
order by all
