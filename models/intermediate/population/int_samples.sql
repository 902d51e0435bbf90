with files as (
    select * from {{ source('input', 'extract_files') }}
),

settings as (
    select * from {{ ref('stg_settings') }}
),

ipums as (
    select
        file_id,
        year as year_code,
        coalesce(sample, data_set) as sample_code,
        count(*) as records,
        max(coalesce(status_5, status_5_detailed)) > 0 as has_status_5,
        max(coalesce(status_1, status_1_detailed)) > 0 as has_status_1,
        max(place_5) > 0 as has_place_5,
        max(place_1) > 0 as has_place_1
    from {{ ref('stg_ipums') }}
    group by all
),

pums as (
    select
        file_id,
        year as year_code,
        count(*) as records,
        -- Serial numbers of 13 characters start with the year of the interview.
        max(case when length(serial_number) = 13 then try_cast(serial_number[:4] as integer) end)
            as last_year
    from {{ ref('stg_pums') }}
    group by all
),

found as (
    select
        ipums.*,
        coalesce(year_code, nullif(sample_code // 100, 0), files.given_year) as year,
        case when sample_code > 99 then sample_code else year * 100 + sample_code end as sample,
        (has_place_5 or has_status_5) is true as asks_5,
        (has_place_1 or has_status_1) is true as asks_1
    from ipums
    inner join files using (file_id)
    union all by name
    select
        pums.* exclude (last_year),
        coalesce(year_code, last_year, files.given_year) as year,
        false as asks_5,
        true as asks_1
    from pums
    inner join files using (file_id)
),

chosen as (
    select
        found.*,
        files.file_name,
        len(settings.samples) = 0 or found.sample is null
        or list_contains(settings.samples, found.sample) as is_chosen,
        coalesce(
            settings.interval_years,
            case when bool_or(is_chosen and found.asks_5) over () then 5 else 1 end
        ) as interval_years
    from found
    inner join files using (file_id)
    cross join settings
)

select
    file_id,
    file_name,
    coalesce(year_code, 0) as year_code,
    coalesce(sample_code, -1) as sample_code,
    year,
    sample,
    records,
    asks_5,
    asks_1,
    is_chosen,
    interval_years,
    if(interval_years = 5, asks_5, asks_1) as is_asked,
    if(interval_years = 5, has_status_5, has_status_1) is true as has_status
from chosen
