-- The settings that the Python models read. A change to any other does not rebuild them.
select
    first_age, last_age, interval_years, age_at, closing, between_censuses, start_weights,
    age_at_choices, closing_choices, between_censuses_choices, start_weights_choices,
    condition_on, chain_trait, model, drawn_back, back, five_to_one, persistence, onward,
    smoothing, thin_cells, is_shrunk, extras, has_emigration,
    input_kind != 'transitions' as has_persons
from {{ ref('int_study') }}
