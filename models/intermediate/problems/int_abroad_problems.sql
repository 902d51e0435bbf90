{{ config(materialized='ephemeral') }}

with study as (
    select * from {{ ref('int_study') }}
),

rules as (
    select distinct file_name, rule from {{ source('input', 'given_emigration') }}
),

ruled as (
    select
        (select min(file_name) from rules) as file_name,
        list(rule order by rule) filter (rule is not null) as own_rules,
        array_to_string(own_rules, ' and ') as names,
        array_to_string([
            trait_names[nth] || '=' || coalesce(traits[nth], 'unknown')
            for nth in range(1, len(trait_names) + 1)
        ], ',') as people
    from {{ ref('int_emigration_rules') }}, study
    group by traits, trait_names
),

emigration_rule_unused as (
    select * from rules
    where rule != 'all' and rule not in (select unnest(own_rules) from ruled)
),

emigration_rule_lacking as (
    select file_name, people from ruled
    where own_rules is null
),

emigration_rules_clash as (
    select file_name, people, names from ruled
    where len(own_rules) > 1
),

no_emigration as (
    select
        year, input_name, if(subgroup = 'all', 'these people', 'subgroup ' || subgroup) as who,
        round(100 * sum(born_abroad) / sum(persons))::integer as percent,
        if(has_own_columns, 'If a code means born where they live, list it in born_here. ', '')
            as hint
    from {{ optional('int_abroad') }}, study
    where not has_emigration
    group by all
    having sum(born_abroad) > sum(persons) / 2
)

{{ findings([
    'emigration_rule_unused', 'emigration_rule_lacking', 'emigration_rules_clash', 'no_emigration'
]) }}
