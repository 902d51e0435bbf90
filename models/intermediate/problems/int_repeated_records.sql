{% set one_in = (listed_setting('[records_read // 50000 + 1]') or [1])[0] or 1 %}

-- Looks at some 50,000 records. A copy of a file, or a second sample, repeats among any of them.
with repeats as (
    select
        year,
        min(file_id) as file_id,
        max(file_id) as other_file_id
    from {{ ref('int_persons') }}
    where
        household_id % {{ one_in }} = 0
        and person_number is not null and is_chosen and is_asked
    group by year, sample, household_id, person_number
    having count(*) > 1
),

files as (
    select
        file_id,
        file_name,
        bool_and(sample is not null or not is_ipums) as has_sample_code
    from {{ ref('int_samples') }}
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
