"""The rows of `int_pulls`: each pull, solved once, and how far each scenario goes."""

from collections.abc import Iterator

import pyarrow as pa

from sojourn.core.calibration import Solution, solve_five_to_one
from sojourn.steps.inputs import Inputs
from sojourn.steps.rows import KEY, TEXT, Block, streamed
from sojourn.steps.scenarios import limits

PERSISTENCES = (0.5, 0.75, 0.9)  # `five_to_one` does not settle which
COLUMNS = KEY | dict.fromkeys(("target", "scenario", "place"), TEXT) | {"age": pa.int32()}
COLUMNS |= dict.fromkeys(("chance", "persistence", *Solution._fields), pa.float64())


@streamed(COLUMNS)
def pulls(inputs: Inputs) -> Iterator[Block]:
    """Each chain's own pull has no target. The others are for `history_sensitivity`."""
    study, returns = inputs.study, inputs.returns
    shares_one = study.model == "markov" and study.five_to_one
    for table in inputs.life_tables(model="return_migration") if study.has_persons else ():
        if table.pooled.perspective != "period":
            continue
        year = table.pooled.year
        censuses = {chain.subgroup: chain.censuses[year] for chain in table.chains.values()}
        for chain, census in censuses.items():
            found = census.solution(returns)._asdict() | {"persistence": study.persistence}
            yield Block(found | {"subgroup": chain}, {"year": [year]}, {})
        for persistence in PERSISTENCES if shares_one else ():
            people = [census.from_birth() for census in censuses.values()]
            memory = returns.memory._replace(persistence=persistence)
            found = solve_five_to_one(people, study.five_to_one, memory)._asdict()
            found |= {"persistence": persistence, "subgroup": table.pooled.subgroup, "year": year}
            yield Block(found, {"target": list(table.targets)}, {})
    yield from limits(inputs)
