{{ config(materialized='ephemeral') }}

with audit as (
    select * from {{ optional('int_audit') }}
    where is_used
),

study as (
    select * from {{ ref('int_study') }}
),

years as (
    select
        year,
        min(file_name) as file_name,
        sum(records) as records,
        sum(records) filter (step = 'kept') as kept,
        sum(records) filter (step in ('current place unidentified', 'origin unknown')) as unplaced,
        sum(persons) filter (step = 'kept') as persons,
        string_agg(distinct step, ', ' order by step) as steps,
        bit_or(origin_bits) & ~bit_or(residence_bits) as absent_bits
    from audit
    group by year
),

bad_weights as (
    select file_name, year, sum(bad_weights) as records from audit
    where bad_weights > 0
    group by all
),

no_one_left as (
    select file_name, year, records, steps from years
    where kept is null
),

tiny_weights as (
    select file_name, year from years
    where persons < 0.01 * kept
),

absent as (
    select year, state, state_code as origin_code from years
    inner join {{ ref('states') }} on (absent_bits >> state_code) & 1 = 1
),

-- The records are read again only if some state is absent.
from_absent as (
    select year, state, sum(records) as records from {{ optional('int_persons') }}
    inner join absent using (year, origin_code)
    where is_chosen and is_asked
    group by all
),

missing_states as (
    select
        input_name, array_to_string(list_sort(list(distinct year)), ', ') as year,
        format('{:,}', sum(from_absent.records)::bigint) as records,
        case
            when (select count(distinct destination_id) from {{ ref('int_cells') }}) < 2 then '.'
            else
                '; or, to study only the moves among the other states, set ignore_places: '
                || to_json(ignore_places || list_sort(list(distinct state)))
        end as otherwise
    from from_absent, study
    group by input_name, ignore_places
    having max(from_absent.records) >= 10
),

unseen_leavers as (
    select
        input_name, year, round(100 * min(share))::integer as percent,
        array_to_string(list(target order by target)[:8], '; ') as names
    from {{ ref('int_unseen') }}, study
    group by all
),

many_unplaced as (
    select
        year, unit, format('{:,}', lost::bigint) as unplaced, format('{:,}', used::bigint) as kept
    from (
        select year, 'records' as unit, unplaced as lost, kept as used from years
        union all
        select
            year, 'persons',
            sum(persons) filter (step in ('current place unidentified', 'origin unknown')),
            sum(persons) filter (step = 'kept')
        from {{ ref('int_given_flows') }}
        group by year
    ) as counted
    where lost > 0.1 * used
),

ages_off_interval as (
    select study_name, first_age, last_age, interval_years from study
    where input_kind != 'transitions' and first_age % interval_years + last_age % interval_years > 0
),

groups_off_interval as (
    select study_name, interval_years from study
    where list_bool_or([age % interval_years > 0 for age in age_groups])
),

totals as (
    select year, period, sum(persons) as persons
    from (
        select year, persons from years
        union all
        select year, persons from {{ ref('int_given_flows') }}
        where step = 'kept'
    ) as kept
    inner join {{ ref('int_periods') }} using (year)
    group by all
),

uneven_years as (
    select
        small.year as small_year, large.year as large_year,
        format('{:.1f}', large.persons / small.persons) as times
    from totals as small
    inner join totals as large on small.period = large.period or abs(small.year - large.year) <= 5
    where large.persons >= 1.5 * small.persons
    order by large.persons / small.persons desc, small_year asc, large_year asc
    limit 1
),

lost_households as (
    select input_name, uncertainty from study
    where are_households_lost
),

cannot_resample as (
    select
        file_name, year, uncertainty,
        if(bad_replicate_weights > 0, 'value for every replicate weight', 'household serial number')
            as needed
    from audit
    cross join study
    where
        bad_replicate_weights > 0
        or (step = 'kept' and uncertainty = 'household_bootstrap' and records_in_no_group > 0)
)

{{ findings([
    'bad_weights', 'no_one_left', 'tiny_weights', 'missing_states', 'many_unplaced',
    'ages_off_interval', 'lost_households', 'cannot_resample', 'unseen_leavers',
    'groups_off_interval', 'uneven_years'
]) }}
