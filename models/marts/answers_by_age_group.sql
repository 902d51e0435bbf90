{% set beside = ['with_less_return', 'with_more_return'] %}

with weighted as (
    select
        perspective, year, subgroup, target, question, standard.age_group, model, age, estimate,
        if(question = 'arrivals', movers, persons) as weight
    from {{ ref('int_details') }}
    inner join {{ ref('int_standard') }} as standard using (age)
    where kind = 'ranges' and perspective = 'period' and question is not null
),

ranges as (
    select
        {% for name in beside %}
            sum(weight * estimate order by age) filter (model = '{{ name }}') as {{ name }},
        {% endfor %}
        perspective, year, subgroup, target, question, age_group, 'years_in_target' as measure
    from weighted
    group by all
)

select
    perspective, year, subgroup, target, question, age_group, measure,
    estimate, standard_error, lower, upper, is_reliable,
    coalesce(persons, if(input_kind = 'transitions', null, 0)) as persons,
    coalesce(records, if(has_records, 0, null)) as records,
    {% for name in beside %}
        if(estimate is null, null, {{ name }}) as {{ name }},
    {% endfor %}
    age as from_age
from {{ ref('int_answers') }}
left join {{ ref('int_group_sizes') }} using (year, subgroup, target, question, age_group)
left join ranges using (perspective, year, subgroup, target, question, age_group, measure)
cross join {{ ref('int_study') }}
where kind = 'grouped'
order by year, subgroup, target, question, age_group = 'all', from_age, measure
