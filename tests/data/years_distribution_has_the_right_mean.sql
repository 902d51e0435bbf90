with moments as (
    select
        perspective,
        year,
        subgroup,
        age,
        target,
        origin,
        sum(probability) as total,
        sum(probability * years) as mean
    from {{ ref('years_distribution') }}
    group by all
)

select *
from moments
inner join
    {{ ref('residence_expectancy') }}
    using (perspective, year, subgroup, age, target, origin)
where measure = 'years_in_target' and (abs(total - 1) > 1e-9 or abs(mean - estimate) > 1e-8)
