with wide as (
    select
        {% for name in ['baseline', 'difference', 'persons', 'records'] %}
            max(estimate) filter (measure = '{{ name }}') as {{ name }},
        {% endfor %}
        {% for name in ['standard_error', 'lower', 'upper'] %}
            max({{ name }}) as {{ name }},
        {% endfor %}
        perspective, year, subgroup, target, detail as scenario, question, age
    from {{ unless_vacant(
        "(select * from " ~ ref('int_estimates') ~ " where kind = 'scenario')",
        ['estimate', 'standard_error', 'lower', 'upper'], origin='target'
    ) }}
    group by all
)

select
    perspective, year, subgroup, target, scenario, question, age,
    baseline, baseline + difference as estimate, difference, standard_error, lower, upper,
    persons, difference * persons as person_years, age = first_age as is_first_age,
    case
        when not has_records then null
        -- Past the scenario's last age nothing changes, for certain.
        when age > list_max(map_keys(ages)) then difference is not null
        when (records >= 30) is not true then false
        else (upper - lower > 1.2 * abs(difference)) is not true
    end as is_reliable
from wide
inner join {{ ref('int_scenarios') }} on scenario = name
cross join {{ ref('int_study') }}
order by all
