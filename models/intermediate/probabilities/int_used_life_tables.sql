with choices as (
    select distinct table_id, table_year, table_race, table_sex, if(is_scaled, place, null) as place
    from {{ ref('int_life_table_choices') }}
),

ages as (
    select * from {{ ref('int_life_table_ages') }}
),

-- PUMAs have about equal populations, so they tell how much of a state an area has.
parts as (
    select place, state_code, count(*) / sum(count(*)) over (partition by state_code) as part
    from {{ source('input', 'given_areas') }}
    group by place, state_code
),

people as (
    select place, postal_code, population * coalesce(part, 1) as persons
    from {{ source('input', 'place_states') }}
    inner join {{ ref('states') }} using (state)
    left join parts using (place, state_code)
),

-- The District's ratio is far from that of its White residents.
ratios as (
    select
        table_id, sex, age as first_age,
        sum(
            persons * if(table_race = 'white' and postal_code = 'DC', 1, ratio) order by postal_code
        ) / sum(persons order by postal_code) as ratio
    from choices
    inner join people using (place)
    inner join {{ ref('nchs_state_ratios') }} using (postal_code)
    where table_sex in (sex, 'both')
    group by all
),

-- The hazard, -ln(1 - qx), is multiplied by the ratio.
scaled as (
    select choices.table_id, ages.sex, ages.age, 1 - pow(1 - ages.qx, ratios.ratio) as qx
    from choices
    inner join ages on choices.table_year = ages.year and choices.table_race = ages.race
    inner join ratios
        on
            choices.table_id = ratios.table_id and ages.sex = ratios.sex
            and ratios.first_age = least(ages.age // 5 * 5, 95)
),

-- The sexes are combined through lx, at 105 boys born to 100 girls.
alive as (
    select
        *,
        -- Decimals add up exactly, so no table depends on where it lies among the others.
        if(sex = 'male', 1.05, 1)
        * exp(coalesce(sum(ln(1 - qx)::decimal(18, 15)) over earlier, 0)) as survivors
    from scaled
    window
        earlier as (
            partition by table_id, sex order by age
            rows between unbounded preceding and 1 preceding
        )
)

select table_id, age, qx, ex from ages
semi join choices using (table_id)
union all by name
select table_id, age, sum(survivors * qx) / sum(survivors) as qx from alive
group by all
