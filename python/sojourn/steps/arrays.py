"""A life table's probabilities, as arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from sojourn.core import Floats, Mask
from sojourn.core.calibration import (
    Population,
    Remembered,
    Solution,
    solve_back,
    solve_five_to_one,
    without_gaps,
)
from sojourn.core.measures import start_weights
from sojourn.core.return_migration import Memory


class Returns(NamedTuple):
    """The values of the return-migration model. One of the four after `memory` sets the pull."""

    memory: Memory
    drawn_back: float | None = None
    back: float | None = None
    five_to_one: float | None = None
    pull: float | None = None  # if the chain does not solve its own
    factor: float = 1  # multiplies the pull, for the ends of the range

    @property
    def only_drawn(self) -> bool:
        return self.drawn_back is not None


@dataclass(frozen=True)
class Census:
    """One subgroup in one census. Ages run from 0 to last_age."""

    shares: Floats  # (age, origin, destination)
    sizes: Floats  # (age, origin): the effective records behind the shares; NaN if unknown
    own_sizes: Floats  # likewise, with a record that counts at several ages shared among them
    deaths: Floats  # (age, origin), with those who leave the country
    exits: Floats  # (age,): the share of survivors who do
    population: Floats  # (age, origin)
    life_expectancy: Floats  # (place,), at last_age
    group_ages: Floats  # (age,): ages of one group share a sample, and so a draw
    pulls: dict[Returns, float]  # those that are known
    years_abroad: Floats  # (place,): what emigration takes from that life expectancy
    weight: float = 1  # its movers' share of all those on whom the pulls are solved

    @cached_property
    def remembered_persons(self) -> Floats:
        """(age, origin): those whose moves make the memories."""
        return without_gaps(self.population)

    def from_birth(self, shares: Sequence[Floats] | None = None) -> Population:
        """With the given replicates, or else the observed shares."""
        shares = list(self.shares[:, None]) if shares is None else shares
        return Population(shares, self.remembered_persons)

    def solution(self, model: Returns) -> Solution:
        if model.five_to_one:
            return solve_five_to_one([self.from_birth()], model.five_to_one, model.memory)
        share = model.drawn_back or model.back or 0
        return solve_back(self.from_birth(), share, model.memory, model.only_drawn)

    def pull(self, model: Returns) -> float:
        if model.pull is not None:
            return model.pull
        if (own := model._replace(factor=1)) not in self.pulls:
            self.pulls[own] = self.solution(own).pull
        return min(self.pulls[own] * model.factor, 1)

    def remembered(self, *models: Returns) -> Remembered:
        """With each model as a replicate."""
        pulls = np.array(list(map(self.pull, models)))
        return Remembered(self.from_birth(), pulls, models[0].memory)


@dataclass(frozen=True)
class Interval:
    """One interval of a life table, and the censuses that it takes its probabilities from."""

    age: int
    index: int  # of the age in a Census
    earlier: int
    later: int
    later_weight: float

    def blend(self, of_census: Callable[[int, int], Floats]) -> Floats:
        """`of_census` takes a census year and an index of age."""
        earlier = of_census(self.earlier, self.index)
        if self.later_weight == 0:
            return earlier
        return (1 - self.later_weight) * earlier + self.later_weight * of_census(
            self.later, self.index
        )


@dataclass(frozen=True)
class Schedule:
    """One life table's probabilities."""

    perspective: str
    year: int
    subgroup: str
    intervals: list[Interval]
    censuses: dict[int, Census]
    interval: int
    is_closed: bool  # whether survivors live on beyond the last interval
    age_at: str
    returns: Returns | None  # None for the papers' chain

    @property
    def key(self) -> dict[str, object]:
        return {"perspective": self.perspective, "year": self.year, "subgroup": self.subgroup}

    @cached_property
    def starts(self) -> list[Interval]:
        """Each interval, and one that would start at the end of the last."""
        last = self.intervals[-1]
        return [*self.intervals, replace(last, age=last.age + self.interval, index=last.index + 1)]

    @cached_property
    def ages(self) -> np.ndarray:
        return np.array([start.age for start in self.starts])

    def at_each_age(self, of_census: Callable[[int, int], Floats]) -> Floats:
        """As `Interval.blend`, at each of `self.ages`."""
        return np.stack([start.blend(of_census) for start in self.starts])

    def at_each_interval(self, of_census: Callable[[int, int], Floats]) -> Floats:
        return np.stack([each.blend(of_census) for each in self.intervals])

    @cached_property
    def deaths(self) -> Floats:
        return self.at_each_interval(lambda year, index: self.censuses[year].deaths[index])

    @cached_property
    def exits(self) -> Floats:
        return self.at_each_interval(lambda year, index: self.censuses[year].exits[index])

    @property
    def closing_years(self) -> Floats:
        years = self.censuses[self.intervals[-1].later].life_expectancy
        return years if self.is_closed else np.zeros_like(years)

    @property
    def closing_abroad(self) -> Floats | None:
        """None if no one leaves the country."""
        years = self.censuses[self.intervals[-1].later].years_abroad * self.is_closed
        return years if self.exits.any() or years.any() else None

    def most_years(self, places: Mask) -> Floats:
        """(age,): the years in the country of someone who is always in the safest of the places."""
        years = [self.closing_years[places].max()]
        for deaths in self.deaths[::-1, places].min(axis=1):
            years.append(self.interval / 2 + (1 - deaths) * (self.interval / 2 + years[-1]))
        return np.array(years[::-1])

    @cached_property
    def population(self) -> Floats:
        return self.at_each_age(lambda year, index: self.censuses[year].population[index])


class Scenario(NamedTuple):
    name: str
    leaving: float
    arriving: float
    ages: dict[int, float]  # the part of each interval that it changes
    reach: Floats  # (leaving then arriving, place): how much of the moves with that place change

    def factors(self, target: Mask, age: int) -> Floats:
        """(origin, destination)."""
        out, into = np.outer(target, ~target), np.outer(~target, target)
        leaving, arriving = self.reach * self.ages[age]
        return 1 + (self.leaving - 1) * leaving * out + (self.arriving - 1) * (arriving * into.T).T

    def shares(self, table: "LifeTable", target: Mask) -> Floats:
        """Of the leavers and of the arrivals at its ages, the share whose chances it changes."""
        at = [each.index for each in table.pooled.intervals if each.age in self.ages]
        censuses = (each for chain in table.chains.values() for each in chain.censuses.values())
        movers = sum(np.einsum("ao,aod->od", c.population[at], c.shares[at]) for c in censuses)
        ways = np.stack([target @ movers, movers @ target]) + 1e-9
        return np.asarray(np.average(self.reach, axis=1, weights=ways * ~target))


@dataclass(frozen=True)
class LifeTable:
    """A mixture of chains, for some of the targets. Without conditioning there is one chain."""

    pooled: Schedule
    chains: dict[str, Schedule]  # by the trait's value
    mixing: Floats  # (age, chain, origin): the share of starters who follow each
    targets: dict[str, Mask]  # each one's places
    by_population: bool  # how starters are spread over origins
    is_vacant: Mask  # (place,): no one in the input lives there
    is_origin: Mask  # (place,): outsiders may start there
    has_no_starters: Mask  # (place,): nor did anyone leave it, or `where` emptied it
    scenarios: Sequence[Scenario] = ()

    @cached_property
    def target_matrix(self) -> Mask:
        """(place, target)."""
        return np.column_stack(list(self.targets.values()))

    @cached_property
    def most_years(self) -> Floats:
        """(age, target): no one could live longer in it."""
        chains, targets = self.chains.values(), self.targets.values()
        return np.max([[own.most_years(each) for each in targets] for own in chains], axis=0).T

    def weights(self, target: Mask, position: int = 0) -> Floats:
        """The spread of outsiders over the places, at `pooled.ages[position]`."""
        return self._spread(target | ~self.is_origin, position)

    def _spread(self, target: Mask, position: int) -> Floats:
        """Of starters over the places outside `target`."""
        if not (target | self.has_no_starters).all():
            target = target | self.has_no_starters
        if not self.by_population:
            return start_weights(target)
        people = np.sum([chain.population[position] for chain in self.chains.values()], axis=0)
        return start_weights(target, people)

    def starters(self, position: int = 0, inside: bool = False) -> Floats:
        """(place, target): as `weights`, for those who start outside each target or inside it."""
        if (position, inside) not in self._starters:
            self._starters[position, inside] = self._new_starters(position, inside)
        return self._starters[position, inside]

    @cached_property
    def _starters(self) -> dict[tuple[int, bool], Floats]:
        return {}  # every chunk of replicates asks again

    def _new_starters(self, position: int, inside: bool) -> Floats:
        columns = []
        for target in self.targets.values():
            lived_in = target & ~self.is_vacant
            own = lived_in if lived_in.any() else target
            columns.append(self._spread(~own if inside else target | ~self.is_origin, position))
        return np.column_stack(columns)

    def mix(self, values: Sequence[Floats]) -> Floats:
        """A quantity per starter at the first age, from its value (origin, ...) in each chain."""
        return mixture([each[None] for each in values], self.mixing[0][:, None])[0]


def mixture(values: Sequence[Floats], shares: Floats) -> Floats:
    """values: by chain, (replicate, origin, quantity); shares: (chain, replicate, origin)."""
    if len(values) == 1:
        return values[0]
    return reduce(np.add, map(np.multiply, values, shares[..., None]))
