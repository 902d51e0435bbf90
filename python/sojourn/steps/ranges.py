"""The answers under other amounts of return than the study's."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sojourn.core import Floats
from sojourn.core.measures import headline_measures
from sojourn.steps.age_groups import Standard, among_the_living
from sojourn.steps.arrays import LifeTable
from sojourn.steps.backward import QUESTIONS, answers, at_first_age, outlooks, still_there
from sojourn.steps.chains import chain_shares, observed_chains
from sojourn.steps.inputs import Inputs
from sojourn.steps.rows import Block, of_measures

ENDS = {"with_less_return": 2 / 3, "with_more_return": 1.5}  # what multiplies the pull


def ranges(inputs: Inputs) -> Iterator[Block]:
    """A study under the papers' chain gets only the outsiders' measures under return migration."""
    if not inputs.study.has_persons:
        return
    standard, is_markov = Standard(inputs.tables.standard), inputs.study.model == "markov"
    for table in inputs.life_tables(model="return_migration"):
        is_followed = "still_here" in inputs.study.extras and table.pooled.perspective == "period"
        factors = {"return_migration": 1.0} if is_markov else ENDS
        yield from _of_table(table, factors, standard if is_followed and not is_markov else None)


def _of_table(
    table: LifeTable, factors: dict[str, float], standard: Standard | None
) -> Iterator[Block]:
    """Each factor is a replicate. With a `standard`, who is still there is followed too."""
    returns = table.pooled.returns
    assert returns
    chains = observed_chains(table, [returns._replace(factor=each) for each in factors.values()])
    presences = [chain.last_presence(table) for chain in chains if standard]
    years, sums = {}, defaultdict[str, Floats](lambda: np.zeros(()))
    for position, ahead in outlooks(table, chains, presences):
        if factors is ENDS:
            own = [each.years_in_targets for each in ahead]
            years[table.pooled.ages[position]] = answers(table, chains, position, own)
        if standard:
            arrivals = [chain.arrivals(position, table.target_matrix) for chain in chains]
            starters = [chain.starters(position) for chain in chains]
            people = arrivals, starters, chain_shares(table, chains, position), len(factors)
            for _, question, _, values in still_there(table, presences, position, *people):
                weights = standard.weights(table, question)[:, position]
                sums[question] = sums[question] + np.multiply.outer(weights, values)

    key, first = table.pooled.key, at_first_age(table, chains, ahead)
    for at, model in enumerate(factors):
        yield of_measures(table, {"model": model}, headline_measures(first, table.starters(), at))
    if years:
        axes = {"age": years, "question": QUESTIONS, "model": factors, "target": table.targets}
        yield Block(key, axes, {"estimate": np.stack(np.broadcast_arrays(*years.values()))})
    for question, own in sums.items() if standard else ():
        shares, _ = among_the_living(own)
        later = table.pooled.interval * np.arange(shares.shape[1])
        axes = {"age_group": standard.first_ages, "years_later": later, "target": table.targets}
        shares = np.broadcast_to(shares, (*shares.shape[:-1], len(factors)))
        yield Block(key | {"question": question}, axes | {"model": factors}, {"estimate": shares})
