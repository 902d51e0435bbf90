from typing import Any

from sojourn.steps.inputs import Inputs
from sojourn.steps.ranges import ranges


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("int_checked")  # bad input stops the run there
    inputs = Inputs(
        dbt.ref("int_method"),
        places=dbt.ref("int_places"),
        origin_sizes=dbt.ref("int_origin_sizes"),
        shares=dbt.ref("int_shares"),
        flows=dbt.ref("int_flows"),
        schedules=dbt.ref("int_schedules"),
        mixing=dbt.ref("int_mixing"),
        vacant=dbt.ref("int_vacant"),
        pulls=dbt.ref("int_pulls"),
        standard=dbt.ref("int_standard"),
    )
    return ranges(inputs)
