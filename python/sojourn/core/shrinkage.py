"""Replicates of shrunk shares. The formula is that of the model int_shrunk_shares."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sojourn.core import Floats, Mask
from sojourn.core.batches import row_sums
from sojourn.core.resampling import stayers_take_the_rest


class Priors(NamedTuple):
    """What every replicate takes from the whole sample."""

    profile: Floats  # (age,)
    persons: Floats  # (origin,)
    levels: Floats  # (origin, destination)
    movers: float
    windows: list[Mask]  # each (age, age): the ages that are near each other, in one round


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
