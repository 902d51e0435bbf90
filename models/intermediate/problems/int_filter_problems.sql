{{ config(materialized='ephemeral') }}

with study as (
    select * from {{ ref('int_study') }}
),

people as (
    select distinct traits, step from {{ optional('int_counts') }}
    where step != 'other race'
    union
    select traits, step from {{ ref('int_given_flows') }}
),

held as (
    select distinct unnest(trait_names) as trait, unnest(traits) as value, step
    from people, study
),

filters as (
    select
        study_name, trait_names[unnest(filter_indexes)] as trait, unnest(filter_values) as kept
    from study
),

compared as (
    select
        study_name, trait, kept,
        list_sort(list(distinct {{ folded('value') }}) filter (value is not null)) as seen,
        coalesce(array_to_string(seen[:60], ', '), 'none') || if(len(seen) > 60, ', …', '') as held
    from filters
    left join held using (trait)
    group by study_name, trait, kept
),

filter_keeps_no_one as (
    select study_name, trait, array_to_string(kept, ' or ') as wanted, held from compared
    where list_has_any(kept, seen) is not true
),

unmatched_value as (
    select trait, value, held from compared, unnest(kept) as listed (value)
    where not list_contains(seen, value) and trait != 'birthplace'
),

emptied_subgroup as (
    select trait, array_to_string(list(value order by value)[:8], ', ') as labels
    from (
        select trait, value from held
        where
            value is not null and trait in (select trait from {{ source('input', 'groupings') }})
            and (trait != 'birthplace' or (select is_each_a_target from study))
        group by all
        having bool_or(step = 'not born in the US') and not bool_or(step = 'kept')
    ) as emptied
    group by trait
),

uncoded_sex as (
    select
        input_name,
        'recode: ' || json_object('sex', json_object(min(value), 'male', max(value), 'female'))
            as recode
    from held, study
    where trait = 'sex' and step = 'kept'
    group by input_name
    having
        not bool_or(lower(value) in ('male', 'female', 'both'))
        and (select bool_or(sex != 'both') from {{ ref('int_life_table_ages') }})
),

empty_range as (
    select study_name, span[1] as first, span[2] as last
    from study, unnest(pool_years) as ranges (span)
    anti join {{ ref('int_periods') }} on year between span[1] and span[2]
),

averaged_years as (
    select period, string_agg(year, ', ' order by year) as years from {{ ref('int_periods') }}
    where years > 1
    group by period
)

{{ findings([
    'filter_keeps_no_one', 'unmatched_value', 'emptied_subgroup', 'uncoded_sex', 'empty_range',
    'averaged_years'
]) }}
