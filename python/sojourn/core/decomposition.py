"""Splits the difference between two life tables by age and by kind of probability.

All probabilities are moved along a straight line from one table to the other, and each is credited
with the integral of its partial derivative: the line-integral method of Horiuchi and colleagues.
The measures are polynomials along that line, so Gauss-Legendre quadrature makes the sum exact.
"""

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from sojourn.core import Floats, Mask, ratio
from sojourn.core.chain import Step, of_states

COMPONENTS = ("in_migration", "out_migration", "other_moves", "mortality", "start_weights")
DECOMPOSED = ("years_in_target", "probability_ever_in_target", "years_in_target_per_migrant")
_gauss_legendre = cache(np.polynomial.legendre.leggauss)


class Chain(NamedTuple):
    steps: Sequence[Step]  # of survivors: they have no deaths
    deaths: Floats  # (age, place)
    closing_years: Floats  # (place,)
    starters: Floats  # (age, question, state), from the first age, for as many as have any


def decompose(pairs: Sequence[tuple[Chain, Chain]], target: Mask, interval: float) -> Floats:
    """Contributions to other − baseline: (measure, age, component), see DECOMPOSED and COMPONENTS.

    Each pair is one chain of a mixture, in the baseline and in the other table. There is one more
    age than there are intervals; the last holds the closing years.
    """

    def total(reward: Floats, prize: Floats) -> Iterator[Floats]:
        nodes = len(pairs[0][0].steps) + 1
        found = contributions(pairs, target, reward, prize, np.ones((1, 1, 1)), nodes)
        return (each.sum(axis=0)[0, 0] for each in found)

    none = np.zeros(len(target))
    years, year_parts = total(interval / 2 * target, none)
    ever, ever_parts = total(none, target * 1.0)
    # Δ(Y/h) = mean(1/h)·ΔY − mean(Y)·Δh / (h₁h₂), exactly.
    inverse = ratio(np.ones(2), ever)
    per_migrant = inverse.mean() * year_parts - years.mean() * inverse.prod() * ever_parts
    return np.stack([year_parts, ever_parts, per_migrant])


def _expected(step: Step, gain: Floats) -> Floats:
    """(node, pair, state)."""
    return step.back(gain.transpose(1, 2, 0)).transpose(2, 0, 1)


def _as_replicates(*steps: Any) -> Step:
    names = (each.name for each in fields(steps[0]) if np.ndim(getattr(steps[0], each.name)) == 3)
    stacked = {name: np.concatenate([getattr(step, name) for step in steps]) for name in names}
    return replace(steps[0], **stacked)


def contributions(
    pairs: Sequence[Sequence[Chain]],
    target: Mask,
    reward: Floats,
    prize: Floats,
    weights: Floats,
    nodes: int,
) -> tuple[Floats, Floats]:
    """The measure (pair, question, group, table), and its parts (..., age, component).

    By place, a person earns `reward` at each end of an interval, or `prize`, which ends the count.
    weights: (question, group, age), of each age's starters in each group's mean.
    """
    sides = list(zip(*pairs, strict=True))
    steps = [list(map(_as_replicates, *(chain.steps for chain in side))) for side in sides]
    starters = [np.stack([chain.starters for chain in side], axis=2) for side in sides]
    points, node_weights = _gauss_legendre(nodes)
    # The baseline and the other table are added as nodes of weight 0, to get their own values.
    line = np.append((points + 1) / 2, [0, 1])[:, None, None]
    node_weights = np.append(node_weights / 2, [0, 0])[:, None, None]
    spread = partial(of_states, memories=starters[0].shape[-1] // len(target), axis=-1)
    reward, prize, ages = spread(reward), spread(prize), len(steps[0])
    counting = prize == 0
    deaths = [spread(np.stack([chain.deaths for chain in side], axis=1)) for side in sides]
    closing = [spread(np.stack([c.closing_years for c in side])) * (reward > 0) for side in sides]

    def along(old: Floats, new: Floats) -> Floats:
        return old + line * (new - old)

    # By age, (node, pair, state): the worth of being there, and of surviving the interval there.
    values, expected = [along(*closing) + prize], list[Floats]()
    for age in reversed(range(ages)):
        expected.insert(0, along(*(_expected(own[age], reward + values[0]) for own in steps)))
        surviving = 1 - along(deaths[0][age], deaths[1][age])
        values.insert(0, counting * (reward + surviving * expected[0]) + prize)

    shape = len(pairs), *weights.shape[:2]
    ends, parts = np.zeros((*shape, 2)), np.zeros((*shape, ages + 1, len(COMPONENTS)))
    people = np.zeros((*shape[1:], *values[0].shape))  # (question, group, node, pair, state)
    kinds = ~target[:, None] & target, target[:, None] & ~target, target[:, None] == target
    for age, value in enumerate(values):
        if age < weights.shape[-1]:
            old, new, weight = starters[0][age], starters[1][age], weights[..., age]
            entering = along(old[:, None], new[:, None])
            people += weight[..., None, None, None] * entering[:, None]
            ends += np.einsum("qg,qnps,nps->pqgn", weight, entering[:, -2:], value[-2:])
            mean = (node_weights * value).sum(axis=0)
            parts[..., age, 4] = np.einsum("qg,qps,ps->pqg", weight, new - old, mean)
        if age == ages:
            break
        surviving, effects = counting * (1 - along(deaths[0][age], deaths[1][age])), []
        for kind in kinds:  # a larger share moving from i to j is a smaller share staying in i
            old, new = (_expected(own[age].scaled(kind), reward + values[age + 1]) for own in steps)
            effects.append(surviving * (new - old))
        effects.append(counting * expected[age] * (deaths[0][age] - deaths[1][age]))
        by_pair = people.transpose(3, 0, 1, 2, 4).reshape(len(pairs), -1, value[:, 0].size)
        weighted = (
            (node_weights * np.array(effects)).transpose(2, 1, 3, 0).reshape(len(pairs), -1, 4)
        )
        parts[..., age, :4] = (by_pair @ weighted).reshape(*shape, 4)
        people *= surviving
        people = along(*(own[age].forward(people) for own in steps))
    parts[..., ages, 3] = np.einsum("qgnps,ps->pqg", node_weights * people, closing[1] - closing[0])
    return ends, parts
