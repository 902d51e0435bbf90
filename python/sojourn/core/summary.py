"""From replicates to a standard error and an interval."""

from statistics import NormalDist

import numpy as np

from sojourn.core import Floats, ratio


def summarise(estimates: Floats, draws: Floats, confidence: float) -> Floats:
    """(estimate, standard_error, lower, upper) × series, with a percentile interval.

    estimates: (series,); draws: (series, replicate). A replicate in which a measure is
    undefined (NaN) is left out of that measure's summary.
    """
    summary = np.full((4, len(estimates)), np.nan)
    summary[0] = estimates
    if draws.shape[1] < 2:
        return summary

    ordered = np.array(draws, order="C")
    ordered.sort(axis=1)  # NaN sorts last
    count = np.full(len(ordered), ordered.shape[1])
    gappy = np.isnan(ordered[:, -1])
    count[gappy] = (~np.isnan(ordered[gappy])).sum(axis=1)
    summary[2] = _quantile(ordered, count, (1 - confidence) / 2)
    summary[3] = _quantile(ordered, count, (1 + confidence) / 2)

    ordered -= estimates[:, None]  # centred, so that the sum of squares loses no digits
    ordered[gappy] = np.nan_to_num(ordered[gappy])
    squares = np.einsum("sr,sr->s", ordered, ordered) - ratio(ordered.sum(axis=1) ** 2, count * 1.0)
    summary[1] = np.sqrt(ratio(np.maximum(squares, 0), count - 1.0))
    summary[1:, np.isnan(estimates) | (count < 2)] = np.nan
    return summary


def _quantile(ordered: Floats, count: np.ndarray, level: float) -> Floats:
    position = np.maximum(count - 1, 0) * level
    rows = np.arange(len(ordered))
    below = ordered[rows, np.floor(position).astype(int)]
    above = ordered[rows, np.ceil(position).astype(int)]
    return below + (above - below) * (position % 1)


def successive_differences(estimates: Floats, draws: Floats, confidence: float) -> Floats:
    """As `summarise`, for ACS replicate weights: variance = 4/80 · Σ(replicate − estimate)²."""
    squares = (draws - estimates[:, None]) ** 2
    error = np.sqrt(4 * ratio(np.nansum(squares, axis=1), (~np.isnan(squares)).sum(axis=1) * 1.0))
    margin = NormalDist().inv_cdf((1 + confidence) / 2) * error
    return np.stack([estimates, error, estimates - margin, estimates + margin])
