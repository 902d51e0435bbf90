-- One is computed forward over age and the other backward.
with forward as (
    select
        perspective,
        year,
        subgroup,
        life_table.target,
        origin,
        sum(person_years) filter (places.target = life_table.target) / 100000 as years
    from {{ ref('life_table') }} as life_table
    left join {{ ref('places') }} as places on life_table.place = places.place
    group by all
)

select *
from {{ ref('residence_expectancy') }}
inner join forward using (perspective, year, subgroup, target, origin)
where
    measure = 'years_in_target' and is_first_age and (abs(estimate - years) <= 1e-8) is not true
    and not {{ is_vacant() }}
