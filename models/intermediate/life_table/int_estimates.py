from typing import Any

from sojourn.steps.estimates import estimates
from sojourn.steps.inputs import Inputs


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("int_checked")  # bad input stops the run there
    inputs = Inputs(
        dbt.ref("int_study"),
        places=dbt.ref("int_places"),
        origin_sizes=dbt.ref("int_origin_sizes"),
        flows=dbt.ref("int_flows"),
        schedules=dbt.ref("int_schedules"),
        mixing=dbt.ref("int_mixing"),
        vacant=dbt.ref("int_vacant"),
        pulls=dbt.ref("int_pulls"),
        standard=dbt.ref("int_standard"),
    )
    if "observed" in inputs.study.needs:
        inputs.tables.shares = dbt.ref("int_shares")
        inputs.tables.observed_shares = dbt.ref("int_observed_shares")
    if "scenarios" in inputs.study.needs:
        inputs.tables.scenarios = dbt.ref("int_scenarios")
    if "parts" in inputs.study.needs:
        inputs.tables.part_flows = dbt.ref("int_part_flows")
        inputs.tables.part_cells = dbt.ref("int_part_cells")
        inputs.tables.members = dbt.ref("int_members")
    return estimates(inputs)
