"""The answers under other amounts of return than the study's."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sojourn.core import Floats
from sojourn.core.measures import headline_measures
from sojourn.steps.age_groups import Standard, among_the_living
from sojourn.steps.arrays import LifeTable
from sojourn.steps.backward import QUESTIONS, answers, at_first_age, outlooks, still_there
from sojourn.steps.chains import Chain, chain_shares, observed_chains
from sojourn.steps.inputs import Inputs
from sojourn.steps.rows import Block, of_measures

ENDS = {"with_less_return": 2 / 3, "with_more_return": 1.5}  # what multiplies the pull


def ranges(inputs: Inputs) -> Iterator[Block]:
    """A study under the papers' chain gets only the outsiders' measures under return migration."""
    if not inputs.study.has_persons:
        return
    study, standard = inputs.study, Standard(inputs.tables.standard)
    factors = {"return_migration": 1.0} if study.model == "markov" else ENDS
    is_followed = factors is ENDS and "still_here" in study.extras
    for table in inputs.life_tables(model="return_migration"):
        returns = table.pooled.returns
        assert returns
        chains = observed_chains(table, [returns._replace(factor=n) for n in factors.values()])
        yield from _years(table, chains, factors)
        if is_followed and table.pooled.perspective == "period":
            yield from _still_there(table, chains, standard)


def _years(table: LifeTable, chains: list[Chain], factors: dict[str, float]) -> Iterator[Block]:
    """Each factor is a replicate of the chains."""
    years = {}
    for position, ahead in outlooks(table, chains):
        if factors is ENDS:
            own = [each.years_in_targets for each in ahead]
            years[table.pooled.ages[position]] = answers(table, chains, position, own)
    first = at_first_age(table, chains, ahead)
    for at, model in enumerate(factors):
        yield of_measures(table, {"model": model}, headline_measures(first, table.starters(), at))
    if years:
        axes = {"age": years, "question": QUESTIONS, "model": factors, "target": table.targets}
        values = np.stack(np.broadcast_arrays(*years.values()))
        yield Block(table.pooled.key, axes, {"estimate": values})


def _still_there(table: LifeTable, chains: list[Chain], standard: Standard) -> Iterator[Block]:
    presences = [chain.last_presence(table) for chain in chains]
    sums, last = defaultdict[str, Floats](lambda: np.zeros(())), len(table.pooled.intervals)
    for position in reversed(range(last + table.pooled.is_closed)):
        for chain, presence in zip(chains, presences, strict=True) if position < last else ():
            own = chain.schedule
            presence.step_back(chain.step(position), own.deaths[position], own.exits[position])
        arrivals = [chain.arrivals(position, table.target_matrix) for chain in chains]
        starters = [chain.starters(position) for chain in chains]
        people = arrivals, starters, chain_shares(table, chains, position), len(ENDS)
        for _, question, _, values in still_there(table, presences, position, *people):
            weights = standard.weights(table, question)[:, position]
            sums[question] = sums[question] + np.multiply.outer(weights, values)
    for question, total in sums.items():
        shares, _ = among_the_living(total)
        later = table.pooled.interval * np.arange(shares.shape[1])
        axes = {"age_group": standard.first_ages, "years_later": later, "target": table.targets}
        ends = {"estimate": np.broadcast_to(shares, (*shares.shape[:-1], len(ENDS)))}
        yield Block(table.pooled.key | {"question": question}, axes | {"model": ENDS}, ends)
