"""Iterative proportional fitting."""

import numpy as np

from sojourn.core import Floats

MOST_ROUNDS = 10_000
TOLERANCE = 1e-12  # of the total


def fit_margins(flows: Floats, leaving: Floats, arriving: Floats) -> Floats:
    """Scale the rows and columns of (origin, destination) to the given totals.

    Zeros stay zero and odds ratios are kept. Where no fit exists, the margins of the result differ
    from those asked for.
    """
    fitted = flows.copy()
    for _ in range(MOST_ROUNDS):
        for axis, wanted in ((1, leaving[:, None]), (0, arriving[None])):
            totals = fitted.sum(axis=axis, keepdims=True)
            fitted *= np.divide(wanted, totals, out=np.zeros_like(totals), where=totals > 0)
        if np.abs(fitted.sum(axis=1) - leaving).max() <= TOLERANCE * leaving.sum():
            break
    return fitted
