from typing import Any

from sojourn.steps.contrasts import contrasts


def model(dbt: Any, session: Any) -> Any:
    estimates, answers = dbt.ref("int_estimates"), dbt.ref("int_answers")
    return contrasts(dbt.ref("int_study"), dbt.ref("int_pairs"), estimates, answers)
