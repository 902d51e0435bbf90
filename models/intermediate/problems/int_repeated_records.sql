{% set one_in = (listed_setting('[records_read // 50000 + 1]') or [1])[0] or 1 %}

-- A sample of about 50,000 records is enough: a copied file or a second sample would show in any of
-- them. It is drawn before the joins.
with
{% for source in ['stg_ipums', 'stg_pums', 'stg_own'] %}
    {{ source }} as (
        select * from {{ ref(source) }}
        where household_id % {{ one_in }} = 0
    ),
{% endfor %}

study as (
    select filter_values, list_select(trait_names, filter_indexes) as filtered
    from {{ ref('int_settings') }}
),

samples as (
    select * from {{ ref('int_samples') }}
),

-- This cannot read int_persons, where the records of other races have lost their serial numbers.
persons as (
    select
        file_id,
        year,
        sample,
        is_chosen,
        is_asked,
        household_id,
        person_number
    from stg_ipums
    inner join samples using (file_id, year_code, sample_code)

    union all

    select
        records.file_id,
        year,
        sample,
        is_chosen,
        is_asked,
        household_id,
        person_number
    from (select * rename (year as year_code) from stg_pums) as records
    inner join samples
        on records.file_id = samples.file_id and coalesce(records.year_code, 0) = samples.year_code

    union all

    select records.file_id, year, null, is_chosen, is_asked, household_id, person_number
    from stg_own as records
    inner join samples
        on records.file_id = samples.file_id and coalesce(records.year_code, 0) = samples.year_code
    cross join study
    {% if listed_setting('[has_own_columns]') | first %}
        -- Birthplace is not yet a place here, so with that filter every record is compared.
        where
            list_contains(study.filtered, 'birthplace')
            or {{ passes_where('study', 'records', listed_setting('trait_columns')) }}
    {% endif %}
),

repeats as (
    select
        year,
        min(file_id) as file_id,
        max(file_id) as other_file_id
    from persons
    where person_number is not null and is_chosen and is_asked
    group by year, sample, household_id, person_number
    having count(*) > 1
    -- When one id repeats this often, the ids were rounded. The records are not copies.
    qualify max(count(*)) over (partition by year, sample) <= 10
),

files as (
    select
        file_id,
        file_name,
        bool_and(sample is not null or not is_ipums) as has_sample_code
    from samples
    group by all
)

select distinct
    repeats.year,
    files.file_name,
    if(repeats.file_id = other_file_id, others.file_name, others.file_name || ' (listed later)')
        as other_file,
    files.has_sample_code
from repeats
inner join files on repeats.file_id = files.file_id
inner join files as others on repeats.other_file_id = others.file_id
