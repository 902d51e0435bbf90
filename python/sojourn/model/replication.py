"""The study's method of uncertainty, applied to one census at one age."""

import zlib
from functools import lru_cache

import numpy as np
from duckdb import ColumnExpression, ConstantExpression, DuckDBPyRelation

from sojourn.core import Floats, ratio
from sojourn.core.resampling import (
    bootstrap_counts,
    generator,
    independent_draws,
    reweighted_shares,
)
from sojourn.core.smoothing import Smoother
from sojourn.model.inputs import Inputs, Schedule, Step
from sojourn.model.smoothing import smoother_of

_COLUMNS = ("part", "origin_id", "destination_id")


class Replicator:
    """In every batch, the first item is the observed value and the others are replicates.

    A design-based replicate is a mix of the sample's parts: household groups drawn with
    replacement, or one of the replicate weights. The mix is the same for every subgroup and age of
    a census, which is what pairs the replicates of a contrast.
    """

    def __init__(
        self, inputs: Inputs, part_flows: DuckDBPyRelation, shares: DuckDBPyRelation
    ) -> None:
        self.inputs, self.study = inputs, inputs.study
        self.part_flows, self.observed_shares = part_flows, shares
        # A life table draws on two censuses at a time.
        self._mixing = lru_cache(2)(self._new_mixing)
        self._by_age = lru_cache(2)(self._read_parts)
        self._smoothed = lru_cache(2)(self._smooth_parts)

    def shares(self, schedule: Schedule, step: Step) -> Floats:
        """(1 + replicate, origin, destination). A census is drawn alike wherever it appears."""
        return step.blend(lambda year: self._draw(schedule, year, step))

    def _draw(self, schedule: Schedule, year: int, step: Step) -> Floats:
        census, method = schedule.censuses[year], self.study.uncertainty
        observed = census.shares[step.index]
        if method == "none":
            return observed[None]
        if method in ("normal", "uniform"):
            random = generator(
                self.study.seed, year, step.age, zlib.crc32(schedule.subgroup.encode())
            )
            draws = independent_draws(
                observed, census.errors[step.index], method, self.study.replicates, random
            )
        elif self.study.smoothing == "none":
            parts = self._parts(schedule.subgroup, year, step.age)
            draws = reweighted_shares(self._mixing(year), parts, observed)
        else:
            smoother, shifts = self._smoothed(schedule.subgroup, year)
            draws = smoother.replicates(self._mixing(year), shifts, step.index)
        return np.concatenate([observed[None], draws])

    def _new_mixing(self, year: int) -> Floats:
        if self.study.uncertainty == "replicate_weights":
            return np.eye(self.study.parts)
        return bootstrap_counts(
            self.study.parts, self.study.replicates, generator(self.study.seed, year)
        )

    def _read_parts(self, subgroup: str, year: int) -> dict[str, np.ndarray]:
        return dict(
            _of_census(self.part_flows, subgroup, year)
            .select("* exclude (subgroup, year)")
            .order("age")
            .fetchnumpy()
        )

    def _parts(self, subgroup: str, year: int, age: int) -> Floats:
        """(part, origin, destination)."""
        rows = self._by_age(subgroup, year)
        at_age = slice(*np.searchsorted(rows["age"], [age, age + 1]))
        parts = np.zeros((self.study.parts, *[len(self.inputs.places)] * 2))
        parts[*(rows[name][at_age] for name in _COLUMNS)] = rows["persons"][at_age]
        return parts

    def _smooth_parts(self, subgroup: str, year: int) -> tuple[Smoother, Floats]:
        rows = _of_census(self.observed_shares, subgroup, year).df()
        smoother = smoother_of(
            rows[rows.age_at == self.study.age_at], self.study, len(self.inputs.places)
        )
        ages = range(self.study.first_age, self.study.last_age, self.study.interval_years)
        changes = np.empty((self.study.parts, *smoother.shares.shape))
        for index, age in enumerate(ages):
            parts = self._parts(subgroup, year, age)
            totals = parts.sum(axis=-1, keepdims=True)
            # A part's pull on a share, to first order. A replicate weight covers the whole sample.
            whole = (
                totals.mean(axis=0)
                if self.study.uncertainty == "replicate_weights"
                else totals.sum(axis=0)
            )
            changes[:, index] = np.nan_to_num(
                ratio(parts - smoother.observed[index] * totals, whole)
            )
        return smoother, smoother.shifts(changes)


def _of_census(table: DuckDBPyRelation, subgroup: str, year: int) -> DuckDBPyRelation:
    is_subgroup = ColumnExpression("subgroup") == ConstantExpression(subgroup)
    return table.filter(is_subgroup & (ColumnExpression("year") == ConstantExpression(year)))
