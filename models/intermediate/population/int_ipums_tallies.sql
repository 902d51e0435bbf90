{% set studied = studied_race_codes(ref('races')) %}

-- A quick pass that keeps only what the audit needs of someone who is dropped for their race.
with records as (
    select
        records.*,
        try_cast(if(settings.unit = 'person', person_weight, household_weight) as decimal(18, 6))
            as weight
    from {{ ref('stg_ipums') }} as records
    cross join {{ ref('stg_settings') }} as settings
)

select
    file_id,
    year_code,
    sample_code,
    false as is_studied_race,
    state_code,
    status_5,
    place_5,
    status_1,
    place_1,
    migration_sample,
    -- An interval is one year or five, so the rules tell no other ages apart. 999 is unknown.
    case when age between 5 and 998 then 5 when age between 1 and 4 then 1 else age end
        as age_class,
    -- A negative or missing weight must not vanish into a sum.
    weight >= 0 as has_usable_weight,
    sign(sample_line_weight) as sample_line,
    count(*) as records,
    sum(try_cast(sample_line_weight as decimal(18, 6)))::double as total_sample_line_weight,
    sum(weight)::double as total_weight,
    min(age) as youngest,
    max(age) as oldest
from records
where race_code not in ({{ studied | join(', ') }})
group by all

union all by name

-- Records of the studied races go through the rules one by one. These columns only show what their
-- sample asked.
select
    file_id, year_code, sample_code, status_5, status_1,
    true as is_studied_race,
    max(place_5) as place_5,
    max(place_1) as place_1,
    sign(max(sample_line_weight)) as sample_line,
    count(*) as records
from {{ ref('stg_ipums') }}
where race_code in ({{ studied | join(', ') }})
group by all
