"""The rows of `years_distribution` and `first_arrival`."""

from collections.abc import Iterator

import numpy as np

from sojourn.core import OUTSIDE_TARGET
from sojourn.core.chain import of_states
from sojourn.core.distributions import first_arrival, years_in_target
from sojourn.steps.chains import observed_chains
from sojourn.steps.inputs import Inputs
from sojourn.steps.rows import Block


def distributions(inputs: Inputs) -> Iterator[Block]:
    for table in inputs.life_tables() if "distributions" in inputs.study.extras else ():
        pooled, chains = table.pooled, observed_chains(table)
        steps = [chain.steps() for chain in chains]
        for name, target in table.targets.items():
            key = pooled.key | {"age": pooled.ages[0], "target": name}
            origins = {"origin": [*inputs.among(~target), OUTSIDE_TARGET]}
            starters = np.vstack([np.eye(len(target))[~target], table.weights(target)])

            own, arrivals = [], []
            for chain, its_steps in zip(chains, steps, strict=True):
                inside, closing = (
                    of_states(v, chain.memories) for v in (target, chain.schedule.closing_years)
                )
                starts = chain.states(np.eye(len(target)))
                totals, chances = years_in_target(its_steps, closing, inside, pooled.interval)
                own.append((totals, starts @ chances))
                arrivals.append(first_arrival(starts, its_steps, inside))
            years = np.unique(np.concatenate([totals for totals, _ in own]))
            aligned = [chances @ (totals[:, None] == years) for totals, chances in own]
            chances = starters @ table.mix(aligned)
            yield Block(key, {**origins, "years": years}, {"estimate": chances}, where=chances > 0)

            midpoints = np.add(pooled.ages[:-1], pooled.interval / 2)
            values = {"estimate": starters @ table.mix(arrivals)}
            yield Block(key, {**origins, "arrival_age": midpoints}, values)
