-- Every mart comes after this model, so bad input leaves the results as they were.
select * from {{ ref('int_problems') }}
union all
select * from {{ unless_refused(ref('int_return_problems')) }}
{% if needs('scenarios') %}
    union all
    select * from {{ unless_refused(ref('int_scenario_problems')) }}
{% endif %}
