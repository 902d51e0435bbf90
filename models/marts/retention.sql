-- depends_on: {{ ref('int_life_tables') }}
{{ estimates_by_age('retained') }}
