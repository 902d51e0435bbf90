"""The rows of `life_table`: survivors and person-years from each table's first age."""

import numpy as np
import pyarrow as pa

from sojourn.core import DEAD, OUTSIDE_TARGET
from sojourn.core.survivors import follow
from sojourn.steps.chains import observed_chains
from sojourn.steps.inputs import Inputs
from sojourn.steps.rows import KEY, TEXT, Rows

RADIX = 100_000
COLUMNS = {
    **KEY,
    "target": TEXT,
    "origin": TEXT,
    "age": pa.int32(),
    "ever_in_target": pa.bool_(),
    "place": TEXT,
    "survivors": pa.float64(),
    "person_years": pa.float64(),
}


def survivors(inputs: Inputs) -> pa.Table:
    rows = Rows(COLUMNS)
    for table in inputs.life_tables() if "life_table" in inputs.study.extras else ():
        schedule, chains = table.pooled, observed_chains(table)
        steps = [chain.steps() for chain in chains]
        for name, target in table.targets.items():
            starts = RADIX * np.vstack([np.eye(len(target)), table.weights(target)])
            parts = [
                follow(
                    c.states(starts * share),
                    own,
                    c.schedule.closing_years,
                    target,
                    schedule.interval,
                )
                for c, own, share in zip(chains, steps, table.mixing[0], strict=True)
            ]
            alive, years = np.sum(parts, axis=0)
            # Leave out impossible rows: in the target but never there, or starting there but not
            # yet counted.
            possible = np.ones((len(starts), 1, 2, len(target) + 1), bool)
            possible[:, :, 0, np.append(target, False)] = False
            possible[np.append(target, False), :, 0] = False
            rows.add(
                schedule.key | {"target": name},
                {
                    "origin": [*inputs.places, OUTSIDE_TARGET],
                    "age": schedule.ages,
                    "ever_in_target": [False, True],
                    "place": [*inputs.places, DEAD],
                },
                {"survivors": alive, "person_years": years},
                where=possible,
            )
    return rows.table()
