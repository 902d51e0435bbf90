from typing import Any

from sojourn.steps.comparisons import contrasts


def model(dbt: Any, session: Any) -> Any:
    dbt.config(materialized="scratch_table")
    dbt.ref("int_life_tables")  # which saves the draws
    return contrasts(dbt.ref("int_study"), dbt.ref("int_pairs"), dbt.source("computed", "draws"))
