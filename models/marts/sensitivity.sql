with own as (
    select
        perspective, year, subgroup, age, target, measure, estimate,
        age_at, between_censuses, closing, start_weights
    from {{ ref('int_details') }}
    where kind = 'sensitivity'
),

variants as (
    select
        variants.*,
        concat_ws(
            ', ',
            if(variants.age_at != study.age_at, 'age_at', null),
            if(variants.between_censuses != study.between_censuses, 'between_censuses', null),
            if(variants.closing != study.closing, 'closing', null),
            if(variants.start_weights != study.start_weights, 'start_weights', null)
        ) as changes
    from {{ unless_vacant('own', ['estimate'], origin='null') }} as variants
    cross join {{ ref('int_study') }} as study
)

select
    perspective,
    year,
    subgroup,
    age,
    target,
    measure,
    age_at,
    between_censuses,
    closing,
    start_weights,
    if(changes = '', 'nothing', changes) as changed,
    variants.estimate,
    variants.estimate - max(if(changes = '', variants.estimate, null))
        over (partition by perspective, year, subgroup, target, measure) as difference,
    is_reliable
from variants
inner join {{ ref('residence_expectancy') }}
    using (perspective, year, subgroup, age, target, measure)
where origin = 'Outside target'
order by all
