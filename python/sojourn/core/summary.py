"""From replicates to a standard error and an interval."""

from statistics import NormalDist

import numpy as np

from sojourn.core import Floats, ratio
from sojourn.core.batches import row_sums

CACHED_VALUES = 2**16  # so many stay in the processor's cache through every pass


def summarise(estimates: Floats, draws: Floats, confidence: float) -> Floats:
    """(estimate, standard_error, lower, upper) × series, with a percentile interval.

    estimates: (series,); draws: (series, replicate). A replicate in which a measure is
    undefined (NaN) is left out of that measure's summary.
    """
    if len(estimates) > (rows := max(CACHED_VALUES // max(draws.shape[1], 1), 1)):
        parts = (slice(first, first + rows) for first in range(0, len(estimates), rows))
        return np.hstack([summarise(estimates[at], draws[at], confidence) for at in parts])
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

    levels = np.array([[1 - confidence], [1 + confidence]]) / 2
    rank, fraction = np.divmod(np.maximum(count - 1, 0) * levels, 1)
    below, above = (ordered[np.arange(len(ordered)), rank.astype(int) + step] for step in (0, 1))
    summary[2:] = below + (above - below) * fraction + estimates
    summary[1:, count < 2] = np.nan
    return summary


def successive_differences(estimates: Floats, draws: Floats, confidence: float) -> Floats:
    """As `summarise`, for ACS replicate weights: variance = 4/80 · Σ(replicate − estimate)²."""
    squares = (draws - estimates[:, None]) ** 2
    error = np.sqrt(4 * ratio(np.nansum(squares, axis=1), (~np.isnan(squares)).sum(axis=1) * 1.0))
    margin = NormalDist().inv_cdf((1 + confidence) / 2) * error
    return np.stack([estimates, error, estimates - margin, estimates + margin])
