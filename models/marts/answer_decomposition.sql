{% set pair = 'comparison, perspective, year, subgroup, baseline_year, baseline_subgroup' %}

with parts as (
    select
        {{ pair }}, target, question, age_group, component, estimate as part,
        coalesce(at_ages, '') as ages
    from {{ ref('int_details') }}
    where kind = 'reasons'
),

-- Each place's parts are against one reference, so a pair's are the difference of its places'.
subtracted as (
    select * rename (target as other_target, part as other_part) from parts
    where comparison = 'place'
)

select
    {{ pair }}, target, other_target, question, age_group, measure, component,
    nullif(ages, '') as at_ages,
    part - coalesce(other_part, 0) + estimate * (component = 'other')::integer as contribution
from {{ ref('answer_contrasts') }}
inner join parts using ({{ pair }}, target, question, age_group)
left join subtracted using ({{ pair }}, other_target, question, age_group, component, ages)
where measure = 'years_in_target'
