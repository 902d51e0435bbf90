"""Why two answers differ: the parts that `answer_decomposition` is made from."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from sojourn.core import Mask, ratio
from sojourn.core.decomposition import COMPONENTS, Chain, contributions
from sojourn.steps.age_groups import Standard
from sojourn.steps.arrays import LifeTable
from sojourn.steps.backward import QUESTIONS
from sojourn.steps.chains import observed_chains
from sojourn.steps.coarse import TARGET, CoarseMap
from sojourn.steps.contrasts import MOST_TARGETS, pairs_of
from sojourn.steps.inputs import Inputs
from sojourn.steps.rows import Block

BY_AGE = {"leaving": "out_migration", "entering": "in_migration", "mortality": "mortality"}
MOST_STATES = 25  # with more, periods and subgroups too are compared on the coarse map
NODES = 8  # of the quadrature. What it misses is far less than a day, and goes to `other`
AT_ONCE = 1000  # states, over the pairs of chains that are worked together
_Job = tuple[dict[str, object], list[Chain], list[Chain]]  # the row's key, baseline and other


def reasons(inputs: Inputs) -> Iterator[Block]:
    """A place is set against one reference, so that any two differ by the difference of theirs."""
    pairs = pairs_of(inputs.tables.pairs.filter("perspective = 'period'"))
    has_places = 1 < len(inputs.targets) <= MOST_TARGETS
    if not (pairs or has_places):
        return
    is_whole = len(inputs.places) ** (1 + (inputs.study.model != "markov")) <= MOST_STATES
    whole, coarse = defaultdict[Any, dict](dict), defaultdict[Any, dict](dict)
    for table in (t for t in inputs.life_tables() if t.pooled.perspective == "period"):
        key, last = tuple(table.pooled.key.values()), table
        for name, target in table.targets.items():
            if is_whole and pairs:
                whole[key][name] = _chains(replace(table, targets={name: target}), name)
            if has_places or not is_whole:
                coarse[key][name] = _chains(CoarseMap(name, target).observed(table), name)

    jobs, tables = defaultdict[tuple, list[_Job]](list), whole if is_whole else coarse
    for columns, baseline, other in pairs:
        for name, target in inputs.targets.items():
            job = columns | {"target": name}, tables[baseline][name], tables[other][name]
            jobs[tuple(target if is_whole else TARGET)].append(job)
    for (perspective, year, subgroup), own in coarse.items() if has_places else ():
        about = {"comparison": "place", "perspective": perspective, "year": year}
        about |= {"subgroup": subgroup, "baseline_year": year, "baseline_subgroup": subgroup}
        middle = sorted(own.values(), key=_leaving)[len(own) // 2]
        jobs[tuple(TARGET)] += [(about | {"target": name}, middle, own[name]) for name in own]
    standard = Standard(inputs.tables.standard)
    for inside, alike in jobs.items():
        size = max(AT_ONCE // (len(alike[0][1]) * alike[0][1][0].starters.shape[-1]), 1)
        for at in range(0, len(alike), size):
            yield from _blocks(alike[at : at + size], np.array(inside), last, standard)


def _chains(table: LifeTable, name: str) -> list[Chain]:
    """The natives' comes first, so that two places' chains are paired like with like."""
    chains, positions = observed_chains(table), range(len(table.pooled.ages))
    came = np.array(
        [[own.arrivals(at, table.target_matrix)[0] for at in positions] for own in chains]
    )
    came = np.nan_to_num(ratio(came, came.sum(axis=(0, 2, 3), keepdims=True)))
    places = np.array(
        [[table.starters(at, inside) for inside in (True, False)] for at in positions]
    )
    found = {}
    for index, (value, own) in enumerate(zip(table.chains, chains, strict=True)):
        recent = np.array([own.starters(at) for at in positions])
        lived = places * table.mixing[:, index, None, :, None] * recent
        starters = np.concatenate([came[index, :, None], lived], axis=1).reshape(len(lived), 3, -1)
        found[value.partition("=")[2] != name or "!=" in value, value] = Chain(
            own.steps(with_deaths=False), own.schedule.deaths, own.schedule.closing_years, starters
        )
    return [found[key] for key in sorted(found)]


def _leaving(chains: list[Chain]) -> float:
    """Orders the coarse maps, by their residents' chances of being elsewhere an interval on."""
    moved = (
        step.forward(own.starters[at, 1:2]).reshape(2, -1)[1].sum()
        for own in chains
        for at, step in enumerate(own.steps)
    )
    return float(sum(moved))


def _blocks(
    jobs: list[_Job], target: Mask, table: LifeTable, standard: Standard
) -> Iterator[Block]:
    """`other` is here minus all the rest. The mart adds the contrast's own estimate to it."""
    owners, pairs = [], []
    for index, (_, *sides) in enumerate(jobs):
        for both in zip_longest(*sides):  # a chain that one side lacks has no starters there
            present = both[0] or both[1]
            pairs.append([own or present._replace(starters=0 * present.starters) for own in both])
            owners.append(index)
    weights = np.stack([standard.weights(table, question) for question in QUESTIONS])
    reward = table.pooled.interval / 2 * target
    _, by_chain = contributions(pairs, target, reward, 0 * reward, weights, NODES)
    ages, firsts = table.pooled.ages, dict(standard.first_ages)
    del firsts["all"]
    if (youngest := min(firsts.values(), default=ages[-1])) > ages[0]:
        firsts[f"{ages[0]}-{youngest - 1}"] = ages[0]
    names = sorted(firsts, key=firsts.__getitem__)
    is_at = np.eye(len(names))[np.searchsorted(sorted(firsts.values()), ages, "right") - 1]
    axes: dict[str, Any] = {"question": QUESTIONS, "age_group": standard.first_ages}
    for index, (key, *_) in enumerate(jobs):
        parts = by_chain[np.equal(owners, index)].sum(axis=0)  # (question, group, age, component)
        by_age = parts[..., [COMPONENTS.index(each) for each in BY_AGE.values()]].mT @ is_at
        yield Block(key, axes | {"component": BY_AGE, "at_ages": names}, {"estimate": by_age})
        starters = parts[..., COMPONENTS.index("start_weights")].sum(axis=-1)
        rest = np.stack([starters, -starters - by_age.sum(axis=(2, 3))], axis=-1)
        yield Block(key, axes | {"component": ["starters", "other"]}, {"estimate": rest})
