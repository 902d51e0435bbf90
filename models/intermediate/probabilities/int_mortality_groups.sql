{% set races = ['white', 'black', 'asian_pacific', 'american_indian'] %}

with study as (
    select * from {{ ref('int_study') }}
),

subgroups as (
    select * from {{ ref('int_subgroups') }}
),

members as (
    select subgroup, {{ folded_list('traits') }} as traits from {{ ref('int_members') }}
),

given_races as (
    select distinct race from {{ source('input', 'given_life_tables') }}
),

-- US records tell everyone's race, whether or not the study asks for it.
recorded as (
    select
        year, traits, census_age,
        unnest({{ races + ['other'] }}) as race,
        unnest([
            {% for race in races + ['other'] %}
                sum(persons_{{ race }}),
            {% endfor %}
        ]) as persons
    from {{ optional('int_counts') }}
    where step = 'kept'
    group by year, traits, census_age
),

people as (
    select
        period as year, {{ targeted_traits() }} as traits,
        census_age - interval_years as start_age, interval_years as age_years,
        recorded.race, persons
    from recorded
    inner join {{ ref('int_periods') }} using (year)
    cross join study
    cross join {{ birthplaces_inside() }}
    union all
    select
        cells.year, traits, start_age, age_years,
        coalesce(lower(traits[list_position(trait_names, 'race')]), 'other'), sum(persons)
    from {{ ref('int_cells') }} as cells, study
    where list_contains(trait_names, 'race') and (input_kind = 'flows' or has_own_columns)
    group by all
),

held as (
    select
        list(distinct race) as races,
        list_intersect(races, {{ races }}) as named,
        bool_or(not list_contains({{ races + ['hispanic'] }}, race)) as has_others,
        bool_and(race in (select given_races.race from given_races)) is true as are_all_given
    from people
    where persons > 0
),

-- The study is of all races if it leaves none out. Unless `where` picks races, a file is taken to
-- have everyone if it has those of no named race, or White and Black persons and a third race.
population as (
    select
        if(
            list_bool_or([name like 'rac%' for name in list_select(trait_names, filter_indexes)]),
            len(named) = 4 and has_others,
            has_others or len(named) > 2 and list_has_all(named, ['white', 'black'])
        ) as is_of_all_races,
        not is_of_all_races and (are_all_given or not exists (select 1 from given_races))
            as is_weighted,
        if(is_of_all_races and len(named) > 0, 'all', study.race) as race
    from held, study
),

by_age as (
    select year, subgroup, race, least(age, last_age) as age, sum(persons) as persons
    from (
        select
            year, {{ folded_list('traits') }} as traits, people.race, last_age,
            unnest(range(start_age, start_age + age_years, interval_years)) as age,
            (persons / ceil(age_years / interval_years))::decimal(38, 6) as persons
        from people, study
        where persons > 0 and (select is_weighted from population)
    ) as spread
    inner join members using (traits)
    group by all
),

totals as (
    select subgroup, race, sum(persons) as everyone from by_age
    group by all
),

of_any_race as (
    select year, subgroup from subgroups
    where race is null
),

ages as (
    select unnest(range(0, last_age + 1, interval_years)) as age from study
),

-- At an age where a subgroup has no one, its races count as they do over all ages.
weighted as (
    select
        year, subgroup, race, age, coalesce(persons, 0) + 1e-9 * everyone::double as weight
    from of_any_race
    inner join totals using (subgroup)
    cross join ages
    left join by_age using (year, subgroup, race, age)
),

member_traits as (
    select
        subgroup, traits, unnest(trait_names) as trait, unnest(traits) as value,
        input_kind = 'flows' or has_own_columns as has_own_codes
    from members, study
),

origins as (
    select
        subgroup, traits,
        case
            when trait = 'race' then nullif(value = 'hispanic', false)
            when has_own_codes
                then case
                    when value in ('yes', 'true', 'hispanic') then true
                    when regexp_matches(value, '^(false$|no)') then false
                end
            when trait = 'hispanic' then value = 'yes'
            when trait = 'hisp' then try_cast(value as integer) > 1
            else value[1] between '1' and '4'  -- IPUMS's general and detailed codes
        end as is_hispanic,
        trait
    from member_traits
    where trait in ('race', 'hispanic', 'hisp', 'hispan', 'hispand')
),

hispanic as (
    select subgroup, bool_and(is_hispanic) as is_hispanic
    from (
        select subgroup, bool_or(is_hispanic) is true as is_hispanic from origins
        group by subgroup, traits
    ) as each_member
    group by subgroup
),

coding as (
    select count(is_hispanic) = 0 and count(*) > 0 as is_origin_uncoded from origins
    where trait != 'race'
),

mixes as (
    select year, subgroup, race, list(weight order by age) as weights from weighted
    group by all
)

select
    year,
    subgroup,
    coalesce(subgroups.race, mixes.race, population.race) as race,
    subgroups.sex,
    is_hispanic is true as is_hispanic,
    is_origin_uncoded,
    if(count(*) over (partition by year, subgroup) > 1, weights, null) as weights
from subgroups
left join mixes using (year, subgroup)
left join hispanic using (subgroup)
cross join population
cross join coding
