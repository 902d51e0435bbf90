with totals as (
    select
        year, subgroup as donor_subgroup, age_at, age as donor_age, origin_id as donor_origin_id,
        sum(persons) as persons, sum(records) as records, sum(squared_weights) as squared_weights
    from {{ ref('int_flows') }}
    group by all
),

counted as (
    select
        year, subgroup, age_at, age, origin_id, borrowed_from,
        -- Kish: (sum of w)^2 / sum of w^2. Counts that come without w^2 are taken as unweighted.
        coalesce(pow(sum(persons), 2) / nullif(sum(squared_weights), 0), nullif(sum(records), 0))
            as effective_sample_size
    from {{ ref('int_donors') }}
    inner join totals using (year, age_at, donor_subgroup, donor_age, donor_origin_id)
    group by all
),

sizes as (
    select * from counted
    union all by name
    select
        year, subgroup, 'exact' as age_at, age, origin_id,
        max(borrowed_from) as borrowed_from,
        4 / sum(1 / effective_sample_size) as effective_sample_size
    from counted
    where (select age_at = 'exact' from {{ ref('int_study') }})
    group by all
)

select * from {{ ref('int_origins') }}
left join sizes using (year, subgroup, age_at, age, origin_id)
