"""The multiregional life table, run backward over age so that one pass serves every start."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sojourn.core import Floats, Mask
from sojourn.core.batches import product, row_sums
from sojourn.core.chain import Markov, Step, by_place, markov_steps, of_states


def survive_and_move(shares: Floats, deaths: Floats, out: Floats | None = None) -> Floats:
    """p(i→j) = (1 − q)·m(i→j).

    shares: (..., origin, destination); deaths: (..., origin).
    """
    return np.multiply(shares, (1 - deaths)[..., None], out=out)


@dataclass(frozen=True)
class Outlook:
    """What lies ahead of a person at one exact age, by their state (at simplest, a place)."""

    years: Floats  # (replicate, state, area): expected years in each area
    ever: Floats  # (replicate, state, target): probability of ever being counted in the target
    targets: Mask  # (state, target)
    areas: Mask | None = None  # (state, area). Without it, each state is an area.
    _within: Mask | None = None  # (area, target), if it is known
    _cells: tuple[np.ndarray, ...] = ()  # each state and its area, likewise

    @property
    def _areas(self) -> Mask:
        return np.eye(len(self.targets), dtype=bool) if self.areas is None else self.areas

    @cached_property
    def years_in_targets(self) -> Floats:
        """(replicate, state, target)."""
        if np.array_equal(self.targets, self._areas):
            return self.years
        within = self._areas.T @ self.targets > 0 if self._within is None else self._within
        return product(self.years, within * 1.0)

    @cached_property
    def years_remaining(self) -> Floats:
        """(replicate, state)."""
        return row_sums(self.years)

    @property
    def totals(self) -> Floats:
        """Expected years (replicate, state, each target then anywhere)."""
        return np.concatenate([self.years_in_targets, self.years_remaining[..., None]], axis=-1)

    @classmethod
    def at_end(
        cls,
        closing_years: Floats,
        targets: Mask,
        memories: int = 1,
        areas: Mask | None = None,
        abroad: Floats | None = None,
    ) -> "Outlook":
        """Survivors stay put for `closing_years`. Each argument's first axis is the place.

        With `abroad`, the years that they then live in other countries, those are one more area.
        """
        areas = np.eye(len(targets), dtype=bool) if areas is None else areas
        years = areas * closing_years[:, None] * 1.0
        if abroad is not None:
            years, areas = np.column_stack([years, abroad]), np.pad(areas, [(0, 0), (0, 1)])
        within = areas.T @ targets > 0
        years, targets, areas = (of_states(each, memories) for each in (years, targets, areas))
        return cls(
            years[None], targets[None].astype(float), targets, areas, within, np.nonzero(areas)
        )

    def one_interval_younger(
        self, moves: Floats | Step, interval: float, overwrite: bool = False, exits: float = 0
    ) -> "Outlook":
        """moves: a step, or its probabilities (replicate, origin, destination) without death.

        Person-years are n/2·(l(x) + l(x+n)): half an interval where one starts, and half where
        one is found alive at its end. After `overwrite`, do not use this object again.
        `exits` is the share of survivors who leave the country. They live as long as the others.
        """
        step = Markov(moves) if isinstance(moves, np.ndarray) else moves
        years = self.years if overwrite else self.years.copy(order="K")
        years = step.back(self._live(years, interval / 2), overwrite=True)
        if exits:
            years[..., -1] += row_sums(years) * exits / (1 - exits)
        years = self._live(years, interval / 2)
        # Entering the target is irreversible in this count, whatever moves or deaths follow.
        ever = step.back(self.ever, overwrite)
        ever[:, self.targets > 0] = 1
        return replace(self, years=years, ever=ever)

    def _live(self, years: Floats, time: float) -> Floats:
        """Adds the time to each state's own area, in place."""
        if self._areas.shape[1] <= 2:  # then a whole pass is quicker than picking them out
            for area, is_in in enumerate(self._areas.T):
                years[..., area] += time * is_in
        else:
            years[:, *(self._cells or np.nonzero(self._areas))] += time
        return years

    def at_start(self, moves: Floats | Sequence[Step], interval: float) -> "Outlook":
        """Back through every earlier interval. moves: steps, or (age, origin, destination)."""
        outlook = self
        for step in reversed(markov_steps(moves) if isinstance(moves, np.ndarray) else moves):
            outlook = outlook.one_interval_younger(step, interval)
        return outlook

    def by_place(self, starters: Floats) -> "Outlook":
        """starters: (replicate, place, memory), the weight of each state."""
        each = slice(None, None, starters.shape[-1])
        years, ever = by_place(self.years, starters), by_place(self.ever, starters)
        return Outlook(years, ever, self.targets[each], self._areas[each], self._within)
