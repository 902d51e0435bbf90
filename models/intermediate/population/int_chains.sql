with study as (
    select * from {{ ref('int_study') }}
),

members as (
    select * from {{ ref('int_subgroup_members') }}
),

targets as (
    select target, list({{ folded('name') }}) as places
    from {{ ref('int_places') }}, unnest(birthplaces) as names (name)
    where target is not null
    group by target
),

-- Birthplace is in_target or outside_target, or else names a place.
births as (
    select
        traits,
        target,
        traits[birthplace_index] as born,
        born = 'in_target' or list_contains(places, {{ folded('born') }}) as is_native,
        if(
            is_native or born = 'outside_target',
            -- An area's natives may have been born in any of several states.
            birthplace_trait || '='
            || if(is_each_a_target and split_states is not null, target, born),
            birthplace_trait || '!=' || target
        ) as value
    from members, targets, study
    where subgroup = 'all' and born is not null
    qualify bool_or(is_native) over ()
),

-- In records, people are born in the target or outside it, so each target has its own two chains.
by_target as (
    select traits, target, value from births, study
    where is_each_a_target and trait_columns[chain_index] = 'birthplace'
),

trait_values as (
    select * from by_target
    union all
    select traits, null, chain_trait || '=' || traits[chain_index] from members, study
    where
        subgroup = 'all' and traits[chain_index] is not null
        and not exists (select 1 from by_target)
)

select
    traits,
    subgroup,
    target,
    value,
    concat_ws(',', nullif(subgroup, 'all'), value) as chain,
    if(chain_trait = 'sex', traits[chain_index], members.sex) as sex,
    if(chain_trait = 'race', traits[chain_index], members.race) as race,
    true as is_mixed
from members
inner join trait_values using (traits)
cross join study
-- A subgroup of the trait itself is its own chain.
where not list_contains(string_split(grouping_name, ','), chain_trait)
qualify
    if(
        count(distinct value) over () <= 2 * most_subgroups,
        true,
        error(study_name || ': ' || chain_trait || ' has too many values to condition on.')
    )

union all by name

select traits, 'all' as subgroup, target, value, value as chain, false as is_mixed from births
where not is_native
