"""Intervals that hold when few records lie behind an estimate.

A sample that happens to have few movers gives both a low estimate and a small variance. The gamma
interval of Fay and Feuer (1997) allows for that with c, how far one more mover would shift it.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtri

from sojourn.core import Floats, Mask, ratio

_LOG_SPREADS = np.linspace(np.log(1e-4), np.log(10), 4000)  # standard deviation ÷ mean


class Rule(NamedTuple):
    """How much an interval allows for what the replicates cannot show."""

    confidence: float
    # A sample errs most when it misses movers with large weights. Fay and Feuer allow for the
    # largest weight; this allows for one mover whose effect is `missed` times c.
    missed: float = 2
    has_floor: bool = True  # whether the variance is at least what so few movers imply
    widening: float = 1  # of the variance
    # Where the replicates are another estimate's, the floor always applies, even to its error.
    is_borrowed: Mask | bool = False

    def variances(self, variance: Floats, floor: Floats) -> tuple[Floats, Floats]:
        """The one to report, and the one for the interval."""
        own = (
            np.maximum(variance, floor * self.is_borrowed) if np.any(self.is_borrowed) else variance
        )
        return own, np.maximum(self.widening * own, floor * self.has_floor)


class Ends(NamedTuple):
    lower: Floats
    upper: Floats
    variance: Floats


@cache
def _scores(level: float) -> Floats:
    shapes = np.exp(-2 * _LOG_SPREADS)
    return (gammaincinv(shapes, level) - shapes) / np.sqrt(shapes)


def _quantile(mean: Floats, variance: Floats, level: float) -> Floats:
    """A quantile of a gamma distribution, interpolated because a run may need millions."""
    error = np.sqrt(variance)
    spread = np.log(np.fmax(ratio(error, mean), 1e-9))
    return mean + error * np.interp(spread, _LOG_SPREADS, _scores(level))


def of_events(estimate: Floats, variance: Floats, one_more: Floats, rule: Rule) -> Ends:
    """The interval of a quantity that would be 0 if no one moved. `one_more` is c."""
    estimate, missed = np.maximum(estimate, 0), rule.missed * one_more
    own, variance = rule.variances(variance, one_more * estimate)
    return Ends(
        _quantile(estimate, variance, (1 - rule.confidence) / 2),
        _quantile(estimate + missed, variance + missed**2, (1 + rule.confidence) / 2),
        own,
    )


def of_losses(
    estimate: Floats, most: Floats, variance: Floats, one_more: Floats, rule: Rule
) -> Ends:
    """The interval of a quantity that would be `most` if no one moved."""
    lost = np.where(most - estimate < 1e-12, 0, most - estimate)  # or rounding would get an error
    # Where the sample loses next to nothing, its replicates show what one more would lose.
    one_more = np.where(4 * lost**2 < variance, np.fmax(one_more, np.sqrt(variance)), one_more)
    lower, upper, variance = of_events(lost, variance, one_more, rule)
    return Ends(most - upper, most - lower, variance)


def of_mean(estimate: Floats, variance: Floats, spread: Floats, share: Floats, rule: Rule) -> Ends:
    """The interval of a mean over migrants.

    One more migrant would carry `share` of the weight, and would differ from the mean by `spread`.
    """
    one_more = share * spread
    own, variance = rule.variances(variance, one_more * spread)
    one_more = one_more * rule.missed / 2
    margin = one_more + ndtri((1 + rule.confidence) / 2) * np.sqrt(variance + one_more**2)
    return Ends(estimate - margin, estimate + margin, own)
