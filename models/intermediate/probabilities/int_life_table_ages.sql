-- depends_on: {{ ref('stg_settings') }}
with given as (
    select * from {{ source('input', 'given_life_tables') }}
),

shipped as (
    select
        year, race, sex,
        row_number() over (order by year, race, sex) as table_id,
        concat(
            'NCHS ',
            -- Decennial tables pool three years.
            if(year <= 2000, concat(year - 1, '-', year + 1), year::varchar),
            ', ', if(year > 2017 and race not in ('all', 'hispanic'), 'non-Hispanic ', ''),
            case race
                when 'all' then 'all races'
                when 'hispanic' then 'Hispanic'
                when 'asian_pacific' then 'Asian'
                when 'american_indian' then 'American Indian'
                else race
            end,
            ', ', if(sex = 'both', 'both sexes', sex),
            case
                when year in (1950, 1960) and race = 'black'
                    then ' (really for all non-white persons)'
                when year = 1970 and race = 'black' and sex != 'male'
                    then ' (the female table is really for non-white females)'
            end
        ) as source
    from {{ ref('nchs_life_tables') }}
    where age = 0 and not exists (select 1 from given)
),

single_years as (
    select
        *,
        age = max(age) over (partition by year, race, sex, place) as is_final,
        unnest(range(age, age + width))::integer as single_age
    from given
)

select
    dense_rank() over (order by year, race, sex, place) as table_id,
    source,
    year,
    race,
    sex,
    place,
    single_age as age,
    case
        -- An open group's qx is 1. Its first year has the hazard that gives its life expectancy.
        when is_final and qx = 1 and ex > 0.5 then 1 / (ex + 0.5)
        when width = 1 then qx
        -- An age group is spread over its years at a constant hazard, which keeps its own qx.
        else 1 - pow(1 - qx, 1 / width)
    end as qx,
    if(single_age = single_years.age, ex, null) as ex
from single_years
union all by name
select * from shipped
inner join {{ ref('nchs_life_tables') }} using (year, race, sex)
