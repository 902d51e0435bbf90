-- depends_on: {{ ref('int_life_tables') }}
select measure, label, definition, unit from {{ ref('measure_definitions') }}
