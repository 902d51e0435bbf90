select
    year, subgroup, age_at, age, origin_id,
    sum(persons) as persons, sum(records) as records, sum(squared_weights) as squared_weights
from {{ ref('int_flows') }}
group by all
