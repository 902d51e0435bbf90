"""Whole distributions: of the years lived in the target, and of the age at first arrival."""

from collections.abc import Sequence

import numpy as np

from sojourn.core import Floats, Mask
from sojourn.core.chain import Step


def years_in_target(
    steps: Sequence[Step], closing_years: Floats, target: Mask, interval: float
) -> tuple[Floats, Floats]:
    """The possible totals (total,), and the probability of each by state (state, total).

    closing_years, target: (state,). Each end of an interval spent in the target adds half the
    interval. Those in the target at the last age all get its closing years, so the spread of
    lifetimes beyond that age is left out.
    """
    extras, ending = np.unique(np.append(closing_years * target, 0), return_inverse=True)
    # (state, closing years, half intervals still to come in the target)
    chances: Floats = np.zeros((len(target), len(extras), 2 * len(steps) + 1))
    chances[np.arange(len(target)), ending[:-1], 0] = 1
    for step in reversed(steps):
        chances[target] = np.roll(chances[target], 1, axis=-1)
        chances = step.back(chances.reshape(1, len(target), -1)).reshape(chances.shape)
        chances[:, 0, 0] += np.maximum(1 - step.surviving[0], 0)
        chances[target] = np.roll(chances[target], 1, axis=-1)

    years = extras[:, None] + interval / 2 * np.arange(chances.shape[-1])
    totals, which = np.unique(years.round(9), return_inverse=True)
    merged = np.zeros((len(totals), len(target)))
    np.add.at(merged, which.ravel(), chances.reshape(len(target), -1).T)
    return totals, merged.T


def first_arrival(starts: Floats, steps: Sequence[Step], target: Mask) -> Floats:
    """The probability of first entering the target in each interval: (start, age).

    starts: (start, state); target: (state,).
    """
    waiting, arrivals = starts * ~target, []
    for step in steps:
        waiting = step.forward(waiting)
        arrivals.append(waiting[:, target].sum(axis=1))
        waiting[:, target] = 0
    return np.stack(arrivals, axis=1)
