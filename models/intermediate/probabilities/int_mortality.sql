with choices as (
    select * from {{ ref('int_life_table_choices') }}
),

study as (
    select * from {{ ref('int_study') }}
),

ages as (
    select * from {{ ref('int_life_table_ages') }}
    where table_id in (select choices.table_id from choices)
),

intervals as (
    select
        table_id,
        age - age % study.interval_years as age,
        1 - product(1 - qx order by ages.age) as death_probability
    from ages
    cross join study
    where ages.age >= study.first_age and ages.age < study.last_age
    group by all
),

beyond_last_age as (
    select
        ages.*,
        coalesce(product(1 - qx) over earlier, 1) as survivors,
        count(ex) over earlier > 0 as is_counted_already,
        age = max(age) over (partition by table_id) as is_final
    from ages
    cross join study
    window
        earlier as (
            partition by table_id, age >= study.last_age order by age
            rows between unbounded preceding and 1 preceding
        )
    -- A table that stops short of last_age lends it the hazard of its final year.
    qualify age >= study.last_age or is_final
),

closing as (
    select
        table_id,
        study.last_age as age,
        sum(
            survivors * case
                -- The table's own life expectancy, at the first age that has one, covers the rest.
                when ex is not null and beyond_last_age.age >= study.last_age then ex
                -- The final qx goes on for ever: the sum of (1 - qx)^k * (1 - qx/2).
                when is_final then 1 / nullif(qx, 0) - 0.5
                else 1 - qx / 2
            end
            order by beyond_last_age.age
        ) as life_expectancy
    from beyond_last_age
    cross join study
    where not is_counted_already
    group by all
),

by_age as (
    select * from intervals
    union all by name
    select * from closing
),

from_life_tables as (
    select
        choices.year,
        choices.subgroup,
        choices.place_id,
        choices.source,
        by_age.* exclude (table_id)
    from choices
    inner join by_age on choices.table_id = by_age.table_id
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
