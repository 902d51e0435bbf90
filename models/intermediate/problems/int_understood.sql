{{ config(materialized='scratch_view', tags=['check']) }}

{% set most_places = 60 %}

with facts as (
    select map(list(key), list(value)) as fact from {{ ref('int_facts') }}
),

latest as (
    select max(period) as year from {{ ref('int_periods') }}
),

places as (
    select
        latest.year,
        place || if(target is not null and not study.is_each_a_target, ' (target)', '') as name,
        coalesce(sum(persons), 0)::double as people,
        coalesce(sum(persons) filter (origin_id != destination_id) / nullif(people, 0), 0) as share,
        row_number() over (order by people desc, name asc) as position
    from {{ ref('int_places') }}
    cross join {{ ref('int_study') }} as study
    cross join latest
    left join {{ ref('int_flows') }} as flows
        on
            latest.year = flows.year and place_id = origin_id and subgroup = 'all'
            and study.counted_age = flows.age_at
    group by latest.year, name
),

-- As int_life_expectancies closes a table: by its own last ex, or with its last qx for ever.
ages as (
    select
        *,
        if(
            age = max(age) over (partition by table_id),
            coalesce(ex, 1 / nullif(qx, 0) - 0.5, 0.5), 1 - qx / 2
        ) * coalesce(product(1 - qx) over (
            partition by table_id order by age rows between unbounded preceding and 1 preceding
        ), 1) as years
    from {{ ref('int_used_life_tables') }}
),

expectancies as (
    select table_id, min(age) as age, format('{:.1f}', sum(years order by ages.age)) as years
    from ages
    group by table_id
),

summed as (
    select
        files.key as file_name, each_column.key as name,
        list_sort(each_column.value::varchar[]) as held
    from facts, json_each(fact['columns_summed']) as files, json_each(files.value) as each_column
),

lines (part, position, line) as (
    select 1, 0, description from {{ ref('int_description') }}
    union all
    select 2, 0, 'Places: ' || string_agg(name, ', ' order by name) from places, facts
    where fact['input_kind'] = 'transitions'
    union all
    select
        2, 0, format(
            '{} places in {}, with their people and the share who leave in {}:', count(*), year,
            if(fact['interval'] = '1', 'a year', 'five years')
        )
    from places, facts
    where fact['input_kind'] != 'transitions'
    group by year, fact
    union all
    select
        2, position, '  ' || rpad(name, max(length(name)::integer) over (), ' ')
        || format('  {:>13}  {:>5.1f}%', format('{:,}', people::bigint), 100 * share)
    from places, facts
    where position <= {{ most_places }} and fact['input_kind'] != 'transitions'
    union all
    select
        3, 0, format('  and {} smaller ones, such as ', count(*))
        || array_to_string(list(name order by position)[:8], ', ')
    from places, facts
    where position > {{ most_places }} and fact['input_kind'] != 'transitions'
    union all
    select
        4, 0,
        format('Added up in {}: {} ({})', file_name, name, array_to_string(held[:8], ', '))
    from summed
    union all
    select
        5, 0,
        format('Kept: only {} {}', value ->> 0, array_to_string((value -> 1)::varchar[], ' or '))
    from facts, json_each(fact['where'])
    union all
    select
        6, min(table_year), format(
            'Life expectancy at {}: {} years ({})', coalesce(nullif(age, 0)::varchar, 'birth'),
            concat_ws(' to ', min(years), nullif(max(years), min(years))), source
        )
    from expectancies
    inner join {{ ref('int_life_table_choices') }} using (table_id)
    group by age, source
    union all
    select
        7, year, year || coalesce(' (sample ' || sample || ')', '') || format(
            ': {:,} records, {:,} kept; ages {} to {}', sum(records)::bigint,
            coalesce(sum(records) filter (step = 'kept'), 0)::bigint, min(youngest), max(oldest)
        ) || coalesce('; ' || nullif(bit_count(bit_or(residence_bits)), 0) || ' states', '')
    from {{ optional('int_audit') }}
    group by year, sample
)

select line from lines
where line is not null
order by part, position, line
