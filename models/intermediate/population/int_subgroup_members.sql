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
),

made as (
    select count(distinct subgroup) as subgroups from labelled
)

select labelled.* from labelled
cross join made
cross join {{ ref('int_study') }} as study
where
    case
        when made.subgroups <= study.most_subgroups then true
        else error(concat(
            study.study_name, ': by makes ', made.subgroups, ' subgroups, and the limit is ',
            study.most_subgroups, '. Use columns with fewer values, or cross fewer.'
        ))
    end
union all by name
select
    traits,
    'all' as grouping_name,
    'all' as subgroup
from combinations
