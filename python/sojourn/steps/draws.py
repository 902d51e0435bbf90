"""The study's method of uncertainty, applied to one census."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from sojourn.core import Floats, ratio, shrinkage
from sojourn.core.batches import empty_batch, row_sums
from sojourn.core.counterstreams import Sampling, leaning_shares
from sojourn.core.resampling import (
    bootstrap_counts,
    generator,
    independent_draws,
    poisson_draws,
    positive_draws,
    reweighted_shares,
)
from sojourn.core.smoothing import Smoother
from sojourn.steps.arrays import Census
from sojourn.steps.censuses import KEPT_BYTES
from sojourn.steps.chains import Cells
from sojourn.steps.shrinking import Counted
from sojourn.steps.summaries import is_jackknife, takes_percentiles


class Mixes:
    """From a year to how much of each part of its sample each replicate has."""

    def __init__(self, study: SimpleNamespace) -> None:
        self.study, size = study, 8 * (1 + max(study.replicates, study.parts)) * study.parts + 1
        self._of_year = lru_cache(max(KEPT_BYTES // size, 2))(self._new)

    def __call__(self, year: int) -> Floats:
        return self._of_year(year)

    def __reduce__(self) -> tuple[Any, ...]:
        return Mixes, (self.study,)  # another process draws them again

    def _new(self, year: int) -> Floats:
        """(1 + replicate, part). The first row holds the place of the observed shares."""
        if self.study.uncertainty == "replicate_weights":
            mixing: Floats = np.eye(self.study.parts)
        elif is_jackknife(self.study):
            mixing = 1 - np.eye(self.study.parts)
        else:
            mixing = bootstrap_counts(
                self.study.parts, self.study.replicates, generator(self.study.seed, year)
            )
        # Replicates adjacent in memory, as in the batches that the mixes are multiplied into.
        mixes = np.empty((1 + len(mixing), self.study.parts), order="F")
        mixes[0], mixes[1:] = mixing[0], mixing
        return mixes


@dataclass
class CensusDraws:
    """One subgroup in one census. It is drawn alike wherever, and on whichever thread, it appears.

    A design-based replicate is a mix of the sample's parts: household groups drawn with
    replacement, or one of the replicate weights. The mix is the same for every subgroup and age of
    a census, which is what pairs the replicates of a contrast.

    An `index` is that of an age, from 0. A batch has the observed shares' place first, and then
    each replicate of the chunk.
    """

    study: SimpleNamespace
    census: Census
    key: tuple[Any, ...]  # age_at, subgroup and year
    mixing: Mixes
    parts: Callable[[int], Floats]  # from an index to persons (part, origin, destination)
    counted: Counted | None = None  # if the shares are shrunk
    sampling: Sampling | None = None  # if that is by the rule of return migration
    smoother: Smoother | None = None
    target: str = ""  # of a coarse map, so that no two maps share their independent draws

    @property
    def _first(self) -> int:
        return int(self.study.first_age // self.study.interval_years)

    def _mixes(self, chunk: range) -> Floats:
        return self.mixing(self.key[-1])[chunk.start : chunk.stop + 1]

    def draws(self, chunk: range) -> Callable[[int], Floats]:
        """From an index to a batch of shares (replicate, origin, destination)."""
        leaning, shrunk = cache(partial(self._leaning, chunk)), cache(partial(self._shrunk, chunk))

        def draw(index: int) -> Floats:
            observed, studied = self.census.shares[index], index - self._first
            if self.sampling:
                return leaning()[index]
            if studied < 0 and self.study.model == "markov":
                return observed[None].copy()
            if not self.study.parts:
                return self._independent(observed, index, chunk)
            if self.smoother and studied >= 0:
                return self.smoother.replicates(self._mixes(chunk), self._shifts, studied)
            if self.counted:
                return shrunk().shares(self._mixes(chunk), self._own_parts(index), studied)
            return reweighted_shares(self._mixes(chunk), self.parts(index), observed)

        return draw

    def growth(self, chunk: range, index: int) -> Floats:
        """(replicate, origin): its persons ÷ the sample's."""
        if not self.study.parts or (index < self._first and self.study.model == "markov"):
            return np.ones((1, 1))
        by_part = row_sums(self.parts(index))
        persons = np.maximum(by_part.T @ self._mixes(chunk).T, 0).T
        found = ratio(persons, by_part.sum(axis=0) / self._covers)
        found[0] = found[np.isnan(found)] = 1
        return found

    def persons(self, chunk: range, index: int, persons: Floats, cells: Cells) -> Floats:
        """(replicate, cell): counts as the sample has them, with none shrunk or borrowed."""
        drawn: Floats
        if self.study.parts:
            parts = self.parts(index)[:, *cells]
            drawn, whole = self._mixes(chunk) @ parts, parts.sum(axis=0) / self._covers
        else:
            shares = np.nan_to_num(ratio(persons, row_sums(persons)[:, None]))
            drawn, whole = self._independent(shares, index, chunk)[:, *cells], shares[cells]
        found = persons[cells] * np.nan_to_num(ratio(drawn, whole), nan=1)
        found[0] = persons[cells]
        return found

    def _independent(self, shares: Floats, index: int, chunk: range) -> Floats:
        study, age = self.study, int(self.census.group_ages[index])
        age_at, subgroup, year = self.key
        if study.age_at == "exact" and age_at == "start":
            age += study.interval_years  # the same people, and so the same draw, as `census`
        key = year, age, zlib.crc32((subgroup + self.target).encode()), *filter(None, [chunk.start])
        batch, sizes = empty_batch(1 + len(chunk), len(shares)), self.census.sizes[index]
        batch[0], random = shares, generator(study.seed, *key)
        if study.uncertainty == "poisson":
            years = np.sum(self.census.group_ages == self.census.group_ages[index])
            at_risk = np.fmax(sizes, years * self.census.population[index])
            batch[1:] = poisson_draws(shares, at_risk, len(chunk), random)
            return batch
        errors = np.nan_to_num(np.sqrt(shares * np.maximum(1 - shares, 0) / sizes[:, None]))
        draws = independent_draws if takes_percentiles(study) else positive_draws
        batch[1:] = draws(shares, errors, study.uncertainty, len(chunk), random)
        return batch

    @property
    def _covers(self) -> int:
        """How many times the parts cover the sample. Each replicate weight does."""
        return int(self.study.parts) if self.study.uncertainty == "replicate_weights" else 1

    def _whole(self, parts: Floats) -> Floats:
        """The sample's persons by origin."""
        return parts.sum(axis=(0, 2)) / self._covers

    def _own_parts(self, index: int) -> Floats:
        """The parts without borrowed records. A wide age group gives one year's share."""
        parts = self.parts(index)
        scale = ratio(self.census.population[index], self._whole(parts))
        return parts * np.nan_to_num(scale)[:, None]

    def _leaning(self, chunk: range) -> Floats:
        """Each replicate's counts are drawn and then shrunk, as the sample's were."""
        assert self.counted and self.sampling
        persons = np.empty((*self.counted.persons.shape, 1 + len(chunk)))
        for index, shares in enumerate(self.counted.shares()):
            if self.study.parts:
                persons[index] = np.tensordot(self._own_parts(index), self._mixes(chunk), (0, 1))
            else:
                drawn = np.moveaxis(self._independent(shares, index, chunk), 0, -1)
                persons[index] = drawn * self.census.population[index, :, None, None]
        persons[..., 0] = self.counted.persons
        return leaning_shares(np.maximum(persons, 0, out=persons), self.sampling)

    def _shrunk(self, chunk: range) -> shrinkage.Shrunk:
        return shrinkage.Shrunk(self._mixes(chunk), *self._margins_and_priors)

    @cached_property
    def _margins_and_priors(self) -> tuple[shrinkage.Margins, shrinkage.Priors]:
        assert self.counted
        parts = map(self._own_parts, range(self._first, len(self.census.shares)))
        return shrinkage.Margins.of(parts), self.counted.priors(self.study.first_age)

    @cached_property
    def _shifts(self) -> Floats:
        assert self.smoother
        changes = np.empty((self.study.parts, *self.smoother.shares.shape))
        for at, observed in enumerate(self.smoother.observed):
            parts = self.parts(self._first + at)
            # A part's effect on a share, to first order.
            effect = parts - observed * parts.sum(axis=-1, keepdims=True)
            changes[:, at] = np.nan_to_num(ratio(effect, self._whole(parts)[:, None]))
        return self.smoother.shifts(changes)
