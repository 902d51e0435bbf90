with summed as (
    select
        perspective,
        year,
        subgroup,
        age,
        origin,
        sum(years) as years
    from {{ ref('place_expectancy') }}
    group by all
),

-- With several targets, place_expectancy has only the places that are targets. Nor has it Abroad.
places as (
    select
        count(distinct target) as targets,
        targets in (1, count(*)) and not (select has_emigration from {{ ref('int_study') }})
            as is_whole
    from {{ ref('places') }}
)

select *
from {{ ref('residence_expectancy') }}
left join summed using (perspective, year, subgroup, age, origin)
cross join places
where
    measure = 'years_remaining'
    -- With several targets, place_expectancy has no row for the places outside one.
    and (origin != 'Outside target' or targets = 1)
    -- Where people are born in each target or outside it, each has a mixture of its own.
    and not exists (
        select 1 from {{ ref('int_mixing') }}, {{ ref('int_study') }}
        where target is not null and condition_on is not null
    )
    and (if(is_whole, abs(years - estimate), years - estimate) <= 1e-8) is not true
    and not {{ is_vacant() }}
