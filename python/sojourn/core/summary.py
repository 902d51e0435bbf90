"""From replicates to a standard error and an interval."""

from statistics import NormalDist

import numpy as np

from sojourn.core import Floats, ratio
from sojourn.core.batches import row_sums

CACHED_VALUES = 2**17  # so many stay in the processor's cache through every pass
_SCORES = np.linspace(0, 6, 601)
_LEVELS = np.array([NormalDist().cdf(score) for score in _SCORES])


def summarise(
    estimates: Floats, draws: Floats, confidence: float, accelerate: bool = False
) -> Floats:
    """(estimate, standard_error, lower, upper) × series, with a percentile interval.

    estimates: (series,); draws: (series, replicate). A replicate in which a measure is
    undefined (NaN) is left out of that measure's summary.

    With few movers a low estimate comes with a small error, and the interval stops short. To
    `accelerate` is to take the upper end further out, as Efron's BCa interval does, to first
    order, for an error that is proportional to the estimate.
    """
    if len(estimates) > (rows := max(CACHED_VALUES // max(draws.shape[1], 1), 1)):
        parts = (slice(first, first + rows) for first in range(0, len(estimates), rows))
        return np.hstack(
            [summarise(estimates[at], draws[at], confidence, accelerate) for at in parts]
        )
    summary = np.full((4, len(estimates)), np.nan)
    summary[0] = estimates
    if draws.shape[1] < 2:
        return summary

    # Centred, the sum of squares loses no digits.
    ordered = np.subtract(draws, estimates[:, None], order="C")
    ordered.sort(axis=1)
    count = np.full(len(ordered), float(draws.shape[1]))
    if np.isnan(ordered[:, -1]).any():  # NaN sorts last
        is_undefined = np.isnan(ordered)
        count -= is_undefined.sum(axis=1)
        ordered[is_undefined] = 0
    totals, squares = row_sums(ordered), np.vecdot(ordered, ordered)
    summary[1] = np.sqrt(ratio(np.maximum(squares - ratio(totals**2, count), 0), count - 1))

    levels = np.outer([1 - confidence, 1 + confidence], np.full(len(count), 0.5))
    if accelerate:
        score = NormalDist().inv_cdf((1 + confidence) / 2)
        further = score + score**2 * ratio(summary[1], estimates)
        levels[1] = np.fmax(levels[1], np.interp(further, _SCORES, _LEVELS))
    rank, fraction = np.divmod(np.maximum(count - 1, 0) * levels, 1)
    below, above = (ordered[np.arange(len(ordered)), rank.astype(int) + step] for step in (0, 1))
    summary[2:] = below + (above - below) * fraction + estimates
    summary[1:, count < 2] = np.nan
    return summary


def moments(batch: Floats) -> Floats:
    """(..., the estimate then each replicate) to (4, ...).

    They are the estimate, the number of replicates in which it is defined, and the sum and sum of
    squares of their differences from it. Centred, the squares lose no digits.
    """
    gaps = batch[..., 1:] - batch[..., :1]
    total, count = row_sums(gaps), np.full(gaps.shape[:-1], float(gaps.shape[-1]))
    if (is_partial := np.isnan(total)).any():
        own = gaps[is_partial]
        count[is_partial] -= np.isnan(own).sum(axis=-1)
        gaps[is_partial] = own = np.nan_to_num(own)
        total[is_partial] = row_sums(own)
    return np.stack([batch[..., 0], count, total, np.einsum("...r,...r->...", gaps, gaps)])
