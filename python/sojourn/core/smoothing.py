"""Smoothing the shares who move, over age.

One Rogers-Castro schedule is fitted to all moves together. Each pair of places then gets a level
of its own and a shape that is penalised towards that schedule, by the penalty with the least AIC.
So a large stream keeps its own shape and a thin one takes the common shape.

Real streams have features that no such schedule has, and missing them would bias the expectancies.
So within each band of ages, a stream is then scaled to the sum of its observed shares.
"""

import numpy as np

from sojourn.core import Floats
from sojourn.core.resampling import stayers_take_the_rest
from sojourn.core.rogers_castro import TYPICAL, fit

PENALTIES = (1, 10, 100, 1000, 100_000)
STANDARD_PENALTY = 0.1  # enough to fix parameters for ages that the study leaves out
# Where the bands meet, by the interval. Two five-year groups would leave little to smooth.
BANDS = {1: (15, 25, 35, 45, 55, 65, 75), 5: (15, 25, 45, 65)}
# A band with fewer effective records than this at the mean age is left as observed. Smoothing it
# would move some targets by several standard errors.
FEWEST_RECORDS = 20


def seen_moves(shares: Floats, sizes: Floats) -> tuple[tuple[np.ndarray, ...], Floats, Floats]:
    """The pairs of places with any mover, and their movers and sample sizes as (pair, age)."""
    counts = shares * sizes[..., None]
    pairs = np.nonzero(~np.eye(shares.shape[-1], dtype=bool) & (counts.sum(axis=0) > 0))
    return pairs, counts[:, pairs[0], pairs[1]].T, sizes[:, pairs[0]].T


def pooled(counts: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """All movers, and as many as each pair's overall rate would give, both as (1, age)."""
    return counts.sum(axis=0)[None], (counts.sum(axis=1) / sizes.sum(axis=1) @ sizes)[None]


class Smoother:
    """shares: (age, origin, destination); sizes: (age, origin), effective, 0 with no records.

    A move that was never seen stays at 0.
    """

    def __init__(self, shares: Floats, sizes: Floats, ages: Floats) -> None:
        self.observed = shares
        (self._origins, self._destinations), counts, self._sizes = seen_moves(shares, sizes)
        moves = shares * ~np.eye(shares.shape[-1], dtype=bool)
        if len(counts):
            self._standard = fit(*pooled(counts, self._sizes), ages, TYPICAL, STANDARD_PENALTY)
            prior = self._standard.parameters[0]
            fits = (fit(counts, self._sizes, ages, prior, penalty) for penalty in PENALTIES)
            self._own = min(fits, key=lambda found: found.aic)
            band = np.searchsorted(BANDS[5 if np.ptp(ages[:2]) > 1 else 1], ages)
            self._same_band = (band[:, None] == band) * 1.0
            self._fitted = self._own.rates * (self._sizes > 0)  # (pair, age), as are the next three
            self._in_band = np.maximum(self._fitted @ self._same_band, np.finfo(float).tiny)
            seen = counts / np.where(self._sizes > 0, self._sizes, 1)
            self._scale = seen @ self._same_band / self._in_band
            self._is_thin = self._sizes @ self._same_band < FEWEST_RECORDS * self._same_band.sum(0)
            pairs = slice(None), self._origins, self._destinations
            moves[pairs] = np.where(
                self._is_thin.T, moves[pairs], (self._own.rates * self._scale).T
            )
        self.shares = stayers_take_the_rest(moves)

    def shifts(self, changes: Floats) -> Floats:
        """To first order, how the smoothed moves follow the observed: (age, case, pair).

        changes: (case, age, origin, destination).
        """
        observed = changes[:, :, self._origins, self._destinations].transpose(2, 0, 1)
        counts = observed * self._sizes[:, None]  # (pair, case, age)
        if not len(counts):
            return counts.T
        parameters = self._own.shift(counts, self._standard.shift(counts.sum(axis=0)[None]))
        relative = parameters @ self._own.slopes.swapaxes(1, 2)
        relative *= self._scale[:, None]
        gaps = observed * (self._sizes > 0)[:, None] - relative * self._fitted[:, None]
        relative += gaps @ self._same_band / self._in_band[:, None]
        return np.where(self._is_thin[:, None], observed, relative * self._own.rates[:, None]).T

    def replicates(self, mixing: Floats, shifts: Floats, age: int) -> Floats:
        """The shares at one age if each replicate were smoothed afresh, to first order.

        mixing: (replicate, case); the result: (replicate, origin, destination).
        """
        smoothed = self.shares[age] * ~np.eye(self.shares.shape[-1], dtype=bool)
        moves = np.repeat(smoothed[None], len(mixing), axis=0)
        moves[:, self._origins, self._destinations] += mixing @ shifts[age]
        return stayers_take_the_rest(np.maximum(moves, 0))
