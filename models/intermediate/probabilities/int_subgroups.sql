with observed as (
    select
        year,
        subgroup
    from {{ ref('int_flows') }}
    union
    select
        year,
        'all' as subgroup
    from {{ ref('stg_transitions') }}
),

described as (
    select distinct
        subgroup,
        grouping_name,
        sex,
        race
    from {{ ref('int_subgroup_members') }}
),

study as (
    select * from {{ ref('int_study') }}
)

select
    observed.year,
    observed.subgroup,
    coalesce(described.grouping_name, 'all') as grouping_name,
    if(described.sex in ('male', 'female'), described.sex, 'both') as sex,
    coalesce(described.race, study.race) as race
from observed
left join described on observed.subgroup = described.subgroup
cross join study
