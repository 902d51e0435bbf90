{% set key = 'perspective, year, subgroup, target, question, age_group, years_later' %}

with living as (
    select *, detail as age_group, estimate as alive from {{ ref('int_estimates') }}
    where kind = 'alive'
),

ranges as (
    select
        {% for name in ['with_less_return', 'with_more_return'] %}
            max(estimate) filter (model = '{{ name }}') as {{ name }},
        {% endfor %}
        {{ key }}
    from {{ ref('int_details') }}
    where kind = 'ranges' and age_group is not null
    group by all
),

shares as (
    select
        shares.*, alive, with_less_return, with_more_return,
        if(has_persons, coalesce(sizes.persons, 0), null) * alive as survivors,
        if(survivors = 0, 0, survivors * shares.estimate) as there
    from {{ ref('int_answers') }} as shares
    inner join living using ({{ key }})
    left join ranges using ({{ key }})
    left join {{ ref('int_group_sizes') }} as sizes
        using (year, subgroup, target, question, age_group)
    cross join {{ ref('int_study') }}
    where shares.kind = 'still_here'
),

-- Everyone is the sum of the age groups, and not a mean over standard ages.
totals as (
    select
        year, subgroup, target, question, years_later, 'all' as age_group,
        if(count(there) = count(*), sum(there order by age), null) as all_there,
        sum(survivors order by age) as all_survivors
    from shares
    where shares.age_group != 'all'
    group by all
)

select
    {{ key }}, estimate, standard_error, lower, upper,
    -- A share is at most 1, so the usual bounds on its error would pass nearly any interval.
    is_reliable and (upper - lower > 0.3) is not true as is_reliable,
    {% for name in ['alive', 'with_less_return', 'with_more_return'] %}
        if(estimate is null, null, {{ name }}) as {{ name }},
    {% endfor %}
    if(estimate is null, null, if(age_group = 'all', all_there, there)) as persons,
    greatest(persons + coalesce(all_survivors, survivors) * (lower - estimate), 0 * lower * persons)
        as persons_lower,
    least(
        persons + coalesce(all_survivors, survivors) * (upper - estimate),
        coalesce(all_survivors, survivors) + 0 * upper * persons
    ) as persons_upper
from shares
left join totals using (year, subgroup, target, question, age_group, years_later)
order by year, subgroup, target, question, age_group = 'all', age, years_later
