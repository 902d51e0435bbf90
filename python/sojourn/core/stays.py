"""More than the mean: arrivals, stays and departures, by the same backward pass as the table."""

from dataclasses import dataclass

import numpy as np

from sojourn.core import Floats, ratio
from sojourn.core.batches import product_in_place
from sojourn.core.life_table import Outlook
from sojourn.core.measures import Named, by_origin
from sojourn.core.retention import Retention, staying


@dataclass(frozen=True)
class Stays:
    """Expectations for a person at one exact age, side by side so that one product moves them all.

    They are: arrivals in the target; ever leaving it alive; and the ages at first arrival and at
    the end of life, both 0 for those who never arrive. Only origins outside it are reported.
    """

    values: Floats  # (replicate, place, each of the four × target)

    @property
    def parts(self) -> list[Floats]:
        """The four, as views. With few places, np.split costs more than the product does."""
        targets = self.values.shape[-1] // 4
        return [self.values[..., at * targets : (at + 1) * targets] for at in range(4)]

    @classmethod
    def at_end(cls, outlook: Outlook) -> "Stays":
        return cls(np.zeros((*outlook.ever.shape[:2], 4 * outlook.ever.shape[2])))

    def one_interval_younger(
        self, moves: Floats, older: Outlook, kept: Retention, age: int, interval: int
    ) -> "Stays":
        """This spoils `self`. `older` and `kept` are at the end of the interval from `age`."""
        places, targets = np.nonzero(older.targets)
        arrivals, leaves, arrival_age, last_age = self.parts
        arrivals[:, places, targets] += 1
        leaves[:, places, targets] = kept.leaves[:, places]
        arrival_age[:, places, targets] = age + interval / 2
        last_age[:, places, targets] = age + interval + older.years_remaining[:, places]
        values = product_in_place(moves, self.values)
        # For someone in the target, staying is no arrival.
        stayers = staying(moves, older.targets)(np.ones((1, len(older.targets))))
        values[:, places, targets] -= stayers[:, places]
        return Stays(values)


def stay_measures(stays: Stays, outlook: Outlook, weights: Floats, age: int) -> Named:
    """Each as `by_origin` gives it, for starters of the given age."""
    years, ever = by_origin(outlook.years_in_targets, weights), by_origin(outlook.ever, weights)
    arrivals, leaves, arrival_age, last_age = stays.parts
    yield "mean_age_at_first_arrival", ratio(by_origin(arrival_age, weights), ever)
    yield "stays_in_target", (arrivals := by_origin(arrivals, weights))
    yield "stays_per_migrant", ratio(arrivals, ever)
    yield "years_per_stay", ratio(years, arrivals)
    yield "probability_of_leaving_again", ratio(by_origin(leaves, weights), ever)
    yield "percent_of_migrants_years", 100 * ratio(years, by_origin(last_age, weights) - age * ever)
