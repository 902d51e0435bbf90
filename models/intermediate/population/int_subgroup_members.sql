with combinations as (
    select distinct traits from {{ ref('int_cells') }}
),

groupings as (
    select * from {{ source('input', 'groupings') }}
),

labelled as (
    select
        traits,
        grouping_name,
        string_agg(trait || '=' || traits[trait_index], ',' order by position) as subgroup,
        max(traits[trait_index]) filter (trait = 'sex') as sex,
        max(traits[trait_index]) filter (trait = 'race') as race
    from combinations
    cross join groupings
    group by traits, grouping_name
    -- Someone whose value is unknown counts in `all` and in no subgroup of that grouping.
    having count(traits[trait_index]) = count(*)
)

select * from labelled
union all by name
select
    traits,
    'all' as grouping_name,
    'all' as subgroup
from combinations
