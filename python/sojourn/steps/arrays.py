"""A life table's probabilities, as arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import TypeVar

import numpy as np

from sojourn.core import Floats, Mask
from sojourn.core.life_table import Outlook, survive_and_move
from sojourn.core.measures import start_weights

T = TypeVar("T")


@dataclass(frozen=True)
class Census:
    """One subgroup in one census. Ages run from first_age to last_age."""

    shares: Floats  # (age, origin, destination)
    errors: Floats  # (age, origin, destination)
    deaths: Floats  # (age, origin)
    population: Floats  # (age, origin)
    life_expectancy: Floats  # (place,), at last_age
    group_ages: Floats  # (age,): ages of one group share a sample, and so a draw


@dataclass(frozen=True)
class Step:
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
    steps: list[Step]
    censuses: dict[int, Census]
    interval: int
    is_closed: bool  # whether survivors live on beyond the last interval
    age_at: str

    @property
    def key(self) -> dict[str, object]:
        return {"perspective": self.perspective, "year": self.year, "subgroup": self.subgroup}

    @cached_property
    def ages(self) -> np.ndarray:
        """The start of each interval, then the end of the last."""
        return np.array([*(step.age for step in self.steps), self.steps[-1].age + self.interval])

    def _stack(self, name: str, steps: list[Step]) -> Floats:
        def of_census(year: int, index: int) -> Floats:
            return getattr(self.censuses[year], name)[index]

        return np.stack([step.blend(of_census) for step in steps])

    @cached_property
    def shares(self) -> Floats:
        return self._stack("shares", self.steps)

    @cached_property
    def deaths(self) -> Floats:
        return self._stack("deaths", self.steps)

    @property
    def closing_years(self) -> Floats:
        years = self.censuses[self.steps[-1].later].life_expectancy
        return years if self.is_closed else np.zeros_like(years)

    def at_each_age(self, of_census: Callable[[int, int], Floats]) -> Floats:
        """As `Step.blend`, at each of `self.ages`."""
        end = replace(self.steps[-1], index=self.steps[-1].index + 1)
        return np.stack([step.blend(of_census) for step in (*self.steps, end)])

    @cached_property
    def population(self) -> Floats:
        return self.at_each_age(lambda year, index: self.censuses[year].population[index])

    @cached_property
    def moves(self) -> Floats:
        return survive_and_move(self.shares, self.deaths)


@dataclass(frozen=True)
class LifeTable:
    """A mixture of chains, for some of the targets. Without conditioning there is one chain."""

    pooled: Schedule
    chains: dict[str, Schedule]  # by the trait's value
    mixing: Floats  # (age, chain, origin): the share of starters who follow each
    targets: dict[str, Mask]  # each one's places
    by_population: bool  # how starters are spread over origins
    is_vacant: Mask  # (place,): no one in the input lives there

    @cached_property
    def target_matrix(self) -> Mask:
        """(place, target)."""
        return np.column_stack(list(self.targets.values()))

    def weights(self, target: Mask, position: int = 0) -> Floats:
        """The spread of starters over the places outside `target`, at `pooled.ages[position]`."""
        if not self.by_population:
            return start_weights(target)
        people = np.sum([chain.population[position] for chain in self.chains.values()], axis=0)
        return start_weights(target, people)

    def starters(self, position: int = 0, inside: bool = False) -> Floats:
        """(place, target): as `weights`, for those who start outside each target or inside it."""
        columns = []
        for target in self.targets.values():
            lived_in = target & ~self.is_vacant
            left_out = ~(lived_in if lived_in.any() else target) if inside else target
            columns.append(self.weights(left_out, position))
        return np.column_stack(columns)

    def mix(self, values: Sequence[Floats], position: int = 0, axis: int = 0) -> Floats:
        """A quantity per starter, from its value in each chain. `axis` is that of the origins."""
        if len(values) == 1:
            return values[0]
        shape = (len(values), -1, *(1,) * (values[0].ndim - axis - 1))
        return reduce(np.add, map(np.multiply, values, self.mixing[position].reshape(shape)))

    def mix_fields(self, of_chains: Sequence[T], position: int = 0) -> T:
        """As `mix`, for a dataclass whose every field is (replicate, origin, ...)."""
        fields = zip(*(vars(each).values() for each in of_chains), strict=True)
        return type(of_chains[0])(*(self.mix(values, position, axis=1) for values in fields))

    def mix_outlooks(self, outlooks: Sequence[Outlook], position: int = 0) -> Outlook:
        if len(outlooks) == 1:
            return outlooks[0]
        years, ever = zip(*((each.years, each.ever) for each in outlooks), strict=True)
        mixed = self.mix(years, position, 1), self.mix(ever, position, 1)
        return Outlook(*mixed, self.target_matrix)

    def first_outlook(self) -> Outlook:
        """From the observed probabilities, at the first age."""
        return self.mix_outlooks(
            [
                Outlook.at_end(c.closing_years, self.target_matrix).at_start(c.moves, c.interval)
                for c in self.chains.values()
            ]
        )
