"""The answers under other amounts of return than the study's."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from sojourn.core import Floats
from sojourn.core.measures import headline_measures
from sojourn.steps.age_groups import Standard, among_the_living
from sojourn.steps.arrays import LifeTable
from sojourn.steps.backward import QUESTIONS, answers, at_first_age, outlooks, still_there
from sojourn.steps.chains import chain_shares, observed_chains
from sojourn.steps.inputs import Inputs
from sojourn.steps.rows import Block, of_measures
from sojourn.steps.workers import in_order

ENDS = {"with_less_return": 2 / 3, "with_more_return": 1.5}  # what multiplies the pull


def ranges(inputs: Inputs) -> Iterator[Block]:
    """A study under the papers' chain gets only the outsiders' measures under return migration."""
    if not inputs.study.has_persons:
        return
    study, standard = inputs.study, Standard(inputs.tables.standard)
    factors = {"return_migration": 1.0} if study.model == "markov" else ENDS
    is_followed = factors is ENDS and "still_here" in study.extras
    work = partial(_of_table, factors, standard if is_followed else None)
    jobs = ((None, partial(work, table)) for table in inputs.life_tables(model="return_migration"))
    for _, blocks in in_order(jobs, inputs.processes):
        yield from blocks


def _of_table(
    factors: dict[str, float], standard: Standard | None, table: LifeTable
) -> list[Block]:
    """Each factor is a replicate of the chains. With a `standard`, also who is still there."""
    returns = table.pooled.returns
    assert returns
    chains = observed_chains(table, [returns._replace(factor=n) for n in factors.values()])
    is_followed = standard and table.pooled.perspective == "period"
    presences = [chain.last_presence(table) for chain in chains if is_followed]
    years, sums = {}, defaultdict[str, Floats](lambda: np.zeros(()))
    for position, ahead in outlooks(table, chains, presences):
        if factors == ENDS:
            own = [each.years_in_targets for each in ahead]
            years[table.pooled.ages[position]] = answers(table, chains, position, own)
        if standard and presences:
            arrivals = [chain.arrivals(position, table.target_matrix) for chain in chains]
            starters = [chain.starters(position) for chain in chains]
            people = arrivals, starters, chain_shares(table, chains, position), len(ENDS)
            for _, question, _, values in still_there(table, presences, position, *people):
                weights = standard.weights(table, question)[:, position]
                sums[question] = sums[question] + np.multiply.outer(weights, values)
    first = at_first_age(table, chains, ahead)
    blocks = [
        of_measures(table, {"model": model}, headline_measures(first, table.starters(), at))
        for at, model in enumerate(factors)
    ]
    if years:
        axes = {
            "age": list(years),
            "question": QUESTIONS,
            "model": factors,
            "target": table.targets,
        }
        values = np.stack(np.broadcast_arrays(*years.values()))
        blocks.append(Block(table.pooled.key, axes, {"estimate": values}))
    return [*blocks, *(_still_there(table, sums, standard) if standard else ())]


def _still_there(table: LifeTable, sums: dict[str, Floats], standard: Standard) -> Iterator[Block]:
    for question, total in sums.items():
        shares, _ = among_the_living(total)
        later = table.pooled.interval * np.arange(shares.shape[1])
        axes = {"age_group": standard.first_ages, "years_later": later, "target": table.targets}
        ends = {"estimate": np.broadcast_to(shares, (*shares.shape[:-1], len(ENDS)))}
        yield Block(table.pooled.key | {"question": question}, axes | {"model": ENDS}, ends)
