{{ config(materialized='ephemeral') }}

with study as (
    select * from {{ ref('int_study') }}
),

places as (
    select * from {{ ref('int_places') }}
),

estimated as (
    select * from {{ ref('int_subgroups') }}
    -- Shrinking mends thin cells.
    where is_estimated and not (select is_shrunk from study)
),

vacancies as (
    select * from {{ ref('int_vacant') }}
    inner join places on name = place
    where perspective = 'period' and not has_residents
),

no_starters as (
    select
        year,
        array_to_string(list(place order by place)[:12], ', ') as places,
        count(*) as number
    from vacancies
    where is_emptied
    group by year
),

cells as (
    select year, subgroup, borrowed_from, effective_sample_size
    from {{ ref('int_origin_sizes') }} as sizes
    inner join study on sizes.age_at = study.counted_age and age >= first_age and age < last_age
    semi join estimated using (year, subgroup)
    anti join vacancies on sizes.year = vacancies.year and origin_id = place_id and has_no_starters
),

persons_as_records as (
    select distinct input_name from {{ ref('stg_flows') }}, study
    where is_shrunk and records is null
),

smoothed_not_shrunk as (
    select smoothing from study
    where thin_cells = 'shrink' and smoothing != 'none'
),

empty_cells as (
    select
        year, subgroup, borrowed_from, count(*) as cells, if(count(*) = 1, 'has', 'have') as have
    from cells
    where borrowed_from is not null
    group by all
),

thin_cells as (
    select
        year, subgroup,
        round(100 * count_if(effective_sample_size < 30) / count(*))::integer as percent
    from cells
    group by all
    having count_if(effective_sample_size < 30) > 0.1 * count(*)
),

vacant as (
    select year, has_no_starters, string_agg(place, ', ' order by place) as places
    from vacancies
    where not is_emptied
    group by all
),

no_residents as (
    select * from vacant
    where not has_no_starters
),

no_one_at_all as (
    select * from vacant
    where has_no_starters
)

{{ findings([
    'persons_as_records', 'smoothed_not_shrunk',
    'empty_cells', 'thin_cells', 'no_residents', 'no_one_at_all', 'no_starters'
]) }}
