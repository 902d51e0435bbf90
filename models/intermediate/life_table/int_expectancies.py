from typing import Any

from sojourn.model.expectancies import expectancies
from sojourn.model.inputs import Inputs


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("int_problems")  # bad input stops the run there
    inputs = Inputs(
        study=dbt.ref("int_study"),
        places=dbt.ref("int_places"),
        origins=dbt.ref("int_origins"),
        shares=dbt.ref("int_shares"),
        schedules=dbt.ref("int_schedules"),
    )
    return expectancies(inputs)
