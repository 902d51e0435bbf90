{{ config(materialized='ephemeral') }}

with study as (
    select * from {{ ref('int_study') }}
),

ages as (
    select * from {{ ref('int_used_life_tables') }}
),

beyond_last_age as (
    select
        ages.*,
        age < study.last_age as is_short,
        if(is_short, 1, coalesce(product(1 - qx order by age) over earlier, 1)) as survivors,
        count(ex) over earlier > 0 and not is_short as is_counted_already,
        age = max(age) over (partition by table_id) as is_final
    from ages
    cross join study
    window
        earlier as (
            partition by table_id, age >= study.last_age order by age
            rows between unbounded preceding and 1 preceding
        )
    qualify not is_short or is_final
)

select
    table_id,
    study.last_age as age,
    sum(
        survivors * case
            -- A table that ends the year before last_age: what its survivors have left.
            when is_short and ex > 1 and qx < 1 then (ex - 1 + qx / 2) / (1 - qx)
            -- The table's own life expectancy, at the first age that has one, covers the rest.
            when ex is not null and not is_short then ex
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
