from typing import Any

from sojourn.steps.inputs import Inputs
from sojourn.steps.pulls import pulls


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("int_problems")  # bad input stops the run there
    inputs = Inputs(
        dbt.ref("int_study"),
        places=dbt.ref("int_places"),
        origin_sizes=dbt.ref("int_origin_sizes"),
        flows=dbt.ref("int_flows"),
        schedules=dbt.ref("int_schedules"),
        mixing=dbt.ref("int_mixing"),
        vacant=dbt.ref("int_vacant"),
    )
    if "observed" in inputs.study.needs:
        inputs.tables.shares = dbt.ref("int_shares")
    if "scenarios" in inputs.study.needs:
        inputs.tables.scenarios = dbt.ref("int_scenarios")
    return pulls(inputs)
