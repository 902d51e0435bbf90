"""Smoothing the shares who move, over age.

One Rogers-Castro schedule is fitted to all moves together. Each pair of places then gets a level
of its own and a shape that is penalised towards that schedule, by the penalty with the least AIC.
So a large stream keeps its own shape and a thin one takes the common shape.
"""

import numpy as np

from sojourn.core import Floats
from sojourn.core.resampling import stayers_take_the_rest
from sojourn.core.rogers_castro import TYPICAL, fit

PENALTIES = (1, 10, 100, 1000, 100_000)
STANDARD_PENALTY = 0.1  # enough to fix parameters for ages that the study leaves out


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

    A move that was never seen stays at 0. An origin with no records keeps the shares it came with.
    """

    def __init__(self, shares: Floats, sizes: Floats, ages: Floats) -> None:
        self.observed = shares
        (self._origins, self._destinations), counts, self._sizes = seen_moves(shares, sizes)
        moves = shares * ~np.eye(shares.shape[-1], dtype=bool)
        moves[:, sizes.sum(axis=0) > 0] = 0
        if len(counts):
            self._standard = fit(*pooled(counts, self._sizes), ages, TYPICAL, STANDARD_PENALTY)
            prior = self._standard.parameters[0]
            fits = (fit(counts, self._sizes, ages, prior, penalty) for penalty in PENALTIES)
            self._own = min(fits, key=lambda found: found.aic)
            moves[:, self._origins, self._destinations] = self._own.rates.T
        self.shares = stayers_take_the_rest(moves)

    def shifts(self, changes: Floats) -> Floats:
        """How the parameters follow a change in the observed shares: (pair, case, parameter).

        changes: (case, age, origin, destination).
        """
        counts = (
            changes[:, :, self._origins, self._destinations].transpose(2, 0, 1)
            * self._sizes[:, None]
        )
        if not len(counts):
            return np.zeros((0, len(changes), len(TYPICAL)))
        return self._own.shift(counts, self._standard.shift(counts.sum(axis=0)[None]))

    def replicates(self, mixing: Floats, shifts: Floats, age: int) -> Floats:
        """The shares at one age if each replicate were smoothed afresh, to first order.

        mixing: (replicate, case); the result: (replicate, origin, destination).
        """
        smoothed = self.shares[age] * ~np.eye(self.shares.shape[-1], dtype=bool)
        moves = np.repeat(smoothed[None], len(mixing), axis=0)
        if len(shifts):
            relative = mixing @ np.einsum("scp,sp->cs", shifts, self._own.slopes[:, age])
            moves[:, self._origins, self._destinations] *= np.maximum(1 + relative, 0)
        return stayers_take_the_rest(moves)
