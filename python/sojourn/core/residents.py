"""How long those who are inside the target stay, by the same backward pass as the table."""

from dataclasses import dataclass

import numpy as np

from sojourn.core import Floats, Mask
from sojourn.core.batches import side_by_side
from sojourn.core.chain import Step
from sojourn.core.life_table import Outlook

HORIZONS = (5, 10)  # years after arriving


@dataclass(frozen=True)
class Residents:
    """How long a person of one exact age stays in the target that they are in.

    Each array is (replicate, state). No place is in two targets, so one array serves them all.
    """

    tenure: Floats  # years before first being counted outside it
    leaves: Floats  # probability of ever leaving it alive
    stays: Floats  # probability of still being in it one interval on

    @classmethod
    def at_end(cls, closing_years: Floats) -> "Residents":
        """closing_years: (state,)."""
        return cls(closing_years[None], *np.zeros((2, 1, len(closing_years))))

    def one_interval_younger(self, step: Step, targets: Mask, interval: int) -> "Residents":
        """targets: (place, target)."""
        within = step.only(targets @ targets.T)
        ends = self.tenure + interval / 2, 1 - self.leaves, np.ones((1, self.leaves.shape[1]))
        tenure, remains, stays = within.back(side_by_side(ends), True).transpose(2, 0, 1)
        return Residents(interval / 2 + tenure, np.maximum(step.surviving - remains, 0), stays)


def in_own_target(values: Floats, targets: Mask) -> Floats:
    """(replicate, state, target) to (replicate, state). States in no target mean nothing."""
    if targets.shape[1] == 1:
        return values[..., 0]
    return values[:, np.arange(len(targets)), targets.argmax(axis=1)]


def resident_measures(residents: Residents, outlook: Outlook) -> dict[str, Floats]:
    """Each is (replicate, state)."""
    return {
        "years_in_target": in_own_target(outlook.years_in_targets, outlook.targets),
        "years_before_first_leaving": residents.tenure,
        "probability_ever_leaving": residents.leaves,
    }


@dataclass(frozen=True)
class Horizons:
    """The probability of being alive and in each target at some later ages."""

    by_age: dict[int, Floats]  # (replicate, state, target)

    def looking_to(self, age: int, targets: Mask) -> "Horizons":
        """Adds the present age to those that are looked ahead to. targets: (state, target)."""
        return Horizons(self.by_age | {age: targets[None] * 1.0})

    def one_interval_younger(self, step: Step, age: int) -> "Horizons":
        """`age` is at the start of the step. Overwrites self: do not use it afterwards."""
        near = (later for later in self.by_age if later - age <= max(HORIZONS))
        return Horizons({later: step.back(self.by_age[later], overwrite=True) for later in near})

    def measures(self, age: int, targets: Mask) -> dict[str, Floats]:
        """Each is (replicate, state). One that looks beyond the table's last age is left out."""
        return {
            f"in_target_after_{years}_years": in_own_target(self.by_age[age + years], targets)
            for years in HORIZONS
            if age + years in self.by_age
        }
