with shares as (
    select * from {{ ref('int_answers') }}
    where kind = 'still_here'
),

living as (
    select *, detail as age_group from {{ ref('int_estimates') }}
    where kind = 'alive'
),

ranges as (
    select
        {% for name in ['with_less_return', 'with_more_return'] %}
            max(estimate) filter (model = '{{ name }}') as {{ name }},
        {% endfor %}
        perspective, year, subgroup, target, question, age_group, years_later
    from {{ ref('int_details') }}
    where kind = 'ranges' and age_group is not null
    group by all
)

select
    perspective, year, subgroup, target, question, age_group, years_later,
    shares.estimate, shares.standard_error, shares.lower, shares.upper,
    -- A share is at most 1, so the usual bounds on its error would pass nearly any interval.
    shares.is_reliable and (shares.upper - shares.lower > 0.3) is not true as is_reliable,
    if(shares.estimate is null, null, living.estimate) as alive,
    if(shares.estimate is null, null, with_less_return) as with_less_return,
    if(shares.estimate is null, null, with_more_return) as with_more_return
from shares
inner join living using (perspective, year, subgroup, target, question, age_group, years_later)
left join ranges using (perspective, year, subgroup, target, question, age_group, years_later)
order by year, subgroup, target, question, age_group = 'all', shares.age, years_later
