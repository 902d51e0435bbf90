with study as (
    select filter_values from {{ ref('int_settings') }}
)

select
    counts.file_id,
    files.file_name,
    year,
    sample,
    step,
    sum(records) as records,
    sum(persons) as persons,
    coalesce(sum(bad_weights) filter ({{ passes_where('study') }}), 0) as bad_weights,
    sum(bad_replicate_weights) as bad_replicate_weights,
    coalesce(sum(records) filter (household_group is null), 0) as records_in_no_group,
    bool_or(has_stayers) is true as has_stayers,
    min(youngest) as youngest,
    max(oldest) as oldest,
    coalesce(bit_or(origin_bits), 0) as origin_bits,
    coalesce(bit_or(residence_bits), 0) as residence_bits,
    step not in ('sample not chosen', 'migration question not asked') as is_used
from {{ ref('int_counts') }} as counts
inner join {{ source('input', 'extract_files') }} as files on counts.file_id = files.file_id
cross join study
group by all
