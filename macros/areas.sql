{# A PUMA or a migration PUMA as a code of int_state_places, clear of the states' own. #}
{% macro area_code(kind, state, code) -%}
    ({{ 100 if kind == 'puma' else 200 }} + {{ state }}) * 1000000 + {{ code }}
{%- endmacro %}
