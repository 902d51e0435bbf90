{% set measures = {
    'years': 'years_in_target', 'percent': 'percent_in_target',
    'years_per_migrant': 'years_in_target_per_migrant'
} %}
{% set built_in = ['birthplace', 'birth_region', 'sex', 'race', 'hispanic', 'education'] %}

with wide as (
    select
        {% for question in ['arrivals', 'residents', 'outsiders'] %}
            {% for name, measure in measures.items()
                if question == 'outsiders' or name != 'years_per_migrant' %}
                {% for ending, value in [('', 'estimate'), ('_se', 'standard_error')] %}
                    max({{ value }})
                    filter (question = '{{ question }}' and measure = '{{ measure }}')
                        as {{ question }}_{{ name }}{{ ending }},
                {% endfor %}
            {% endfor %}
            bool_and(is_reliable)
            filter (question = '{{ question }}' and measure = 'years_in_target')
                as {{ question }}_is_reliable,
        {% endfor %}
        perspective, year, subgroup, target, age_group, age as from_age
    from {{ ref('int_answers') }}
    where kind = 'grouped'
    group by all
),

codes as (
    select target, min(code) as code, min(fips) as fips, min(postal_code) as postal_code
    from {{ ref('int_place_codes') }}
    group by target
    having count(*) = 1
),

sizes as (
    select * from {{ ref('int_group_sizes') }}
    where question = 'residents'
),

trait_values as (
    select subgroup, map(list(trait), list(value)) as value_of
    from (
        select distinct subgroup, trait, traits[trait_index] as value
        from {{ ref('int_subgroup_members') }}
        inner join {{ source('input', 'groupings') }} using (grouping_name)
    ) as each_trait
    group by subgroup
)

select
    perspective, year, subgroup, target, age_group, study.model,
    codes.code, codes.fips, codes.postal_code, sizes.persons,
    {% for trait in built_in %}
        value_of['{{ trait }}'] as {{ trait }},
    {% endfor %}
    {% for name in listed_setting('panel_columns') %}
        value_of[panel_traits[{{ loop.index }}]] as "{{ name }}",
    {% endfor %}
    wide.* exclude (perspective, year, subgroup, target, age_group, from_age)
from wide
left join sizes using (year, subgroup, target, age_group)
left join codes using (target)
left join trait_values using (subgroup)
cross join {{ ref('int_study') }} as study
order by year, subgroup, target, age_group = 'all', from_age
