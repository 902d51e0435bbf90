"""`thin_cells: shrink`, by the rule of each model."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from sojourn.core import TINY, Floats
from sojourn.core.calibration import without_gaps
from sojourn.core.counterstreams import Sampling, leaning_shares
from sojourn.core.shrinkage import Priors, shrunk_shares


class Counted(NamedTuple):
    """A census's own counts from age 0, with none borrowed."""

    persons: Floats  # (age, origin, destination)
    records: Floats  # likewise
    ages: Floats

    def sampling(self) -> Sampling:
        people = without_gaps(self.persons.sum(axis=-1))
        return Sampling.of(self.persons, self.records, people, self.ages)

    def priors(self, first_age: int) -> Priors:
        return Priors.of(*(each[self.ages >= first_age] for each in self))

    def shares(self) -> Floats:
        """As observed. An origin with no one has 0 throughout."""
        return self.persons / (self.persons.sum(axis=-1, keepdims=True) + TINY)


def shrunk(sides: Iterable[Counted], model: str, first_age: int) -> Floats:
    """(age, origin, destination): the mean of the shares of those sides that have any."""
    total = sum(_one_side(side, model, first_age) for side in sides)
    return total / (np.sum(total, axis=-1, keepdims=True) + TINY)


def _one_side(counted: Counted, model: str, first_age: int) -> Floats:
    """The papers' chain does not follow children, so it leaves them as observed."""
    if model == "return_migration":
        return leaning_shares(counted.persons[..., None], counted.sampling())[:, 0]
    shares, is_studied = counted.shares(), counted.ages >= first_age
    shares[is_studied] = shrunk_shares(counted.persons[is_studied], counted.priors(first_age))
    return shares
