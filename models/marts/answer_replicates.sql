select
    perspective, year, subgroup, target, question, age_group, measure,
    generate_subscripts(draws, 1)::integer as replicate,
    unnest(draws) as estimate
from {{ ref('int_answers') }} as answers
where kind = 'grouped' and answers.estimate is not null
