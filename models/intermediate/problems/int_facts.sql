with periods as (
    select
        period,
        least(min(periods.year), min(first_year)) as since,
        if(since < period, since || '–' || period || ' (pooled)', period::varchar) as label
    from {{ ref('int_periods') }} as periods
    left join {{ ref('int_samples') }} as samples
        on periods.year = samples.year and is_chosen and is_asked
    group by period
),

chains as (
    select distinct chain from {{ ref('int_chains') }}, {{ ref('int_study') }}
    where subgroup = 'all' and is_mixed and condition_on is not null
),

used as (
    select
        source,
        count(distinct source) over (partition by year, place_id) > 1 as differs_by_chain
    from {{ ref('int_life_table_choices') }}
    where
        subgroup in (select chain from chains)
        or (subgroup = 'all' and not exists (select 1 from chains))
),

life_tables as (
    select
        count(distinct source) as sources, min(source) as source,
        bool_or(differs_by_chain) as differs_by_chain
    from used
),

given_tables as (
    select max(value) as given_mortality from {{ source('input', 'run_facts') }}
    where key = 'mortality'
),

settled as (
    select
        unnest(['interval', 'uncertainty', 'replicates', 'years', 'mortality', 'back', 'counties'])
            as key,
        unnest([
            interval_years::varchar, uncertainty, replicates::varchar,
            (select string_agg(label, ', ' order by period) from periods),
            case
                when sources = 1 then '"' || source || '"'
                when differs_by_chain then given_mortality || ', by ' || condition_on
            end,
            back::varchar,
            (
                select string_agg(county, '; ' order by state_code, county)
                from {{ source('input', 'given_parts') }}
                semi join {{ source('input', 'targets') }} using (place)
                where status != 'left out' and not study.is_each_a_target
            )
        ]) as value
    from {{ ref('int_study') }} as study, life_tables, given_tables
)

select key, coalesce(settled.value, given.value) as value
from {{ source('input', 'run_facts') }} as given
full join settled using (key)
where coalesce(settled.value, given.value) is not null
