"""Shrunk shares for the papers' chain, in the sample and in its replicates.

A cell leans on its origin's moves at all ages, and an origin on those of small places.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sojourn.core import Floats, Mask, ratio
from sojourn.core.batches import row_sums
from sojourn.core.resampling import stayers_take_the_rest

PRIOR_RECORDS = 100  # what an expected rate counts as, so that only thin cells are changed
PRIOR_MOVERS = 2  # added to both the seen and the expected movers of a place
PROFILE_YEARS = 2  # on each side of an age
# Places differ in the ages at which people arrive and leave, as Florida does at retirement. A
# second round over fewer ages brings back sharp peaks, such as college, if many movers show them.
ROUND_YEARS = (5, 1)


class Priors(NamedTuple):
    """What every replicate takes from the whole sample."""

    profile: Floats  # (age,)
    persons: Floats  # (origin,)
    levels: Floats  # (origin, destination)
    movers: float
    windows: list[Mask]  # each (age, age): the ages that are near each other, in one round

    @classmethod
    def of(cls, persons: Floats, records: Floats, ages: Floats) -> "Priors":
        """persons, records: (age, origin, destination)."""
        elsewhere, gaps = 1 - np.eye(persons.shape[-1]), np.abs(ages[:, None] - ages)
        movers, at_risk, sizes = persons * elsewhere, row_sums(persons), records.sum(axis=(0, 2))
        weights = np.nan_to_num(ratio(at_risk.sum(axis=0), sizes), nan=1)
        weight = at_risk.sum() / sizes.sum() if sizes.any() else 1

        # The rate of moving around each age, as a ratio to the rate at all ages.
        near, leant = gaps <= PROFILE_YEARS, PRIOR_RECORDS * weight
        scaled = ratio(near @ movers.sum(axis=(1, 2)) * at_risk.sum(), movers.sum())
        profile = np.nan_to_num((scaled + leant) / (near @ at_risk.sum(axis=1) + leant), nan=1)

        # An origin that everyone left has no residents in the input, and no rate to lend.
        leavers, lends = movers.sum(axis=(0, 2)), np.einsum("app->p", persons) > 0
        is_small = lends & (
            sizes.round(6) <= np.median(sizes.round(6)[lends] if lends.any() else 0)
        )
        rate = ratio(leavers[is_small].sum(), (profile @ at_risk)[is_small].sum())
        arrivals = movers.sum(axis=(0, 1)) * elsewhere
        levels = np.nan_to_num(rate * ratio(arrivals, arrivals.sum(axis=1, keepdims=True)))
        windows = [gaps <= years for years in ROUND_YEARS]
        return cls(profile, PRIOR_RECORDS * weights, levels, PRIOR_MOVERS * weight, windows)


class Margins(NamedTuple):
    """Weighted persons in each part of the sample."""

    persons: Floats  # (part, age, origin)
    leavers: Floats  # (part, age, origin)
    arrivals: Floats  # (part, age, destination)
    streams: Floats  # (part, origin, destination), of all ages

    @classmethod
    def of(cls, by_age: Iterable[Floats]) -> "Margins":
        """Each age's persons are (part, origin, destination)."""
        sums, streams = [], np.zeros(())
        for parts in by_age:
            movers = parts * ~np.eye(parts.shape[-1], dtype=bool)
            sums.append([row_sums(parts), row_sums(movers), movers.sum(axis=1)])
            streams = streams + movers
        persons, leavers, arrivals = np.transpose(sums, (1, 2, 0, 3))
        return cls(persons, leavers, arrivals, streams)


def _mixed(mixing: Floats, parts: Floats) -> Floats:
    return np.maximum(np.tensordot(mixing, parts, 1), 0)


class Shrunk:
    """mixing: (replicate, part)."""

    def __init__(self, mixing: Floats, margins: Margins, priors: Priors) -> None:
        persons, leavers, arrivals, streams = (_mixed(mixing, each) for each in margins)
        exposure, self._priors = persons * priors.profile[:, None], priors
        at_risk = exposure.sum(axis=1) + priors.persons
        self._levels = (streams + priors.persons[:, None] * priors.levels) / at_risk[..., None]

        def factor(window: Mask, seen: Floats, expected: Floats) -> Floats:
            near = window * 1.0
            return (near @ seen + priors.movers) / (near @ expected + priors.movers)

        # (replicate, age, place): how much more than the common profile arrive there, and leave.
        self._draw, self._push = np.ones((2, *persons.shape))
        for window in priors.windows:
            expected = (exposure * self._push) @ self._levels * self._draw
            self._draw *= factor(window, arrivals, expected)
            expected = self._draw @ self._levels.mT * exposure * self._push
            self._push *= factor(window, leavers, expected)

    def shares(self, mixing: Floats, parts: Floats, age: int) -> Floats:
        """(replicate, origin, destination), from this age's parts."""
        people, weights = _mixed(mixing, parts), self._priors.persons
        at_risk = row_sums(people) + weights
        pushed = self._priors.profile[age] * weights * self._push[:, age]
        np.einsum("rpp->rp", people)[:] = 0
        people += pushed[..., None] * self._levels * self._draw[:, age, None]
        return stayers_take_the_rest(people / at_risk[..., None])


def shrunk_shares(persons: Floats, priors: Priors) -> Floats:
    """The sample's own. persons, and the result: (age, origin, destination)."""
    whole, parts = np.ones((1, 1)), persons[:, None]
    shrunk = Shrunk(whole, Margins.of(parts), priors)
    return np.concatenate([shrunk.shares(whole, own, age) for age, own in enumerate(parts)])
