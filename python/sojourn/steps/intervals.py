"""Which kind of interval each measure gets, and what one more mover would do to it."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from sojourn.core import Floats, intervals, ratio
from sojourn.core.leverage import one_more, surviving
from sojourn.core.life_table import survive_and_move
from sojourn.core.retention import HORIZONS
from sojourn.steps.arrays import LifeTable

YEARS, EVER = "years_in_target", "probability_ever_in_target"
TENURE, LEAVES = "years_before_first_leaving", "probability_ever_leaving"
# A migrant's own value is taken to differ from the mean over migrants by this much of it.
SPREAD = 0.5
# With return migration, an answer for arrivals rests on the few records that arrive at one age.
# One more is taken to differ from the others by this much of the most that it could have.
ARRIVAL_SPREAD = 0.1


class Intervals:
    """`estimates` are by table and measure, as `backward.batches` lays them out, at every age.

    The chances of reaching each cell are those of the subgroup's pooled Markov chain, whatever the
    model: they only weigh the cells against each other.
    """

    def __init__(
        self, table: LifeTable, estimates: Mapping[tuple[str, str], Floats], confidence: float
    ) -> None:
        self.table, self.estimates, self.confidence = table, estimates, confidence
        self.inside, pooled = table.target_matrix, table.pooled
        self.half = pooled.interval / 2
        shares = pooled.at_each_interval(lambda year, at: pooled.censuses[year].shares[at])
        self.moves = survive_and_move(shares, pooled.deaths)
        self.sizes = pooled.at_each_interval(lambda year, at: pooled.censuses[year].sizes[at])
        positions = range(len(pooled.ages))
        self.outsiders = np.stack([table.starters(at) for at in positions])
        self.residents = np.stack([table.starters(at, inside=True) for at in positions])

    def _next(self, name: str, measure: str) -> Floats:
        """A measure at the end of each interval. In an unclosed table, the last is 0."""
        return np.nan_to_num(self.estimates[name, measure][1:])

    def _of_residents(self, by_place: Floats) -> Floats:
        """(age, place) to (age, each place then each target, 1)."""
        together = np.einsum("ap,apt->at", by_place, self.residents)
        return np.hstack([by_place, together])[..., None]

    @cached_property
    def _arriving(self) -> dict[str, Floats]:
        places = len(self.inside)
        arrivals = self.estimates["arrived", YEARS][1:]
        residents = self._next("retained", YEARS)[:, places:].mT
        years = np.where(np.isnan(arrivals), residents, arrivals) + self.half
        gains = [
            years - self._next("residence", YEARS)[:, :places],
            1 - self._next("residence", EVER)[:, :places],
        ]
        found = one_more(self.moves, self.sizes, np.abs(gains) * ~self.inside, self.outsiders)
        return dict(zip((YEARS, EVER), found, strict=True))

    @cached_property
    def _arrival_records(self) -> Floats:
        """(age, 1, target): in the interval before each age. The first takes that of the second."""
        records = self.sizes[..., None] * (self.moves @ self.inside) * ~self.inside
        records = np.nan_to_num(records.sum(axis=1, keepdims=True), nan=np.inf)
        return np.vstack([records[:1], records])

    def _leaving_by(self, gains: Floats, within: int | None = None) -> Floats:
        """gains: (kind, age, place, 1 or target). As `retained`: (kind, age, series, 1)."""
        found = one_more(self.moves, self.sizes, gains * self.inside, self.residents, within)
        by_place = (found[:, :, :-1] * self.inside).sum(axis=-1)
        return np.concatenate([by_place, found[:, :, -1]], axis=-1)[..., None]

    @cached_property
    def _leaving(self) -> dict[str, Floats]:
        years, tenure, leaves = (
            self._next("retained", name)[:, : len(self.inside)] for name in (YEARS, TENURE, LEAVES)
        )
        outside = self._next("residence", YEARS)[:, -1:]
        gains = np.broadcast_arrays(years + self.half - outside, tenure + self.half, 1 - leaves)
        return dict(zip((YEARS, TENURE, LEAVES), self._leaving_by(np.abs(gains)), strict=True))

    def ends(self, name: str, measure: str, variance: Floats) -> tuple[Floats, Floats]:
        estimate = self.estimates[name, measure]
        if name == "place_years":
            return self._of_places(estimate, variance)
        if name in ("retained", "arrived"):
            lower, upper = self._of_stayers(name, measure, estimate, variance)
        elif measure in (YEARS, EVER, "stays_in_target"):
            shift = self._arriving[YEARS if measure == YEARS else EVER]
            lower, upper = intervals.of_events(estimate, variance, shift, self.confidence)
        elif measure in ("percent_in_target", "percent_in_target_per_migrant"):
            percent = 100 * ratio(np.ones(()), self.estimates[name, "years_remaining"])
            ends = self.ends(name, measure.replace("percent", "years"), variance / percent**2)
            lower, upper = (percent * end for end in ends)
        else:
            ever, shift = self.estimates["residence", EVER], self._arriving[EVER]
            share = np.zeros(()) if measure == "years_remaining" else ratio(shift, ever + shift)
            size = {"mean_age_at_first_arrival": estimate - self.table.pooled.ages[0]}
            size["probability_of_leaving_again"] = np.ones(())
            if measure in ("years_in_target_per_migrant", "years_per_stay"):
                # One or two who came late in life say little of how long the next would stay.
                left = self.estimates["residence", "years_remaining"]
                size[measure] = estimate + share * np.maximum(left - estimate, 0)
            spread = SPREAD * size.get(measure, estimate)
            lower, upper = intervals.of_mean(estimate, variance, spread, share, self.confidence)
        return lower, upper

    def _of_stayers(
        self, name: str, measure: str, estimate: Floats, variance: Floats
    ) -> tuple[Floats, Floats]:
        """Intervals for residents and arrivals. For them the rare event is leaving the target."""
        if measure == LEAVES:
            return intervals.of_events(estimate, variance, self._leaving[LEAVES], self.confidence)
        if measure in self._leaving:
            most = self.estimates["residence", "years_remaining"][:, :-1, 0]
            shift = self._leaving[measure]
        else:
            (years,) = (n for n in HORIZONS if measure == f"in_target_after_{n}_years")
            steps = years // self.table.pooled.interval
            most = surviving(self.moves, steps)
            (shift,) = self._leaving_by(np.ones((1, *self.sizes.shape, 1)), steps)
        most = self._of_residents(most)
        if name == "arrived":
            most, shift = (each[:, len(self.inside) :].mT for each in (most, shift))
            if self.table.pooled.returns:
                shift = shift + ARRIVAL_SPREAD * most / (1 + self._arrival_records)
        return intervals.of_losses(
            estimate, np.fmax(most, estimate), variance, shift, self.confidence
        )

    def _of_places(self, estimate: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """Intervals of the years in each place of a one-target study, each taken as a target."""
        places, years = len(self.inside), self._next("place_years", "years")[:, :-1]
        own = np.eye(places, dtype=bool)
        at_home = np.einsum("app->ap", years)[:, None] + self.half
        leaving = at_home - (years * ~own).sum(axis=1, keepdims=True) / (places - 1)
        gains = np.abs([(at_home - years) * ~own, leaving * own])
        starters = np.repeat(self.outsiders, places, axis=-1)
        arriving, leaving = one_more(self.moves, self.sizes, gains, starters)
        # Some outsiders start in each other place, so the allowance for a missed arrival applies
        # only to the target.
        arriving[:, -1] *= self.inside[:, 0]
        most = self.estimates["residence", "years_remaining"][..., :1]
        gained = intervals.of_events(estimate, variance, arriving, self.confidence)
        lost = intervals.of_losses(estimate, most, variance, leaving, self.confidence)
        ends = np.where(np.eye(places + 1, places, dtype=bool), lost, gained)
        # The target's years also appear in residence_expectancy and retention, so use the same
        # intervals.
        if self.inside.sum() == 1:
            (at,), column = np.flatnonzero(self.inside), self.inside[:, 0]
            whole = np.array(self.ends("residence", YEARS, variance[..., column]))
            stayers = (
                np.zeros_like(self.estimates["retained", YEARS]) + variance[:, at, at, None, None]
            )
            whole[:, :, at] = np.array(self.ends("retained", YEARS, stayers))[:, :, at]
            ends[..., column] = whole
        return ends[0], ends[1]
