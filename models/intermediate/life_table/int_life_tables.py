from typing import Any

from sojourn.steps.computed import computed_tables, save_computed
from sojourn.steps.inputs import Inputs


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="scratch_table")
    inputs = Inputs(
        study=dbt.ref("int_study"),
        places=dbt.ref("int_places"),
        origin_sizes=dbt.ref("int_origin_sizes"),
        shares=dbt.ref("int_shares"),
        schedules=dbt.ref("int_schedules"),
        chains=dbt.ref("int_chains"),
        mixing=dbt.ref("int_mixing"),
        flows=dbt.ref("int_flows"),
        vacant=dbt.ref("int_vacant"),
        pairs=dbt.ref("int_pairs"),
        part_flows=dbt.ref("int_part_flows"),
        observed_shares=dbt.ref("int_observed_shares"),
        part_cells=dbt.ref("int_part_cells"),
        members=dbt.ref("int_members"),
    )
    return save_computed(session, computed_tables(inputs))
