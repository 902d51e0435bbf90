with study as (
    select * from {{ ref('int_study') }}
),

firsts as (
    select distinct from_age
    from study,
        unnest(if(
            len(age_groups) > 0, age_groups,
            [first_age, if(interval_years = 1, 18, 20), 25, 35, 50, 65]
        )) as listed (from_age)
    where from_age >= first_age and from_age < last_age
),

bounded as (
    select from_age, lead(from_age) over (order by from_age) - 1 as to_age from firsts
),

bands as (
    select
        case
            when to_age is null then from_age || '+'
            when to_age = from_age then from_age::varchar
            else from_age || '-' || to_age
        end as age_group,
        from_age, to_age
    from bounded
    union all
    select 'all', first_age, null from study
),

-- A wide age group gives each of its years a like share.
latest as (
    select
        unnest(range(start_age, start_age + age_years, interval_years)) as start_age,
        sum(persons)::double * interval_years / age_years as persons,
        sum(if(origin_id = destination_id, 0, persons))::double * interval_years / age_years
            as movers
    from {{ ref('int_cells') }} as cells, study
    where year = (select max(year) from {{ ref('int_cells') }})
    group by cells.start_age, age_years, interval_years
),

-- Movers count at the age at which they arrive.
ages as (
    select
        age::integer as age,
        sum(persons order by start_age, persons) filter (least(start_age, last_age) = age)
            as persons,
        sum(movers order by start_age, movers)
        filter (least(start_age + interval_years, last_age) = age) as movers
    from study
    cross join unnest(range(first_age, last_age + 1, interval_years)) as listed (age)
    left join latest on true
    group by age
),

members as (
    select
        age_group, from_age::integer as from_age, age, last_age, interval_years,
        age < last_age or closing != 'truncate' as counts,
        -- An age with no one counts faintly, so that a group with no one still has a mean.
        {% for name in ['persons', 'movers'] %}
            (coalesce({{ name }}, 0) + 1e-9) * counts::integer as {{ name }},
        {% endfor %}
        counts as is_member
    from bands
    inner join ages on age between from_age and coalesce(to_age, age)
    cross join study
),

-- People are on average half way through their interval, so half of its weight goes to each end.
halves as (
    select
        age_group, from_age, persons, movers, is_member and side = 0 as is_member,
        least(age + side * interval_years, last_age)::integer as age
    from members, unnest([0, 1]) as sides (side)
)

select
    age_group, from_age, age,
    {% for name in ['persons', 'movers'] %}
        sum({{ name }} order by {{ name }})
        / sum(sum({{ name }} order by {{ name }})) over whole_group as {{ name }},
    {% endfor %}
    bool_or(is_member) as is_member
from halves
group by age_group, from_age, age
window
    whole_group as (
        partition by age_group order by age rows between unbounded preceding and unbounded following
    )
