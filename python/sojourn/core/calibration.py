"""Finds the pull of return migration at which a census has an assumed amount of return."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from sojourn.core import Floats, ratio
from sojourn.core.batches import row_sums
from sojourn.core.return_migration import Memory, Returning

SPAN = 5  # years, for `five_to_one`
SLIGHT = 0.15  # a share of the movers that is too small to move their pull
_NUDGE = 1e-4
_NODES, _PULLS = np.linspace(0, 1, 4), np.linspace(0, 1, 1001)


class Population(NamedTuple):
    """A census's people and their moves at every age from 0."""

    shares: Sequence[Floats]  # by age, (replicate, origin, destination)
    persons: Floats  # (age, origin)


def without_gaps(persons: Floats) -> Floats:
    """(age, place). Where no one is seen, a place gets its usual share of that age's people.

    An age at which no one is seen anywhere gets as many people as the ages beside it. The ages
    before a place's youngest stay empty, as they are for people who were born elsewhere.
    """
    totals = persons.sum(axis=1)
    if not (seen := np.flatnonzero(totals)).size:
        return persons
    usual = np.outer(np.interp(np.arange(len(totals)), seen, totals[seen]), persons.sum(axis=0))
    return np.where((persons == 0) & (persons.cumsum(axis=0) > 0), usual / totals.sum(), persons)


class Remembered:
    """A census advanced from birth under one pull for each replicate."""

    def __init__(
        self,
        population: Population,
        pull: Floats,
        memory: Memory,
        only_drawn: bool = False,
        keeps_ages: bool = True,
    ) -> None:
        self.population, self.pull, self.memory = population, pull, memory
        places = population.persons.shape[1]
        at_birth, elsewhere = np.eye(places)[None], 1 - np.eye(places)
        self.recent: list[Floats] = [at_birth]  # by age, (replicate, place, memory): shares
        arrivals, movers, returners = 0 * elsewhere[None], np.zeros(1), np.zeros(1)
        for age, shares in enumerate(population.shares):
            step, persons = self.step(age), population.persons[age, :, None]
            movers = movers + np.einsum("rod->r", arrivals)
            chances = step.going_back if only_drawn else step.getting_back
            returners = returners + np.einsum("rod,rdo->r", arrivals, chances)
            arrivals = shares * (persons * elsewhere)
            people = step.advance(persons * self.recent[age])
            if not (totals := row_sums(people)[..., None]).all():
                people, totals = people + at_birth * (totals == 0), totals + (totals == 0)
            people /= totals
            self.recent[age:] = self.recent[age] if keeps_ages else np.empty(0), people
        # (replicate,): the share of movers who are back, or are drawn back, one interval later
        self.share_back = np.nan_to_num(ratio(returners, movers)) + 0 * pull

    def keep_only(self, ages: Collection[int]) -> None:
        """After this it can only be asked for `pull`, and for `recent` at those ages."""
        self.recent = [own if age in ages else np.empty(0) for age, own in enumerate(self.recent)]
        del self.population

    def step(self, age: int) -> Returning:
        return Returning.of(self.population.shares[age], self.recent[age], self.pull, self.memory)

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
    reached: float  # the share back, or the `five_to_one`, that it gives
    at_no_pull: float
    at_full_pull: float


def _solve(measure: Callable[[Floats], Floats], goal: float) -> Solution:
    """Finds the pull at which `measure` meets the goal, or else the nearest limit.

    `measure` rises with the pull, smoothly. So a cubic through four of its values nearly inverts
    it, and aiming off by each miss soon mends the rest.
    """
    values = measure(_NODES)
    least, most = values[0], max(values[0], values[-1])
    if not least < goal < most:
        return Solution(float(least < most <= goal), np.clip(goal, least, most), least, values[-1])
    curve, aim = np.maximum.accumulate(np.polyval(np.polyfit(_NODES, values, 3), _PULLS)), goal
    for _ in range(50):
        (miss,) = measure(np.interp([aim], curve, _PULLS)) - goal
        aim -= miss
        if abs(miss) < 1e-4 * (most - least):
            break
    return Solution(float(np.interp(aim, curve, _PULLS)), goal, least, values[-1])


def _at(population: Population, pull: float, memory: Memory, drawn: bool = False) -> Remembered:
    return Remembered(population, np.array([pull]), memory, drawn)


def solve_back(
    population: Population, share: float, memory: Memory, only_drawn: bool = False
) -> Solution:
    def measure(pulls: Floats) -> Floats:
        return Remembered(population, pulls, memory, only_drawn, keeps_ages=False).share_back

    return _solve(measure, share)


def solve_five_to_one(
    populations: Sequence[Population], five_to_one: float, memory: Memory
) -> Solution:
    """One pull for all the populations, at which together they have the ratio."""

    def falling(pull: float) -> float:
        five, one = np.sum([_at(p, pull, memory).migrants() for p in populations], axis=0)
        return -float(five / one) if one else 0.0

    pull, *ratios = _solve(np.vectorize(falling, [float]), -five_to_one)
    return Solution(pull, *np.negative(ratios))


def replicated(
    observed: Population,
    population: Population,
    pull: float,
    memory: Memory,
    weight: float = 1,
    only_drawn: bool = False,
) -> Remembered:
    """Each replicate, under the pull that gives it the first one's share back, to first order.

    `weight` is its movers' share of all those on whom the observed pull was solved.
    """
    first = _at(population, pull, memory, only_drawn)
    if not (0 < pull < 1 and weight > SLIGHT):
        return first
    nudged = np.array([pull, pull + _NUDGE])
    low, high = Remembered(observed, nudged, memory, only_drawn, keeps_ages=False).share_back
    shift = np.nan_to_num(ratio(first.share_back[0] - first.share_back, high - low)) * _NUDGE
    return Remembered(population, (pull + weight * shift).clip(0, 1), memory, only_drawn)
