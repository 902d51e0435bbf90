with found as (
    select * from {{ ref('int_samples_found') }}
),

settings as (
    select * from {{ ref('stg_settings') }}
),

chosen as (
    select
        found.*,
        list_select(trait_names, filter_indexes) as filtered,
        (len(settings.samples) = 0 or list_contains(settings.samples, sample_number)) is not false
        and list_contains(filter_values[list_position(filtered, 'year')], year_code::varchar)
        is not false
        and list_contains(filter_values[list_position(filtered, 'sample')], sample_code::varchar)
        is not false as is_chosen,
        coalesce(
            settings.interval_years,
            case when bool_or(is_chosen and found.asks_5) over () then 5 else 1 end
        ) as interval_years
    from found
    cross join settings
)

select
    file_id,
    file_name,
    coalesce(year_code, 0) as year_code,
    coalesce(sample_code, -1) as sample_code,
    year,
    first_year,
    given_year,
    is_ipums,
    sample_number as sample,
    records,
    asks_5,
    asks_1,
    has_sample_line,
    is_chosen,
    interval_years,
    if(interval_years = 5, asks_5, asks_1) as is_asked,
    if(interval_years = 5, has_status_5, has_status_1) is true as has_status,
    if(
        interval_years = 5,
        has_interstate_5 and not coalesce(has_place_5, false),
        has_interstate_1 and not coalesce(has_place_1, false)
    ) is true as lacks_places
from chosen
