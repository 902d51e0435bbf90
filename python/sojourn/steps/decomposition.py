"""Why two life tables differ: the rows of `decomposition`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sojourn.core import Mask
from sojourn.core.decomposition import COMPONENTS, DECOMPOSED, Chain, decompose
from sojourn.steps import chains
from sojourn.steps.arrays import LifeTable
from sojourn.steps.contrasts import pairs_of
from sojourn.steps.inputs import Inputs
from sojourn.steps.progress import Progress
from sojourn.steps.rows import Block


def decomposition(inputs: Inputs) -> Iterator[Block]:
    if not (pairs := pairs_of(inputs.tables.pairs.filter("is_decomposed"))):
        return
    tables = {
        (*table.pooled.key.values(), name): table
        for table in inputs.life_tables()
        for name in table.targets
    }
    progress = Progress(len(pairs))
    for columns, *keys in pairs:
        for name, target in inputs.targets.items():
            both = [tables[(*key, name)] for key in keys]
            values = sorted({value for table in both for value in table.chains} - {""}) or [""]
            old, new = (_chains(table, values, target) for table in both)
            first = both[0].pooled
            parts = decompose(list(zip(old, new, strict=True)), target, first.interval)
            applies = np.ones(parts.shape[1:], bool)
            applies[-1] = [first.is_closed and part == "mortality" for part in COMPONENTS]
            applies[:, COMPONENTS.index("start_weights")] = False
            starts_differ = both[0].by_population or len(values) > 1 or bool(first.returns)
            applies[0, COMPONENTS.index("start_weights")] = starts_differ
            axes: dict[str, Any] = {
                "measure": DECOMPOSED,
                "age": first.ages,
                "component": COMPONENTS,
            }
            yield Block(columns | {"target": name}, axes, {"estimate": parts}, where=applies)
        progress.add()


def _chains(table: LifeTable, values: list[str], target: Mask) -> Iterator[Chain]:
    """A chain for each value of the trait. A missing one gets the pooled moves and no starters."""
    shares = dict(zip(table.chains, table.mixing[0], strict=True))
    lacking = shares[""] / len(values) if "" in shares else 0
    for value in values:
        chain = chains.Chain.observed(schedule := table.chains.get(value, table.pooled))
        starters = chain.states(table.weights(target) * shares.get(value, lacking))
        steps = chain.steps(with_deaths=False)
        yield Chain(steps, schedule.deaths, schedule.closing_years, starters[None, None])
