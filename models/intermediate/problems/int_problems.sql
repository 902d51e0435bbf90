with found as (
    select * from {{ source('input', 'reader_notes') }}
    {% if needs('records') %}
        union all
        select * from {{ ref('int_label_problems') }}
        union all
        select * from {{ ref('int_sample_problems') }}
    {% endif %}
    {% if needs('areas') %}
        union all
        select * from {{ ref('int_area_problems') }}
    {% endif %}
    union all
    select * from {{ ref('int_coverage_problems') }}
    {% if needs('records') %}
        union all
        select * from {{ ref('int_overlap_problems') }}
    {% endif %}
    union all
    select * from {{ ref('int_flow_problems') }}
    {% if needs('transitions') %}
        union all
        select * from {{ ref('int_transition_problems') }}
    {% endif %}
    union all
    select * from {{ ref('int_selection_problems') }}
    union all
    select * from {{ ref('int_filter_problems') }}
    union all
    select * from {{ ref('int_mortality_problems') }}
    {% if needs('margins') %}
        union all
        select * from {{ ref('int_margin_problems') }}
    {% endif %}
    union all
    select * from {{ ref('int_abroad_problems') }}
    union all
    select * from {{ ref('int_estimate_problems') }}
    union all
    select * from {{ ref('int_thinness_problems') }}
    union all
    select * from {{ ref('int_stream_problems') }}
    union all
    select * from {{ ref('int_extras_problems') }}
    union all
    select * from {{ ref('int_separation_problems') }}
)

select * from {{ unless_refused('found') }}
