with study as (
    select * from {{ ref('int_study') }}
),

shown as (
    select distinct year, subgroup, grouping_name, sex, race
    from (select distinct year, traits from {{ ref('int_cells') }}) as cells
    inner join {{ ref('int_subgroup_members') }} using (traits)
    union
    select year, 'all', 'all', null, null from {{ ref('stg_transitions') }}
),

-- A chain gets rows in every year that its subgroup has, even if all its records are borrowed.
chains as (
    select distinct
        year, chain as subgroup, chains.sex, chains.race, is_mixed, shown.subgroup as whole
    from shown
    inner join {{ ref('int_chains') }} as chains using (subgroup)
),

together as (
    select * from shown
    union all by name
    select * from chains
),

named as (
    select
        year,
        subgroup,
        max(grouping_name) as grouping_name,
        coalesce(
            max(lower(together.sex)) filter (lower(together.sex) in ('male', 'female')),
            any_value(study.sex)
        ) as sex,
        lower(max(together.race)) as race,
        count(grouping_name) > 0 as is_shown,
        is_shown or bool_or(is_mixed and condition_on is not null) is true as is_estimated,
        coalesce(if(is_shown and max(condition_on) is null, null, max(together.whole)), 'all')
            as whole
    from together
    cross join study
    group by year, subgroup
)

select
    named.*,
    -- Shrinking gives every move a chance, and with chains for each of many targets that is
    -- millions of rows.
    is_shown or is_estimated and (
        not is_shrunk or list_contains(extras, 'chain_probabilities')
        or count_if(is_estimated and not is_shown) over () * (last_age - first_age) / interval_years
        * (select count(*) * count(*) from {{ ref('int_places') }}) < 5e6
    ) as is_published
from named
cross join study
