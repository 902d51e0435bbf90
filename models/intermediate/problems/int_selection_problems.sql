{{ config(materialized='ephemeral') }}

-- An extract that was cut down by migration status or by age gives wrong rates, not fewer.
with study as (
    select * from {{ ref('int_study') }}
),

from_records as (
    select
        year,
        min(file_name) as file_name,
        -- In a small sample, an age may be absent by chance.
        sum(records) >= 2000 as is_large,
        bool_or(has_stayers) as has_stayers,
        min(youngest) - if(study.counted_age = 'start', study.interval_years, 0) as youngest,
        max(oldest) - if(study.counted_age = 'start', study.interval_years, 0) as oldest,
        min(youngest) > study.interval_years and study.unit = 'person' as lacks_children
    from {{ optional('int_audit') }}
    cross join study
    where is_used
    group by year, study.counted_age, study.interval_years, study.unit
),

from_flows as (
    select
        year,
        min(file_name) as file_name,
        true as is_large,
        bool_or(origin = destination and persons > 0) as has_stayers,
        min(start_age) + if(study.counted_age = 'census', study.interval_years, 0) as youngest,
        max(start_age + age_years) - if(study.counted_age = 'start', study.interval_years, 0)
            as oldest,
        false as lacks_children
    from {{ ref('int_given_flows') }}
    cross join study
    where step in ('kept', 'zero weight')
    group by year, study.counted_age, study.interval_years
),

years as (
    select
        inputs.* replace (greatest(inputs.youngest, 0) as youngest),
        first_age,
        last_age,
        greatest(inputs.youngest // interval_years * interval_years - first_age, 0)
        + greatest(last_age - oldest + oldest % interval_years - interval_years, 0) as years_missing
    from (
        select * from from_records
        union all
        select * from from_flows
    ) as inputs
    cross join study
),

only_movers as (
    select * from years
    where not has_stayers
),

some_ages_missing as (
    select * from years
    where years_missing > 0
),

many_ages_missing as (
    select * from years
    where years_missing >= 15 and is_large
),

no_children as (
    select * from years
    where lacks_children and is_large
),

mobility as (
    select
        year, input_name, input_kind, if(interval_years = 1, 0.2, 0.5) as most,
        sum(if(origin_id = destination_id, 0, persons)) / nullif(sum(persons), 0) as share_moving,
        round(100 * share_moving)::integer as percent
    from {{ ref('int_flows') }}
    cross join study
    where subgroup = 'all'
    group by year, input_name, input_kind, interval_years
),

-- The reader asks this of counts that have their own stayers, before it groups their places.
odd_mobility as (
    select * from mobility
    where
        share_moving > most and year not in (select year from only_movers)
        and (input_kind = 'extract' or exists (select 1 from {{ ref('int_stayers') }}))
),

no_movers as (
    select * from mobility
    where share_moving = 0
)

{{ findings([
    'only_movers', 'some_ages_missing', 'many_ages_missing', 'no_children', 'odd_mobility',
    'no_movers'
]) }}
