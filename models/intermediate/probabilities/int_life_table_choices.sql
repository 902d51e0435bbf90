with study as (
    select
        input_kind, state_mortality,
        not exists (select 1 from {{ source('input', 'given_life_tables') }}) as is_shipped
    from {{ ref('int_study') }}
),

tables as (
    select
        table_id,
        source,
        year,
        race,
        sex,
        place,
        min(age) as first_age,
        max(age) as final_age,
        count(ex) > 0 as has_expectancy
    from {{ ref('int_life_table_ages') }}
    group by all
),

-- The shipped tables of some groups begin later than the others, and serve no earlier year.
beginnings as (
    select
        race,
        if(is_shipped and min(year) > min(min(year)) over (), min(year), 0) as since
    from tables, study
    group by race, is_shipped
),

samples as (
    select year, first_year from {{ optional('int_samples') }}
    where is_chosen and is_asked
),

-- A multi-year file has the mean mortality of its years, which differ much around 2020. Up to 2014
-- they differ little, and it has its last year's.
periods as (
    select distinct
        period,
        unnest(range(
            if(is_shipped and year > 2014, least(first_year, year), year), year + 1
        ))::integer as year
    from {{ ref('int_periods') }}
    left join samples using (year)
    cross join study
),

subgroups as (
    select
        periods.year, period, subgroup, sex, is_hispanic,
        groups.race as group_race,
        if(is_hispanic and hispanic.since <= periods.year, 'hispanic', groups.race) as race,
        case
            when not is_shipped then null
            when is_hispanic and hispanic.since <= periods.year then 'hispanic'
            when own.since <= periods.year then groups.race
            else 'all'
        end as shipped_race,
        is_shipped and state_mortality and periods.year >= 2000
        and groups.race in ('all', 'white') and not is_hispanic as has_ratios
    from {{ ref('int_mortality_groups') }} as groups
    inner join periods on groups.year = periods.period
    left join beginnings as own on groups.race = own.race
    left join beginnings as hispanic on hispanic.race = 'hispanic'
    cross join study
    where study.input_kind != 'transitions'
),

places as (
    select place_id, place, list(state) filter (state is not null) as states
    from {{ ref('int_places') }}
    left join {{ source('input', 'place_states') }} using (place)
    group by all
),

offers as (
    select
        subgroups.* exclude (shipped_race),
        tables.* exclude (year, race, sex, place),
        tables.year as table_year,
        tables.race as table_race,
        tables.sex as table_sex,
        tables.place as table_place,
        abs(tables.year - subgroups.year) as years_off
    from subgroups, tables
    where shipped_race is null or (tables.race = shipped_race and tables.sex = subgroups.sex)
    qualify
        shipped_race is null
        or years_off = min(years_off) over (partition by subgroups.year, subgroup, group_race)
),

candidates as (
    select
        subgroups.* exclude (shipped_race, has_ratios),
        place_id,
        place,
        table_id, source, first_age, final_age, has_expectancy,
        table_year, table_race, table_sex, years_off,
        table_place is not null as is_for_place,
        subgroups.has_ratios and states is not null
        and (subgroups.race, states) != ('white', ['District of Columbia']) as is_scaled,
        min(years_off) over (partition by subgroups.year, subgroups.subgroup, place_id) as least_off
    from subgroups
    cross join places
    left join offers
        on
            subgroups.year = offers.year and subgroups.subgroup = offers.subgroup
            and subgroups.group_race = offers.group_race and coalesce(table_place, place) = place
),

chosen as (
    select
        * exclude (years_off, least_off),
        bool_or(is_for_place) over same_life as has_own_table
    from candidates
    window same_life as (partition by year, subgroup, group_race, place_id)
    qualify
        row_number() over (
            same_life
            order by
                -- A place's own table is as good as the nearest, up to five years off.
                if(is_for_place and years_off <= 5, least_off, years_off),
                -- A table for everyone comes before one for another race or sex.
                coalesce(table_race, 'all') not in (race, 'all'),
                table_sex not in (sex, 'both'),
                not is_for_place,
                years_off,
                table_race is distinct from race,
                table_sex != sex,
                table_id
        ) = 1
)

-- A table that is scaled to a place is a new table, which int_used_life_tables makes.
select
    * replace (
        if(is_scaled, -dense_rank() over (order by table_id, place_id), table_id) as table_id,
        source || if(is_scaled, ', scaled by state', '') as source
    )
from chosen
