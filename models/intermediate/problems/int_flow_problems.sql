{{ config(materialized='ephemeral') }}

with flows as (
    select * from {{ ref('int_given_flows') }}
),

study as (
    select * from {{ ref('int_settings') }}
),

years as (
    select
        min(file_name) as file_name,
        year,
        sum(persons_as_read) as persons,
        sum(persons_as_read) filter (origin is null) as unknown,
        sum(abs(given.persons - persons_as_read)) filter (origin != destination)
        / nullif(sum(persons_as_read) filter (origin != destination), 0) as share_lost
    from {{ ref('stg_flows') }} as given, study -- noqa: AL05
    where {{ passes_where('study') }}
    group by year
),

only_leavers as (
    select
        min(file_name) as file_name, year, start_age as age, origin,
        sum(records) as records, sum(persons) as leavers
    from flows
    where step in ('kept', 'zero weight') and start_age < (select last_age from study)
    group by all
    having not bool_or(origin = destination and is_suppressed is not true) and sum(persons) > 0
),

no_persons as (
    select file_name, year from years
    where persons = 0
),

nothing_kept as (
    select min(file_name) as file_name, year from flows
    group by year
    having bool_or(step = 'left out by where') and not bool_or(step = 'kept')
),

unknown as (
    select file_name, year from years
    where unknown > persons / 2
    union all
    select min(file_name), year from {{ optional('int_audit') }}
    where (select has_own_columns from {{ ref('int_study') }})
    group by year
    having sum(records) filter (step = 'origin unknown') > sum(records) filter (step = 'kept')
),

mostly_unknown as (
    select * from unknown
    where 'blank_origins' not in (select message_id from {{ source('input', 'reader_notes') }})
),

rounded_persons as (
    select file_name, year, share_lost, format('{:.2f}', 100 * share_lost) as percent from years
    where share_lost > 0.0001
),

lost_decimals as (
    select * from rounded_persons
    where share_lost > 0.01
),

-- A few records may all be movers by chance.
no_stayers_row as (
    select * from only_leavers
    where records >= 30
),

some_stayers_missing as (
    select file_name, year, origin, count(*) as ages from only_leavers
    where records is null and leavers >= 30
    group by all
),

too_many_leavers as (
    select file_name, year, age, origin from {{ ref('int_stayers') }}, study
    -- If last_age has moves and no population, the population's last age may be an open group.
    where
        persons < 0
        and age - if(flows_age = 'census', interval_years, 0)
        < last_age + (age_years is null)::integer
),

rows_left_out as (
    select min(file_name) as file_name, step from flows
    where step not in ('kept', 'zero weight', 'left out by where')
    group by step
)

{{ findings([
    'no_persons', 'nothing_kept', 'mostly_unknown', 'rounded_persons', 'lost_decimals',
    'no_stayers_row', 'some_stayers_missing', 'too_many_leavers', 'rows_left_out'
]) }}
