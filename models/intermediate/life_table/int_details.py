from typing import Any

from sojourn.steps.details import details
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
        pairs=dbt.ref("int_pairs"),
        chains=dbt.ref("int_chains"),
    )
    if "observed" in inputs.study.needs:
        inputs.tables.shares = dbt.ref("int_shares")
    return details(inputs)
