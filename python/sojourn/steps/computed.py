"""What the model int_life_tables computes: the tables of the source `computed`."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import pyarrow as pa
from threadpoolctl import threadpool_limits

from sojourn.steps import expectancies
from sojourn.steps.comparisons import decomposition
from sojourn.steps.corrections import with_return
from sojourn.steps.distributions import distributions
from sojourn.steps.history import birthplace_shares, history, pulls
from sojourn.steps.inputs import Inputs
from sojourn.steps.sensitivity import sensitivity
from sojourn.steps.survivors import survivors

Makers = Mapping[str, Callable[[], pa.Table]]


def computed_tables(inputs: Inputs) -> Makers:
    """Each is made when it is called for, once. `history` may refuse the study, so it is first."""
    steps = [history, with_return, pulls, birthplace_shares]
    steps += [survivors, distributions, decomposition, sensitivity]

    @cache
    def together() -> dict[str, pa.Table]:
        tables = expectancies.expectancies(inputs)
        inputs.forget()  # these come last, and the marts need the memory
        return tables

    def take(name: str) -> pa.Table:
        return together().pop(name)

    alone = {step.__name__: partial(step, inputs) for step in steps}
    return alone | {name: partial(take, name) for name in expectancies.TABLES}


def save_computed(session: Any, tables: Makers) -> pa.Table:
    """A dbt model has one table, so the model's own is only the list of these."""
    sizes = []
    for name, make in tables.items():
        with threadpool_limits(1):  # the matrices are too small to gain from more
            session.register("computed", make())
        query = f"create or replace table scratch.raw.{name} as from computed"
        sizes.append(session.execute(query).fetchone()[0])
        session.unregister("computed")
    pa.default_memory_pool().release_unused()
    return pa.table({"table_name": list(tables), "row_count": sizes})
