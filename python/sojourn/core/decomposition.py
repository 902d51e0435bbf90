"""Splits the difference between two life tables by age and by kind of probability.

All probabilities are moved along a straight line from one table to the other, and each is credited
with the integral of its partial derivative: the line-integral method of Horiuchi and colleagues.
The measures are polynomials along that line, so Gauss-Legendre quadrature makes the sum exact.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from sojourn.core import Floats, Mask, ratio

COMPONENTS = ("in_migration", "out_migration", "other_moves", "mortality", "start_weights")
DECOMPOSED = ("years_in_target", "probability_ever_in_target", "years_in_target_per_migrant")
_gauss_legendre = cache(np.polynomial.legendre.leggauss)


class Chain(NamedTuple):
    shares: Floats  # (age, origin, destination)
    deaths: Floats  # (age, origin)
    closing_years: Floats  # (place,)
    weights: Floats  # (place,): the starters


def side_by_side(chains: list[Chain]) -> Chain:
    """One chain whose places are those of each in turn, with no moves from one's to another's."""
    places = len(chains[0].weights)
    shares = np.zeros((len(chains[0].shares), *(len(chains) * places,) * 2))
    for index, chain in enumerate(chains):
        own = slice(index * places, (index + 1) * places)
        shares[:, own, own] = chain.shares
    _, *others = zip(*chains, strict=True)
    return Chain(shares, *(np.concatenate(values, axis=-1) for values in others))


def decompose(baseline: Chain, other: Chain, target: Mask, interval: float) -> Floats:
    """Contributions to other − baseline: (measure, age, component), see DECOMPOSED and COMPONENTS.

    There is one more age than there are intervals; the last holds the closing years.
    """
    none = np.zeros(len(target))
    years, year_parts = _contributions(baseline, other, target, interval / 2 * target, none)
    ever, ever_parts = _contributions(baseline, other, target, none, target * 1.0)
    # Δ(Y/h) = mean(1/h)·ΔY − mean(Y)·Δh / (h₁h₂), exactly.
    inverse = ratio(np.ones(2), ever)
    per_migrant = inverse.mean() * year_parts - years.mean() * inverse.prod() * ever_parts
    return np.stack([year_parts, ever_parts, per_migrant])


def _contributions(
    baseline: Chain, other: Chain, target: Mask, reward: Floats, prize: Floats
) -> tuple[Floats, Floats]:
    """The measure in both tables, and the contributions (age, component).

    By place, a person earns `reward` at each end of an interval, or `prize`, which ends the count.
    """
    ages = len(baseline.shares)
    nodes, node_weights = _gauss_legendre(ages + 1)
    line = np.append((nodes + 1) / 2, [0, 1])  # the two ends ride along with no weight
    node_weights = np.append(node_weights / 2, [0, 0])
    change = Chain(*(new - old for old, new in zip(baseline, other, strict=True)))
    counting, closes = prize == 0, reward > 0

    def along(old: Floats, by: Floats) -> Floats:
        return old + np.multiply.outer(line, by)

    value = along(baseline.closing_years, change.closing_years) * closes + prize
    # By age, (node, destination): what being there at the end of the interval is worth.
    gains: list[Floats] = []
    for age in reversed(range(ages)):
        gains.insert(0, reward + value)
        expected = gains[0] @ baseline.shares[age].T + line[:, None] * (
            gains[0] @ change.shares[age].T
        )
        value = (
            counting * (reward + (1 - along(baseline.deaths[age], change.deaths[age])) * expected)
            + prize
        )

    people = along(baseline.weights, change.weights)
    ends = (people * value).sum(axis=1)[-2:]
    parts = np.zeros((ages + 1, len(COMPONENTS)))
    parts[0, 4] = node_weights @ value @ change.weights
    kinds = np.stack(
        [~target[:, None] & target, target[:, None] & ~target, target[:, None] == target]
    )
    for age, gain in enumerate(gains):
        people = people * counting
        living = people * (1 - along(baseline.deaths[age], change.deaths[age]))
        # A larger share moving from i to j is a smaller share staying in i.
        weighted = node_weights[:, None] * living
        slope = weighted.T @ gain - (weighted * gain).sum(axis=0)[:, None]
        parts[age, :3] = (kinds * slope * change.shares[age]).sum(axis=(1, 2))
        expected = gain @ baseline.shares[age].T + line[:, None] * (gain @ change.shares[age].T)
        parts[age, 3] = -node_weights @ (people * expected) @ change.deaths[age]
        people = living @ baseline.shares[age] + line[:, None] * (living @ change.shares[age])
    parts[ages, 3] = node_weights @ people @ (change.closing_years * closes)
    return ends, parts
