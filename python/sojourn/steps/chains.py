"""A schedule as a chain that can be stepped: observed, or in a batch of replicates."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from sojourn.core import Floats, Mask, ratio
from sojourn.core.calibration import Remembered, replicated
from sojourn.core.chain import Markov, Step
from sojourn.core.life_table import Outlook, survive_and_move
from sojourn.core.presence import Presence
from sojourn.core.return_migration import Returning
from sojourn.steps.arrays import Census, LifeTable, Returns, Schedule, mixture
from sojourn.steps.shrinking import Counted


class Draws(NamedTuple):
    """Each takes an index of age. Replicates have the observed value first."""

    shares: Callable[[int], Floats]  # (replicate, origin, destination)
    growth: Callable[[int], Floats]  # (replicate, origin): its persons ÷ the observed persons


Cells = tuple[np.ndarray, np.ndarray]  # origins and destinations


class Movers(NamedTuple):
    """A census's own counts, with one more age for all those who are older than the table's."""

    counted: Counted
    shift: int  # 1 if they are by age at the start of the interval
    # From an index, its persons and some cells to their replicates (replicate, cell).
    drawn: Callable[[int, Floats, Cells], Floats] | None

    def at_end(self, index: int, cells: Cells) -> Iterator[tuple[Floats, Floats, bool]]:
        """Each age that ends an interval here: persons (replicate, cell), records, and if drawn."""
        persons, records, _ = self.counted
        last = len(persons) - 1
        for at in {index - self.shift, last} if index == last else {index - self.shift}:
            found = persons[at][cells][None]
            if self.drawn and at < last:
                found = self.drawn(at, persons[at], cells)
            yield found, records[at][cells], at < last


# The arrivals of all ages are added with this tiny weight. They matter only at an age at which no
# one arrives.
FAINT = 1e-12


class Sample:
    """One census in a batch of replicates. Without `draws` the batch is the observed census.

    `returns` is empty for the papers' chain. Without draws it may have several, as a batch.
    """

    def __init__(
        self,
        census: Census,
        returns: Sequence[Returns],
        draws: Draws | None = None,
        counts: Movers | None = None,
    ) -> None:
        self.census, self._returns, self._draws, self.counts = census, returns, draws, counts
        # Return migration needs every age at once. The papers' chain needs two at a time.
        own = draws.shares if draws else (lambda index: census.shares[index, None])
        self.shares = cache(own) if returns else lru_cache(2)(own)
        persons = census.population
        # Probabilities come with no persons, so every origin counts alike.
        self._persons = persons if persons.any() else np.ones_like(persons)

    @cached_property
    def remembered(self) -> Remembered:
        census, returns = self.census, self._returns[0]
        if not self._draws:
            return census.remembered(*self._returns)
        drawn = census.from_birth([self.shares(index) for index in range(len(census.shares))])
        pull = census.pull(returns)
        return replicated(
            census.from_birth(), drawn, pull, returns.memory, census.weight, returns.only_drawn
        )

    def keep_only(self, indexes: Collection[int]) -> None:
        """Frees the replicates of other ages, which the cohorts that are to come will not read."""
        if not (self._draws and self._returns):
            return
        near = {
            at
            for index in indexes
            for at in (index - 1, index)
            if 0 <= at < len(self.census.shares)
        }
        shares, growth = (
            {at: own(at).copy("K") for at in near} for own in (self.shares, self.growth)
        )
        self.remembered.keep_only(indexes)
        self._draws = Draws(shares.__getitem__, growth.__getitem__)
        self.shares = cache(self._draws.shares)

    def growth(self, index: int) -> Floats:
        is_drawn = index < len(self.census.shares)
        return self._draws.growth(index) if self._draws and is_drawn else np.ones((1, 1))

    @cached_property
    def _all_movers(self) -> Floats:
        return FAINT * np.einsum("ao,aod->od", self._persons[:-1], self.census.shares)[None]

    def movers(self, index: int) -> Floats:
        """(replicate, origin, destination): the persons in the interval that ends at this age."""
        if not index:
            return self._all_movers
        persons = self._persons[index - 1] * self.growth(index - 1)
        movers = self.shares(index - 1) * persons[..., None]
        return np.add(movers, self._all_movers, out=movers)


@dataclass(frozen=True)
class Chain:
    """One chain's steps, in a batch of replicates. A `position` indexes the schedule's ages."""

    schedule: Schedule
    samples: dict[int, Sample]

    @classmethod
    def observed(cls, schedule: Schedule, returns: Sequence[Returns] = ()) -> "Chain":
        own = returns or list(filter(None, [schedule.returns]))
        schedule = replace(schedule, returns=returns[0]) if returns else schedule
        return cls(schedule, {year: Sample(each, own) for year, each in schedule.censuses.items()})

    @cached_property
    def memories(self) -> int:
        return self.starters(0).shape[-1]

    def blend(self, position: int, of_sample: Callable[[Sample, int], Floats]) -> Floats:
        return self.schedule.starts[position].blend(lambda y, at: of_sample(self.samples[y], at))

    def starters(self, position: int) -> Floats:
        """(replicate, place, memory): the share of a place's residents who have each memory."""
        if not self.schedule.returns:
            return np.ones((1, len(self.schedule.closing_years), 1))
        return self.blend(position, lambda sample, index: sample.remembered.recent[index])

    def arrivals(self, position: int, targets: Mask) -> Floats:
        """(replicate, place, memory): the persons who have just come into a place's target."""
        crossing = (targets.sum(axis=1, keepdims=True) > 0) & ~(targets @ targets.T)
        movers = self.blend(position, Sample.movers)
        if not self.schedule.returns:
            return np.einsum("rod,do->rd", movers, crossing * 1.0)[..., None]
        return movers.mT * crossing

    def step(self, position: int, with_deaths: bool = True) -> Step:
        """Every life table's steps are built here."""
        shares = self.blend(position, lambda sample, index: sample.shares(index))
        lost = self.schedule.deaths[position] * with_deaths
        if returns := self.schedule.returns:
            pull = self.blend(position, lambda sample, _: sample.remembered.pull)
            return Returning.of(shares, self.starters(position), pull, returns.memory).with_deaths(
                lost
            )
        return Markov(survive_and_move(shares, lost))

    def steps(self, with_deaths: bool = True) -> list[Step]:
        return [self.step(at, with_deaths) for at in range(len(self.schedule.intervals))]

    def states(self, people: Floats) -> Floats:
        """Observed starters at the first age, from (..., place) to (..., state)."""
        return (people[..., None] * self.starters(0)[0]).reshape(*people.shape[:-1], -1)

    def last_outlook(self, table: LifeTable, by_place: bool = False) -> Outlook:
        """Years are counted in each place, or only in each target and in all the rest."""
        areas = np.column_stack([table.target_matrix, ~table.target_matrix.any(axis=1)])
        counted = None if by_place else areas[:, areas.any(axis=0)]
        closing, abroad = self.schedule.closing_years, self.schedule.closing_abroad
        return Outlook.at_end(closing, table.target_matrix, self.memories, counted, abroad)

    def last_presence(self, table: LifeTable) -> Presence:
        own = self.schedule
        about = own.deaths, own.closing_years, self.memories, own.interval, own.exits[-1]
        return Presence.at_end(table.target_matrix, *about)


def observed_chains(table: LifeTable, returns: Sequence[Returns] = ()) -> list[Chain]:
    """Any `returns` replace the table's own, each as a replicate."""
    return [Chain.observed(schedule, returns) for schedule in table.chains.values()]


def chain_shares(table: LifeTable, chains: Sequence[Chain], position: int) -> Floats:
    """(chain, replicate, origin): the share of starters who follow each, in each replicate."""
    observed = table.mixing[position][:, None]
    if len(chains) == 1:
        return observed
    growth = np.broadcast_arrays(*(chain.blend(position, Sample.growth) for chain in chains))
    shares = ratio(people := observed * growth, people.sum(axis=0))
    return np.where(np.isnan(shares), observed, shares)


def mix_outlooks(outlooks: Sequence[Outlook], shares: Floats) -> Outlook:
    """The weighted mean of the chains' outlooks, which must be by place and not by state."""
    years = mixture([each.years for each in outlooks], shares)
    ever = mixture([each.ever for each in outlooks], shares)
    return replace(outlooks[0], years=years, ever=ever)
