with periods as (
    select
        period,
        least(min(periods.year), min(first_year)) as since,
        if(since < period, since || '–' || period || ' (pooled)', period::varchar) as label
    from {{ ref('int_periods') }} as periods
    left join {{ optional('int_samples') }} as samples
        on periods.year = samples.year and is_chosen and is_asked
    group by period
),

life_tables as (
    select
        count(distinct source) as sources, min(source) as source,
        concat(
            'NCHS''s US life tables of ', min(table_year),
            ' to ' || nullif(max(table_year), min(table_year)),
            ' (race: ', array_to_string(list_sort(list(distinct table_race)), ', '), ')',
            if(bool_or(table_sex != 'both'), ', by sex', ''),
            case
                when bool_and(is_scaled) then ', scaled by state'
                when bool_or(is_scaled) then ', some scaled by state'
            end
        ) as shipped,
        not exists (select 1 from {{ source('input', 'given_life_tables') }}) as is_shipped
    from {{ ref('int_life_table_choices') }} as choices
    semi join {{ ref('int_subgroups') }} as used
        on choices.period = used.year and choices.subgroup = used.subgroup and used.is_estimated
),

settled as (
    select
        unnest([
            'interval', 'uncertainty', 'replicates', 'years', 'mortality', 'drawn_back', 'counties'
        ]) as key,
        unnest([
            interval_years::varchar, uncertainty, replicates::varchar,
            (select string_agg(label, ', ' order by period) from periods),
            case
                when sources = 1 then '"' || source || '"'
                when sources > 1 and is_shipped then shipped
            end,
            drawn_back::varchar,
            (
                select string_agg(county, '; ' order by state_code, county)
                from {{ source('input', 'given_parts') }}
                semi join {{ source('input', 'targets') }} using (place)
                where status != 'left out' and not study.is_each_a_target
            )
        ]) as value
    from {{ ref('int_study') }} as study, life_tables
)

select key, coalesce(settled.value, given.value) as value
from {{ source('input', 'run_facts') }} as given
full join settled using (key)
where coalesce(settled.value, given.value) is not null
