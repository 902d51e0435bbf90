{{ config(materialized='ephemeral') }}

with samples as (
    select
        file_name, is_ipums, year, coalesce(samples.first_year, year) as since,
        samples.interval_years, area_decade, input_name, coalesce(latest.decade, 0) as decade,
        if(
            year >= latest.recoded_from and year - since = 4, latest.decade,
            coalesce(earliest.decade, 0)
        ) as first_decade
    from {{ ref('int_samples') }} as samples
    cross join {{ ref('stg_settings') }}
    left join {{ ref('puma_vintages') }} as latest
        on year between latest.first_year and latest.last_year
    left join {{ ref('puma_vintages') }} as earliest
        on coalesce(samples.first_year, year) between earliest.first_year and earliest.last_year
    where is_chosen and split_states is not null
),

areas as (
    select * from {{ source('input', 'given_areas') }}
),

areas_redrawn as (
    select input_name, min(since) as since, max(year) as until, max(decade) + 2 as redrawn
    from samples
    group by input_name
    having min(first_decade) < max(decade) and max(decade) >= 2010
),

areas_unconfirmed as (
    select file_name, year from samples
    where decade not in (2010, 2020) or interval_years != 1
),

areas_of_another_decade as (
    select file_name, year, decade, area_decade from samples
    where decade != area_decade
),

areas_of_unknown_decade as (
    select distinct input_name, decade from samples
    where area_decade is null
),

unknown_areas as (
    select
        file_name, year, kind, state, sum(records) as records,
        array_to_string(list(coalesce(code::varchar, 'blank') order by code)[:5], ', ') as codes
    from {{ ref('int_area_codes') }} as seen
    anti join areas
        on seen.state_code = areas.state_code and code = if(kind = 'PUMA', puma, migpuma)
    inner join {{ source('input', 'extract_files') }} using (file_id)
    inner join {{ ref('states') }} using (state_code)
    group by all
),

shared_codes as (
    select distinct file_name, is_ipums, shared.areas as names, last_year
    from {{ ref('shared_migpumas') }} as shared
    inner join samples on since <= last_year
    inner join areas as one on shared.state_code = one.state_code and code = one.migpuma
    inner join areas as other on shared.state_code = other.state_code and later_code = other.migpuma
    where one.place != other.place
),

code_given_twice as (
    select * from shared_codes
    where not is_ipums
),

code_once_given_twice as (
    select * from shared_codes
    where is_ipums
),

changed_counties as (
    select
        place,
        coalesce(string_agg(county, '; ' order by county) filter (status = 'added'), 'none')
            as added,
        coalesce(string_agg(county, '; ' order by county) filter (status = 'left out'), 'none')
            as left_out
    from {{ source('input', 'given_parts') }}
    group by place
    having bool_or(status != 'counted')
),

births_by_state as (
    select
        target,
        array_to_string(list_sort(list_distinct(flatten(list(birthplaces)))), ' or ') as states
    from {{ ref('int_places') }}, {{ ref('stg_settings') }}
    where
        split_states is not null and target is not null
        and list_contains(trait_columns, 'birthplace')
    group by target
)

{{ findings([
    'areas_redrawn', 'areas_unconfirmed', 'areas_of_another_decade', 'areas_of_unknown_decade',
    'unknown_areas', 'code_given_twice', 'code_once_given_twice', 'changed_counties',
    'births_by_state'
]) }}
