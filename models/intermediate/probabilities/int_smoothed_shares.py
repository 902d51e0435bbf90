from typing import Any

from sojourn.steps.smoothing import smoothed_shares


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("int_problems")  # bad input stops the run there
    return smoothed_shares(
        dbt.ref("int_study"), dbt.ref("int_place_names"), dbt.ref("int_observed_shares")
    )
