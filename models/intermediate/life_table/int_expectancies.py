from typing import Any

from sojourn.model.arrays import Inputs
from sojourn.model.expectancies import expectancies
from sojourn.model.replication import Replicator


def model(dbt: Any, session: Any) -> Any:
    inputs = Inputs(
        study=dbt.ref("int_study"),
        places=dbt.ref("int_places"),
        origins=dbt.ref("int_origins"),
        shares=dbt.ref("int_shares"),
        schedules=dbt.ref("int_schedules"),
    )
    replicator = Replicator(inputs, dbt.ref("int_part_flows"), dbt.ref("int_observed_shares"))
    return expectancies(inputs, replicator)
