with choices as (
    select * from {{ ref('int_life_table_choices') }}
),

study as (
    select * from {{ ref('int_study') }}
),

ages as (
    select * from {{ ref('int_used_life_tables') }}
),

intervals as (
    select
        table_id,
        age - age % study.interval_years as age,
        1 - product(1 - qx order by ages.age) as death_probability
    from ages
    cross join study
    where ages.age < study.last_age
    group by all
),

by_age as (
    select * from intervals
    union all by name
    select * from {{ ref('int_life_expectancies') }}
),

emigration as (
    select
        subgroup, age - age % interval_years as age,
        1 - product(1 - rate order by rates.age) as emigration_probability
    from {{ optional('int_emigration') }} as rates, study
    where rates.age < last_age
    group by all
),

beyond as (
    select
        table_id, subgroup, age, last_age, qx, qx + (1 - qx) * rate as lost,
        age = max(age) over (partition by table_id) as is_final
    from ages
    inner join {{ optional('int_emigration') }} using (age)
    cross join study
    qualify age >= last_age or is_final
),

lived as (
    select
        {% for risk in ['qx', 'lost'] %}
            coalesce(product(1 - {{ risk }} order by age) over earlier, 1)
            * if(is_final, 1 / nullif({{ risk }}, 0) - 0.5, 1 - {{ risk }} / 2) as under_{{ risk }},
        {% endfor %}
        table_id, subgroup, age, last_age
    from beyond
    window
        earlier as (
            partition by table_id, subgroup order by age
            rows between unbounded preceding and 1 preceding
        )
),

-- Emigration goes on after last_age, and shortens the years that close the table.
shortened as (
    select
        table_id, subgroup, last_age as age,
        sum(under_lost order by lived.age) / sum(under_qx order by lived.age) as share_kept
    from lived
    group by all
),

-- Pooled years count equally. In a group of several races, each counts by its persons at that age.
weighted as (
    select
        period, choices.year, choices.subgroup, group_race, place_id, table_id, source,
        age, death_probability, life_expectancy,
        coalesce(weights[age // interval_years + 1], 1) as weight
    from choices
    inner join by_age using (table_id)
    inner join {{ ref('int_mortality_groups') }} as groups
        on period = groups.year and choices.subgroup = groups.subgroup and group_race = groups.race
    cross join study
),

from_life_tables as (
    select
        period as year,
        subgroup,
        place_id,
        array_to_string(list_sort(list(distinct source)), '; ') as source,
        age,
        sum(weight * death_probability order by weighted.year, group_race)
        / sum(weight order by weighted.year, group_race) as death_probability,
        sum(weight * life_expectancy * coalesce(share_kept, 1) order by weighted.year, group_race)
        / sum(weight order by weighted.year, group_race) as life_expectancy,
        sum(weight * life_expectancy * (1 - share_kept) order by weighted.year, group_race)
        / sum(weight order by weighted.year, group_race) as years_abroad,
        max(emigration_probability) as emigration_probability
    from weighted
    left join emigration using (subgroup, age)
    left join shortened using (table_id, subgroup, age)
    group by all
),

from_transitions as (
    select
        year,
        'all' as subgroup,
        places.place_id,
        min(file_name) as source,
        age,
        -- Death takes up any rounding, so the probabilities of the living are used as given.
        greatest(1 - sum(if(destination = 'Dead', 0, probability)), 0)::double as death_probability
    from {{ ref('stg_transitions') }} as transitions
    inner join {{ ref('int_places') }} as places on transitions.origin = places.place
    cross join study
    where age >= study.first_age
    group by all
)

select * from from_life_tables
union all by name
select * from from_transitions
