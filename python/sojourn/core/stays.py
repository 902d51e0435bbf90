"""More than the mean: arrivals, stays and departures, by the same backward pass as the table."""

from dataclasses import dataclass

import numpy as np

from sojourn.core import Floats, ratio
from sojourn.core.chain import Step
from sojourn.core.life_table import Outlook
from sojourn.core.measures import Named, by_origin
from sojourn.core.residents import Residents


@dataclass(frozen=True)
class Stays:
    """Expectations for a person at one exact age. Only states outside a target are reported."""

    values: Floats  # (replicate, state, each of `parts` then target)

    @property
    def parts(self) -> list[Floats]:
        """Moves into the target; ever leaving it alive; and the ages at first arrival and at death.

        The ages are 0 for those who never arrive.
        """
        size = self.values.shape[-1] // 4
        return [self.values[..., at * size : (at + 1) * size] for at in range(4)]

    @classmethod
    def at_end(cls, outlook: Outlook) -> "Stays":
        return cls(np.tile(0 * outlook.ever, 4))

    def one_interval_younger(
        self, step: Step, older: Outlook, kept: tuple[Residents, Residents], age: int, interval: int
    ) -> "Stays":
        """Overwrites self: do not use this object afterwards.

        `older` is at the end of the interval from `age`; `kept` is at its start and at its end.
        """
        states, targets = np.nonzero(older.targets)
        arrivals, leaves, arrival_age, last_age = self.parts
        arrivals[:, states, targets] += 1
        leaves[:, states, targets] = kept[1].leaves[:, states]
        arrival_age[:, states, targets] = age + interval / 2
        last_age[:, states, targets] = age + interval + older.years_remaining[:, states]
        younger = Stays(step.back(self.values, overwrite=True))
        # For someone in the target, staying is no arrival.
        younger.parts[0][:, states, targets] -= kept[0].stays[:, states]
        return younger


def stay_measures(stays: Stays, outlook: Outlook, weights: Floats, age: int) -> Named:
    """Each as `by_origin` gives it, for starters of the given age."""
    years, ever = by_origin(outlook.years_in_targets, weights), by_origin(outlook.ever, weights)
    arrivals, leaves, arrival_age, last_age = (by_origin(each, weights) for each in stays.parts)
    yield "mean_age_at_first_arrival", ratio(arrival_age, ever)
    yield "stays_in_target", arrivals
    yield "stays_per_migrant", ratio(arrivals, ever)
    yield "years_per_stay", ratio(years, arrivals)
    yield "probability_of_leaving_again", ratio(leaves, ever)
    yield "percent_of_migrants_years", 100 * ratio(years, last_age - age * ever)
