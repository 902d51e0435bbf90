-- Every mart depends on this model and on int_life_tables, so an error in either leaves the
-- results as they were.
with found as (
    select * from {{ source('input', 'reader_notes') }}
    union all
    select * from {{ ref('int_sample_problems') }}
    union all
    select * from {{ ref('int_area_problems') }}
    union all
    select * from {{ ref('int_coverage_problems') }}
    union all
    select * from {{ ref('int_overlap_problems') }}
    union all
    select * from {{ ref('int_flow_problems') }}
    union all
    select * from {{ ref('int_transition_problems') }}
    union all
    select * from {{ ref('int_selection_problems') }}
    union all
    select * from {{ ref('int_filter_problems') }}
    union all
    select * from {{ ref('int_mortality_problems') }}
    union all
    select * from {{ ref('int_margin_problems') }}
    union all
    select * from {{ ref('int_estimate_problems') }}
    union all
    select * from {{ ref('int_thinness_problems') }}
    union all
    select * from {{ ref('int_stream_problems') }}
    union all
    select * from {{ ref('int_separation_problems') }}
),

worded as (
    select * from {{ worded('found') }}
),

-- One fault often causes others further on, so only the earliest is shown.
first_error as (
    select first(message order by gravity, message) as shown from worded
    where severity = 'error'
)

select
    message_id, gravity, size, kind, for_readers,
    if(shown is null, message, error(shown)) as message
from worded
cross join first_error
