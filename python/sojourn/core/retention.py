"""How long those who start inside the target stay, by the same backward pass as the table."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sojourn.core import Floats, Mask
from sojourn.core.batches import row_sums
from sojourn.core.life_table import Outlook
from sojourn.core.measures import Named


def staying(moves: Floats, targets: Mask) -> Callable[[Floats], Floats]:
    """The sum, over the moves that stay within a target, of a value (replicate, destination)."""
    origins, destinations = np.nonzero((targets @ targets.T) | np.eye(len(targets), dtype=bool))
    within = moves[:, origins, destinations]
    starts = np.searchsorted(origins, np.arange(len(targets)))
    return lambda values: np.add.reduceat(within * values[:, destinations], starts, axis=1)


@dataclass(frozen=True)
class Retention:
    """For a person at one exact age, of the target that they are in. Each is (replicate, place).

    No place is in two targets, so one array serves them all.
    """

    tenure: Floats  # years before first being counted outside it
    leaves: Floats  # probability of ever leaving it alive

    @classmethod
    def at_end(cls, closing_years: Floats) -> "Retention":
        return cls(closing_years[None], np.zeros_like(closing_years)[None])

    def one_interval_younger(self, moves: Floats, targets: Mask, interval: int) -> "Retention":
        of_stayers = staying(moves, targets)
        return Retention(
            interval / 2 + of_stayers(self.tenure + interval / 2),
            np.maximum(row_sums(moves) - of_stayers(1 - self.leaves), 0),
        )


def retention_measures(retention: Retention, outlook: Outlook, weights: Floats) -> Named:
    """Each is (..., each place then each target, replicate).

    weights: (..., place, target), the starters.
    """
    places = np.arange(len(outlook.targets))
    years = outlook.years_in_targets[..., places, outlook.targets.argmax(axis=1)]
    for name, values in (
        ("years_in_target", years),
        ("years_before_first_leaving", retention.tenure),
        ("probability_ever_leaving", retention.leaves),
    ):
        yield name, np.concatenate([values.mT, weights.mT @ values.mT], axis=-2)
