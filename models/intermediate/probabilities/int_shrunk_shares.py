from typing import Any

from sojourn.steps.censuses import Censuses, shrunk_rows


def model(dbt: Any, session: Any) -> Any:
    dbt.ref("int_problems")  # bad input stops the run there
    censuses = Censuses(
        study=dbt.ref("int_study"),
        places=dbt.ref("int_place_names"),
        subgroups=dbt.ref("int_subgroups"),
        origin_sizes=dbt.ref("int_origin_sizes"),
        flows=dbt.ref("int_flows"),
    )
    return shrunk_rows(censuses)
