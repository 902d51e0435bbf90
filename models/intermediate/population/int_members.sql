with members as (
    select traits, subgroup from {{ ref('int_subgroup_members') }}
    union
    select traits, chain as subgroup from {{ ref('int_chains') }}
)

select *, hash(traits) as traits_id from members
