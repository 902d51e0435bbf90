with published as (
    select published.* from {{ ref('published_estimates') }} as published
    inner join {{ ref('int_study') }} as study on published.paper = study.compared_paper
),

computed as (
    select * from {{ ref('residence_expectancy') }}
    where origin = 'Outside target'
)

select
    published.paper,
    published.paper_table,
    published.perspective,
    published.year,
    published.subgroup,
    published.age,
    published.measure,
    published.published,
    published.published_error,
    computed.estimate as computed,
    computed.standard_error,
    computed.monte_carlo_error,
    computed.estimate - published.published as difference
from published
left join computed using (perspective, year, subgroup, age, measure)
order by all
