"""Finds the pull of return migration at which a census has an assumed amount of return."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sojourn.core import Floats, ratio
from sojourn.core.return_migration import Memory, Returning

SPAN = 5  # years, for `five_to_one`
_NUDGE = 1e-4


class Population(NamedTuple):
    """A census's people and their moves at every age from 0."""

    shares: Sequence[Floats]  # by age, (replicate, origin, destination)
    persons: Floats  # (age, origin)


def without_gaps(persons: Floats) -> Floats:
    """(age, place). Where no one is seen, the place gets its usual share of that age's people.

    An age at which no one is seen anywhere gets as many people as the ages beside it.
    """
    totals = persons.sum(axis=1)
    if not (seen := np.flatnonzero(totals)).size:
        return persons
    usual = np.interp(np.arange(len(totals)), seen, totals[seen])
    return np.where(persons > 0, persons, np.outer(usual, persons.sum(axis=0) / totals.sum()))


class Remembered:
    """A census advanced from birth under one pull for each replicate."""

    def __init__(self, population: Population, pull: Floats, memory: Memory) -> None:
        self.population, self.pull, self.memory = population, pull, memory
        places = population.persons.shape[1]
        at_birth, elsewhere = memory.at_birth(places)[None], 1 - np.eye(places)
        self.recent: list[Floats] = [at_birth]  # by age, (replicate, place, memory): shares
        arrivals, movers, returners = 0 * elsewhere[None], np.zeros(1), np.zeros(1)
        self.is_short = np.zeros(places, bool)  # at some age, in the first replicate
        for age, shares in enumerate(population.shares):
            step, persons = self.step(age), population.persons[age, :, None]
            self.is_short |= step.is_short[0] & (persons[:, 0] > 0)
            movers = movers + arrivals.sum(axis=(1, 2))
            returners = returners + (arrivals * step.getting_back).sum(axis=(1, 2))
            arrivals = (shares * (persons * elsewhere)).mT
            people = step.advance(persons * self.recent[age])
            totals = people.sum(axis=-1, keepdims=True)
            people /= totals + (totals == 0)
            if not totals.all():
                people += at_birth * (totals == 0)
            self.recent.append(people)
        # (replicate,): the share of movers who are back one interval later
        self.back = np.nan_to_num(ratio(returners, movers))

    def step(self, age: int) -> Returning:
        return Returning.of(
            self.population.shares[age], self.recent[age], self.pull, self.memory.persistence
        )

    def migrants(self) -> Floats:
        """Those who are in another place after five years, and after one, in a one-year chain."""
        steps = [self.step(age) for age in range(len(self.population.shares))]
        elsewhere, counts = ~np.eye(len(steps[0].alive), dtype=bool), np.zeros(SPAN)
        for age in range(len(steps) - SPAN + 1):
            people: Floats = ~elsewhere[..., None] * (
                self.population.persons[age, :, None] * self.recent[age]
            )
            for year in range(SPAN):
                people = steps[age + year].advance(people)
                if year in (0, SPAN - 1):
                    counts[year] += people.sum(axis=-1)[elsewhere].sum()
        return counts[[-1, 0]]


class Solution(NamedTuple):
    pull: float
    reached: float  # the `back` or `five_to_one` that it gives
    limits: tuple[float, float]  # those with no pull and with the strongest


def _solve(measure: Callable[[float], float], wanted: float) -> Solution:
    """Finds the pull at which `measure` meets its goal.

    `measure` rises with the pull. If no pull reaches the goal, the nearest limit is used.
    """
    least, most = limits = measure(0), measure(1)
    if wanted <= least or most <= least:
        return Solution(0, least, limits)
    if wanted >= most:
        return Solution(1, most, limits)
    # The Illinois method: a secant that always keeps the root between its ends.
    old, old_gap, new, gap = 1.0, most - wanted, 0.0, least - wanted
    while abs(gap) > 1e-10 and abs(new - old) > 1e-12:
        guess = new - gap * (new - old) / (gap - old_gap)
        guess_gap = measure(guess) - wanted
        old, old_gap = (new, gap) if guess_gap * gap < 0 else (old, old_gap / 2)
        new, gap = guess, guess_gap
    return Solution(float(new), wanted, limits)


def _at(population: Population, pull: float, memory: Memory) -> Remembered:
    return Remembered(population, np.array([pull]), memory)


def solve_back(population: Population, back: float, memory: Memory) -> Solution:
    return _solve(lambda pull: _at(population, pull, memory).back[0], back)


def solve_five_to_one(
    populations: Sequence[Population], five_to_one: float, memory: Memory
) -> Solution:
    """One pull for all the populations, at which together they have the ratio."""

    def falling(pull: float) -> float:
        five, one = np.sum([_at(p, pull, memory).migrants() for p in populations], axis=0)
        return -float(five / one) if one else 0.0

    pull, reached, (least, most) = _solve(falling, -five_to_one)
    return Solution(pull, -reached, (-least, -most))


def replicated(observed: Remembered, population: Population, weight: float = 1) -> Remembered:
    """Each replicate, under the pull that gives it the first one's `back`, to first order.

    `weight` is its movers' share of all those on whom the observed pull was solved.
    """
    pull, memory = observed.pull, observed.memory
    if 0 < pull[0] < 1:
        slope = (_at(observed.population, pull[0] + _NUDGE, memory).back - observed.back) / _NUDGE
        backs = Remembered(population, pull, memory).back
        pull = (pull + weight * np.nan_to_num(ratio(backs[0] - backs, slope))).clip(0, 1)
    return Remembered(population, pull, memory)
