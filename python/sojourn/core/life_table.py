"""The multiregional life table, run backward over age so that one pass serves every start."""

from dataclasses import dataclass

import numpy as np

from sojourn.core import Floats, Mask
from sojourn.core.batches import product, row_sums


def survive_and_move(shares: Floats, deaths: Floats, out: Floats | None = None) -> Floats:
    """p(i→j) = (1 − q)·m(i→j).

    shares: (..., origin, destination); deaths: (..., origin).
    """
    return np.multiply(shares, (1 - deaths)[..., None], out=out)


@dataclass(frozen=True)
class Outlook:
    """What lies ahead of a person at one exact age, by the place they are in."""

    years: Floats  # (replicate, origin, place): expected years in each place
    ever: Floats  # (replicate, origin, target): probability of ever being counted in the target
    targets: Mask  # (place, target)

    @property
    def years_in_targets(self) -> Floats:
        """(replicate, origin, target)."""
        is_each = np.array_equal(self.targets, np.eye(len(self.targets)))
        return self.years if is_each else product(self.years, self.targets * 1.0)

    @property
    def years_remaining(self) -> Floats:
        """(replicate, origin)."""
        return row_sums(self.years)

    @property
    def totals(self) -> Floats:
        """Expected years (replicate, origin, each target then anywhere)."""
        return np.concatenate([self.years_in_targets, self.years_remaining[..., None]], axis=-1)

    @classmethod
    def at_end(cls, closing_years: Floats, targets: Mask) -> "Outlook":
        """Survivors stay put for `closing_years`: (place,)."""
        return cls(np.diag(closing_years)[None], targets[None].astype(float), targets)

    def one_interval_younger(self, moves: Floats, interval: float) -> "Outlook":
        """moves: (replicate, origin, destination), with death left out.

        Person-years are n/2·(l(x) + l(x+n)): half an interval where one starts, and half where
        one is found alive at its end.
        """
        half = interval / 2 * np.eye(moves.shape[-1])
        years = product(moves, self.years + half)
        np.einsum("rpp->rp", years)[:] += interval / 2
        # Entering the target is irreversible in this count, whatever moves or deaths follow.
        ever = product(moves, self.ever)
        places, targets = np.nonzero(self.targets)
        ever[:, places, targets] = 1
        return Outlook(years, ever, self.targets)

    def at_start(self, moves: Floats, interval: float) -> "Outlook":
        """Through every earlier interval of one table. moves: (age, origin, destination)."""
        outlook = self
        for at_age in moves[::-1]:
            outlook = outlook.one_interval_younger(at_age[None], interval)
        return outlook
