"""The rows of `life_table`: survivors and person-years from each table's first age."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from sojourn.core import ABROAD, DEAD, OUTSIDE_TARGET
from sojourn.core.survivors import emigrants, follow
from sojourn.steps.chains import observed_chains
from sojourn.steps.inputs import Inputs
from sojourn.steps.progress import Progress
from sojourn.steps.rows import Block

RADIX = 100_000
STATES_AT_ONCE = 200_000  # over all the origins that are followed together


def survivors(inputs: Inputs) -> Iterator[Block]:
    for table in inputs.life_tables() if "life_table" in inputs.study.extras else ():
        chains = [(chain, chain.steps()) for chain in observed_chains(table)]
        origins = np.array([*inputs.places, OUTSIDE_TARGET], object)
        groups = min(len(origins), 1 + len(origins) ** 2 * chains[0][0].memories // STATES_AT_ONCE)
        progress = Progress(len(table.targets) * groups)
        for (name, target), at in product(
            table.targets.items(), np.array_split(range(len(origins)), groups)
        ):
            starts = RADIX * np.vstack([np.eye(len(target)), table.weights(target)])[at]
            parts = [
                follow(
                    c.states(starts * share),
                    steps,
                    c.schedule.closing_years,
                    target,
                    table.pooled.interval,
                )
                for (c, steps), share in zip(chains, table.mixing[0], strict=True)
            ]
            alive, years = np.sum(parts, axis=0)
            gone = [DEAD, ABROAD][: 1 + inputs.study.has_emigration]
            if ABROAD in gone:
                pairs = zip(parts, chains, strict=True)
                abroad = sum(emigrants(own, c.schedule.exits) for (own, _), (c, _) in pairs)
                alive, years = (np.pad(each, [(0, 0)] * 3 + [(0, 1)]) for each in (alive, years))
                alive[..., -2:] += np.multiply.outer(abroad, [-1, 1])
            # Leave out impossible rows: in the target but never there, or starting there but not
            # yet counted.
            inside = np.append(target, [False] * len(gone))
            possible = np.ones((len(at), 1, 2, len(inside)), bool)
            possible[:, :, 0, inside] = possible[inside[at], :, 0] = False
            axes = {
                "origin": origins[at],
                "age": table.pooled.ages,
                "ever_in_target": [False, True],
            }
            values = {"survivors": alive, "person_years": years}
            key = table.pooled.key | {"target": name}
            yield Block(key, axes | {"place": [*inputs.places, *gone]}, values, possible)
            progress.add()
