"""Which kind of interval each measure gets, and what one more mover would do to it."""

from collections.abc import Mapping
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from sojourn.core import TINY, Floats, intervals, ratio
from sojourn.core.intervals import Ends, Rule
from sojourn.core.leverage import one_more, surviving
from sojourn.core.life_table import survive_and_move
from sojourn.core.presence import YEARS_AHEAD
from sojourn.core.residents import HORIZONS
from sojourn.steps.arrays import LifeTable

YEARS, EVER = "years_in_target", "probability_ever_in_target"
TENURE, LEAVES = "years_before_first_leaving", "probability_ever_leaving"
PER_MIGRANT = ("years_in_target_per_migrant", "years_per_stay")
# A migrant's own value is taken to differ from the mean over migrants by this much of it.
SPREAD = 0.5
# Without shrinking, return migration's answer for arrivals rests on the few records that arrive at
# one age. One more is taken to differ from the others by this much of the most that it could have.
ARRIVAL_SPREAD = 0.1
GONE = 0.6  # the share of leavers who would have been there later, and are not back by then
# Shrinking under return migration already allows for most missed movers, at the price of a small
# bias. docs/validation.md says how these were chosen.
LEANING: dict[str, Any] = {"missed": 1.5, "has_floor": False, "widening": 1.2}
_LEANING_OF: dict[str, Any] = {"arrivals": {"has_floor": True}, "residents": {"missed": 0.75}}


def one_more_leaver(table: LifeTable, weights: Floats, question: str) -> Floats:
    """(group, intervals on, target): how far it would lower the share who are still there.

    weights: (group, starting age). With G of a group at an age, and n records there, it is
    ΣG² ÷ ΣGn. An age that borrows its records has none.
    """
    own = table.pooled
    sizes = own.at_each_interval(lambda year, at: own.censuses[year].own_sizes[at])
    records = (np.nan_to_num(sizes) * (own.population[:-1] > 0)) @ table.target_matrix
    passing, found = np.zeros((len(weights), len(records))), []
    for later in range(YEARS_AHEAD // own.interval + 1):
        found.append((passing**2).sum(axis=1, keepdims=True) / (passing @ records + TINY))
        passing[:, later:] += weights[:, : max(len(records) - later, 0)]
    onward = own.returns.memory.onward if own.returns and question == "arrivals" else 1
    return np.minimum(np.stack(found, axis=1) * GONE * onward**0.5, 1)


class Intervals:
    """`estimates` are by table and measure, as `backward.batches` lays them out, at every age.

    The chances of reaching each cell are those of the subgroup's pooled Markov chain, whatever the
    model: they only weigh the cells against each other.
    """

    def __init__(
        self, table: LifeTable, estimates: Mapping[tuple[str, str], Floats], study: SimpleNamespace
    ) -> None:
        self.table, self.estimates, self.study = table, estimates, study
        self.inside, pooled = table.target_matrix, table.pooled
        self.half = pooled.interval / 2
        shares = pooled.at_each_interval(lambda year, at: pooled.censuses[year].shares[at])
        self.moves = survive_and_move(shares, pooled.deaths)
        self.sizes = pooled.at_each_interval(lambda year, at: pooled.censuses[year].own_sizes[at])
        positions = range(len(pooled.ages))
        self.outsiders = np.stack([table.starters(at) for at in positions])
        self.residents = np.stack([table.starters(at, inside=True) for at in positions])

    def _rule(self, name: str) -> Rule:
        rule, targets = Rule(self.study.confidence), self.inside
        if self.study.is_shrunk and self.table.pooled.returns:
            rule = rule._replace(**LEANING | _LEANING_OF.get(name, {}))
        if not self.study.is_coarse or name == "arrivals":
            return rule
        # A coarse map has no origins but the whole target, and everyone outside it.
        if name == "residents":
            is_there = np.append(
                targets @ (targets.sum(axis=0) == 1), np.ones(targets.shape[1], bool)
            )
        else:
            is_everyone = self.table.by_population and self.table.is_origin.all()
            is_there = np.append(
                np.zeros(len(targets), bool), is_everyone and name != "place_years"
            )
        return rule._replace(is_borrowed=~is_there[:, None])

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
        arrivals = self.estimates["arrivals", YEARS][1:]
        residents = self._next("residents", YEARS)[:, places:].mT
        years = np.where(np.isnan(arrivals), residents, arrivals) + self.half
        gains = [
            years - self._next("outsiders", YEARS)[:, :places],
            1 - self._next("outsiders", EVER)[:, :places],
        ]
        found = one_more(self.moves, self.sizes, np.abs(gains) * ~self.inside, self.outsiders)
        return dict(zip((YEARS, EVER), found, strict=True))

    @cached_property
    def _one_arrival(self) -> Floats:
        """(age, 1, target): one more record's share of the arrivals; 0 once no one can leave."""
        sizes = np.nan_to_num(self.sizes) * (self.table.pooled.population[:-1] > 0)
        records = (sizes[..., None] * (self.moves @ self.inside) * ~self.inside).sum(axis=1)
        # They arrive in the interval before. The first age takes the second's.
        return 1 / (1 + np.vstack([records[:1], records[:-1], records[:1] + np.inf]))[:, None]

    def _leaving_by(self, gains: Floats, within: int | None = None) -> Floats:
        """gains: (kind, age, place, 1 or target). As `residents`: (kind, age, series, 1)."""
        found = one_more(self.moves, self.sizes, gains * self.inside, self.residents, within)
        by_place = (found[:, :, :-1] * self.inside).sum(axis=-1)
        return np.concatenate([by_place, found[:, :, -1]], axis=-1)[..., None]

    @cached_property
    def _leaving(self) -> dict[str, Floats]:
        years, tenure, leaves = (
            self._next("residents", name)[:, : len(self.inside)] for name in (YEARS, TENURE, LEAVES)
        )
        outside = self._next("outsiders", YEARS)[:, -1:]
        gains = np.broadcast_arrays(years + self.half - outside, tenure + self.half, 1 - leaves)
        return dict(zip((YEARS, TENURE, LEAVES), self._leaving_by(np.abs(gains)), strict=True))

    def ends(self, name: str, measure: str, variance: Floats) -> Ends:
        estimate = self.estimates[name, measure]
        if name == "place_years":
            return self._of_places(estimate, variance)
        if name in ("residents", "arrivals"):
            return self._of_stayers(name, measure, estimate, variance)
        if measure in (YEARS, EVER, "stays_in_target"):
            shift = self._arriving[YEARS if measure == YEARS else EVER]
            return intervals.of_events(estimate, variance, shift, self._rule(name))
        if measure in ("percent_in_target", "percent_in_target_per_migrant"):
            percent = 100 * ratio(np.ones(()), self._remaining)
            years = self.ends(name, measure.replace("percent", "years"), variance / percent**2)
            own = percent**2 * years.variance if self.study.is_coarse else variance
            return Ends(percent * years.lower, percent * years.upper, own)
        ever, shift = self.estimates["outsiders", EVER], self._arriving[EVER]
        share = np.zeros(()) if measure == "years_remaining" else ratio(shift, ever + shift)
        size = {"mean_age_at_first_arrival": estimate - self.table.pooled.ages[0]}
        size["probability_of_leaving_again"] = np.ones(())
        if measure in PER_MIGRANT:
            # One or two who came late in life say little of how long the next would stay.
            size[measure] = estimate + share * np.maximum(self._remaining - estimate, 0)
        spread = SPREAD * size.get(measure, estimate)
        return intervals.of_mean(estimate, variance, spread, share, self._rule(name))

    def possible(self, name: str, measure: str) -> tuple[Floats | float, Floats | float]:
        """The least and the most that a measure could be, whatever the moves."""
        ages = self.table.pooled.ages
        if measure.startswith("probability"):
            return 0, 1
        if name in ("residents", "arrivals"):
            return self.half * measure.startswith("years"), self._if_none_left(name, measure)
        if name == "place_years":
            return 0, self._remaining[..., :1]
        if measure.endswith("per_migrant") or measure in PER_MIGRANT:
            # A migrant is alive at the end of the first interval.
            most = (
                np.nan_to_num(np.roll(self._remaining, -1, axis=0)).max(axis=1)[:, None] + self.half
            )
            scale = 100 * ratio(np.ones(()), self._remaining) if "percent" in measure else 1
            return (1, np.inf) if "stays" in measure else (self.half * scale, most * scale)
        if measure == "mean_age_at_first_arrival":
            return ages[0] + self.half, ages[-1] - self.half
        return 0, self._remaining if measure == YEARS else 100 if "percent" in measure else np.inf

    @property
    def _remaining(self) -> Floats:
        return self.estimates["outsiders", "years_remaining"]

    def _steps(self, measure: str) -> int:
        (years,) = (n for n in HORIZONS if measure == f"in_target_after_{n}_years")
        return years // self.table.pooled.interval

    def _laid_out(self, name: str, of_residents: Floats) -> Floats:
        return of_residents[:, len(self.inside) :].mT if name == "arrivals" else of_residents

    def _if_none_left(self, name: str, measure: str) -> Floats:
        """A measure for residents or arrivals, if they all stayed in the target."""
        first, *others = (chain.deaths for chain in self.table.chains.values())
        is_mixed = name == "arrivals" and any((each != first).any() for each in others)
        if not measure.startswith("years"):
            most = surviving(self.moves, self._steps(measure))
        elif self.table.pooled.closing_abroad is None and not is_mixed:
            most = self._remaining[:, :-1, 0]
        else:  # the years remaining include those abroad, or are of the residents' mix of sexes
            most = self.table.most_years @ self.inside.T
        return np.fmax(
            self._laid_out(name, self._of_residents(most)), self.estimates[name, measure]
        )

    def _of_stayers(self, name: str, measure: str, estimate: Floats, variance: Floats) -> Ends:
        """Intervals for residents and arrivals. For them the rare event is leaving the target."""
        if measure == LEAVES:
            return intervals.of_events(estimate, variance, self._leaving[LEAVES], self._rule(name))
        if (shift := self._leaving.get(measure)) is None:
            (shift,) = self._leaving_by(np.ones((1, *self.sizes.shape, 1)), self._steps(measure))
        most, shift = self._if_none_left(name, measure), self._laid_out(name, shift)
        if name == "arrivals" and self.table.pooled.returns and not self.study.is_shrunk:
            shift = shift + ARRIVAL_SPREAD * most * self._one_arrival
        return intervals.of_losses(estimate, most, variance, shift, self._rule(name))

    def _of_places(self, estimate: Floats, variance: Floats) -> Ends:
        """Intervals of the years in each place of a one-target study, each taken as a target."""
        places, years = len(self.inside), self._next("place_years", "years")[:, :-1]
        own = np.eye(places, dtype=bool)
        at_home = np.einsum("app->ap", years)[:, None] + self.half
        leaving = at_home - (years * ~own).sum(axis=1, keepdims=True) / (places - 1)
        gains = np.abs([(at_home - years) * ~own, leaving * own])
        starters = np.repeat(self.outsiders, places, axis=-1)
        arriving, leaving = one_more(self.moves, self.sizes, gains, starters)
        # Some outsiders start in each other place, so the allowance for a missed arrival applies
        # only to the target. With a coarse map it is all that those places have.
        arriving[:, -1] *= self.inside[:, 0] | self.study.is_coarse
        rule = self._rule("place_years")
        most = self._remaining[..., :1]
        gained = intervals.of_events(estimate, variance, arriving, rule)
        lost = intervals.of_losses(estimate, most, variance, leaving, rule)
        ends = np.where(np.eye(places + 1, places, dtype=bool), lost, gained)
        # The target's years also appear in residence_expectancy and retention, so use the same
        # intervals.
        if self.inside.sum() == 1:
            (at,), column = np.flatnonzero(self.inside), self.inside[:, 0]
            whole = np.array(self.ends("outsiders", YEARS, variance[..., column]))
            stayers = (
                np.zeros_like(self.estimates["residents", YEARS]) + variance[:, at, at, None, None]
            )
            whole[:, :, at] = np.array(self.ends("residents", YEARS, stayers))[:, :, at]
            ends[..., column] = whole
        return Ends(*ends)
