"""The rows of `int_pulls`: each pull, solved once, and how far each scenario goes."""

from collections.abc import Iterator
from functools import partial

import pyarrow as pa

from sojourn.core.calibration import Solution, solve_five_to_one
from sojourn.steps.arrays import LifeTable, Returns
from sojourn.steps.inputs import Inputs
from sojourn.steps.rows import KEY, TEXT, Block, streamed
from sojourn.steps.scenarios import limits
from sojourn.steps.workers import in_order

PERSISTENCES = (0.5, 0.75, 0.9)  # `five_to_one` does not settle which
COLUMNS = KEY | dict.fromkeys(("target", "scenario", "place"), TEXT) | {"age": pa.int32()}
COLUMNS |= dict.fromkeys(("chance", "persistence", *Solution._fields), pa.float64())


@streamed(COLUMNS)
def pulls(inputs: Inputs) -> Iterator[Block]:
    """Each chain's own pull has no target. The others are for `history_sensitivity`."""
    study, returns = inputs.study, inputs.returns
    tables = inputs.life_tables(model="return_migration") if study.has_persons else ()
    periods = (table for table in tables if table.pooled.perspective == "period")
    shared = (study.model == "markov" and study.five_to_one) or 0
    jobs = (
        (None, partial(_solved, table, returns, study.persistence, shared)) for table in periods
    )
    for _, blocks in in_order(jobs, inputs.processes):
        yield from blocks
    yield from limits(inputs)


def _solved(table: LifeTable, returns: Returns, persistence: float, ratio: float) -> list[Block]:
    """With a `ratio` of five to one, also the pulls that the table's chains would share."""
    year, blocks = table.pooled.year, []
    censuses = {chain.subgroup: chain.censuses[year] for chain in table.chains.values()}
    for chain, census in censuses.items():
        found = census.solution(returns)._asdict() | {"persistence": persistence}
        blocks.append(Block(found | {"subgroup": chain}, {"year": [year]}, {}))
    people = [census.from_birth() for census in censuses.values()]
    for other in PERSISTENCES if ratio else ():
        found = solve_five_to_one(
            people, ratio, returns.memory._replace(persistence=other)
        )._asdict()
        found |= {"persistence": other, "subgroup": table.pooled.subgroup, "year": year}
        blocks.append(Block(found, {"target": list(table.targets)}, {}))
    return blocks
