"""The study's method of uncertainty, applied to one census at one age."""

import threading
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache, partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from duckdb import ColumnExpression, ConstantExpression

from sojourn.core import Floats, ratio, shrinkage
from sojourn.core.batches import empty_batch
from sojourn.core.resampling import (
    bootstrap_counts,
    generator,
    independent_draws,
    positive_draws,
    reweighted_shares,
)
from sojourn.core.smoothing import Smoother
from sojourn.steps.arrays import Census, Schedule
from sojourn.steps.chains import Draws, Sample
from sojourn.steps.inputs import Groups, Inputs
from sojourn.steps.smoothing import smoother_of
from sojourn.steps.summaries import takes_percentiles
from sojourn.study.settings import FEW_PLACES

KEPT_BYTES = 2**28  # the most to keep for reuse, of mixes and of draws
CHUNK_BYTES = 2**28  # about what a thread holds while it works on one chunk of replicates

# From a chunk of the cases to each census of a chain in those cases, by year.
Sampler = Callable[[range], dict[int, Sample]]


@dataclass
class CensusDraws:
    """One subgroup in one census. It is drawn alike wherever, and on whichever thread, it appears.

    A design-based replicate is a mix of the sample's parts: household groups drawn with
    replacement, or one of the replicate weights. The mix is the same for every subgroup and age of
    a census, which is what pairs the replicates of a contrast.
    """

    study: SimpleNamespace
    census: Census
    age_at: str
    subgroup: str
    year: int
    mixing: Callable[[int], Floats]
    part_flows: dict[str, np.ndarray]
    observed_shares: dict[str, np.ndarray]  # empty unless they are smoothed
    shrunk_shares: dict[str, np.ndarray]  # empty unless they are shrunk
    _of_thread: threading.local = field(default_factory=threading.local, init=False)

    def draw(self, index: int, chunk: range) -> Floats:
        """(the observed then each case, origin, destination)."""
        observed, study = self.census.shares[index], self.study
        if study.uncertainty == "none":
            return observed[None]
        cases = slice(chunk.start, chunk.stop + 1)  # the first only holds the observed's place
        if study.uncertainty in ("normal", "uniform"):
            age = int(self.census.group_ages[index])
            if study.age_at == "exact" and self.age_at == "start":
                age += study.interval_years  # the same people, and so the same draw, as `census`
            key = self.year, age, zlib.crc32(self.subgroup.encode()), *filter(None, [chunk.start])
            batch = empty_batch(1 + len(chunk), len(observed))
            errors, random = self.census.errors[index], generator(study.seed, *key)
            draws = independent_draws if takes_percentiles(study) else positive_draws
            batch[1:] = draws(observed, errors, study.uncertainty, len(chunk), random)
        elif len(self.observed_shares.get("age", ())):
            smoother, shifts = self._smoothed
            batch = smoother.replicates(self.mixing(self.year)[cases], shifts, index)
        elif len(self.shrunk_shares.get("age", ())):
            mixing = self.mixing(self.year)[cases]
            batch = self._shrunk(chunk).shares(mixing, self._own_parts(index), index)
        else:
            batch = reweighted_shares(self.mixing(self.year)[cases], self._parts(index), observed)
        batch[0] = observed
        return batch

    def growth(self, index: int, chunk: range) -> Floats:
        """(the observed then each case, origin): its persons ÷ the sample's."""
        if not self.study.parts:
            return np.ones((1, 1))
        rows, at_age = self.part_flows, self._rows(index)
        shape = self.study.parts, self.census.shares.shape[1]
        cells = np.ravel_multi_index((rows["part"][at_age], rows["origin_id"][at_age]), shape)
        parts: Any = np.bincount(cells, rows["persons"][at_age], np.prod(shape)).reshape(*shape, 1)
        persons = self.mixing(self.year)[chunk.start : chunk.stop + 1] @ parts[..., 0]
        found = np.nan_to_num(ratio(np.maximum(persons, 0), self._whole(parts)), nan=1)
        found[0] = 1
        return found

    def _rows(self, index: int) -> slice:
        age = self.study.first_age + index * self.study.interval_years
        ages = self.part_flows["age"]
        return slice(*ages.searchsorted(np.array([age, age + 1], ages.dtype)))

    def _parts(self, index: int) -> Floats:
        """(part, origin, destination)."""
        rows, at_age = self.part_flows, self._rows(index)
        parts = np.zeros((self.study.parts, *self.census.shares.shape[1:]))
        part, origin, destination = (
            rows[name][at_age] for name in ("part", "origin_id", "destination_id")
        )
        parts[part, origin, destination] = rows["persons"][at_age]
        return parts

    def _whole(self, parts: Floats) -> Floats:
        """The sample's persons by origin. A replicate weight covers the whole sample."""
        covers = len(parts) if self.study.uncertainty == "replicate_weights" else 1
        return parts.sum(axis=(0, 2)) / covers

    def _own_parts(self, index: int) -> Floats:
        """The parts without borrowed records. A wide age group gives one year's share."""
        parts = self._parts(index)
        scale = ratio(self.census.population[index], self._whole(parts))
        return parts * np.nan_to_num(scale)[:, None]

    def _shrunk(self, chunk: range) -> shrinkage.Shrunk:
        """Each thread works through one chunk at a time."""
        if getattr(self._of_thread, "chunk", None) != chunk:
            mixing = self.mixing(self.year)[chunk.start : chunk.stop + 1]
            self._of_thread.shrunk = shrinkage.Shrunk(mixing, self._margins, self._priors)
            self._of_thread.chunk = chunk
        return self._of_thread.shrunk

    @cached_property
    def _margins(self) -> shrinkage.Margins:
        return shrinkage.Margins.of(map(self._own_parts, range(len(self.census.shares))))

    @cached_property
    def _priors(self) -> shrinkage.Priors:
        rows = {n: v.reshape(self.census.shares.shape) for n, v in self.shrunk_shares.items()}
        ages = rows["age"][:, 0, 0]
        return shrinkage.Priors(
            rows["profile"][:, 0, 0],
            rows["prior_persons"][0, :, 0],
            rows["prior_level"][0],
            rows["prior_movers"].max(),
            [np.abs(ages[:, None] - ages) <= rows[f"{n}_years"].max() for n in ("wide", "narrow")],
        )

    @cached_property
    def _smoothed(self) -> tuple[Smoother, Floats]:
        smoother = smoother_of(self.observed_shares, self.study, self.census.shares.shape[-1])
        changes = np.empty((self.study.parts, *smoother.shares.shape))
        for index, observed in enumerate(smoother.observed):
            parts = self._parts(index)
            # A part's pull on a share, to first order.
            pull = parts - observed * parts.sum(axis=-1, keepdims=True)
            changes[:, index] = np.nan_to_num(ratio(pull, self._whole(parts)[:, None]))
        return smoother, smoother.shifts(changes)


class Replicator:
    """Reads what each census's draws need. Unlike the draws, it belongs to one thread."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.study = inputs, inputs.study
        self._tables = [
            table if is_used and self.study.parts else None
            for table, is_used in (
                (inputs.tables.part_flows, True),
                (inputs.tables.observed_shares, self.study.smoothing == "rogers_castro"),
                (inputs.tables.shrunk_shares, self.study.thin_cells == "shrink"),
            )
        ]
        # With many places, return migration is too slow to run in every replicate.
        self.is_jackknife = (
            self.study.model == "return_migration"
            and self.study.uncertainty == "household_bootstrap"
            and len(inputs.places) > FEW_PLACES
            and self.study.replicates > self.study.parts
        )
        cases = self.study.parts if self.is_jackknife else self.study.replicates
        case_bytes = 8 * self._values_in_a_case()
        size = max(cases if takes_percentiles(self.study) else CHUNK_BYTES // case_bytes, 1)
        self.chunks = [range(cases)[at : at + size] for at in range(0, max(cases, 1), size)]
        self.chunk_bytes = case_bytes * (1 + len(self.chunks[0]))
        mix_bytes = 8 * (1 + cases) * max(self.study.parts, 1)
        self._mixing = lru_cache(max(KEPT_BYTES // mix_bytes, 2))(self._new_mixing)

    def _values_in_a_case(self) -> int:
        """About the most numbers in one case. It ignores threads, so they change no result."""
        study, pairs = self.study, max(len(self.inputs.places), 1) ** 2
        if study.model != "return_migration":
            return pairs * (12 if takes_percentiles(study) else 100)
        chains, censuses, targets = self.inputs.widest_table
        ages = study.last_age // study.interval_years
        return pairs * chains * (12 * targets + 3 * len(self.inputs.places) + 3 * ages * censuses)

    def sampler(self, schedules: Sequence[Schedule]) -> Sampler:
        """For one chain's life tables. Its cohorts use again the draws of its periods."""
        used = {year: census for each in schedules for year, census in each.censuses.items()}
        chain = replace(schedules[0], censuses=used)
        is_own = ColumnExpression("subgroup") == ConstantExpression(chain.subgroup)
        order = "age, origin_id, destination_id"
        tables = [None if t is None else Groups(t.filter(is_own), order) for t in self._tables]
        censuses = {
            year: [
                CensusDraws(
                    self.study,
                    self.inputs.census(*key),
                    *key,
                    self._mixing,
                    *(table[key] if table else {} for table in tables),
                )
                for age_at in (("start", "census") if chain.age_at == "exact" else [chain.age_at])
                for key in [(age_at, chain.subgroup, year)]
            ]
            for year in chain.censuses
        }

        size = sum(census.shares.nbytes for census in used.values()) * len(self.chunks[0])
        keep = lru_cache(None if len(schedules) > 1 and size <= KEPT_BYTES else 0)

        def draws(year: int, chunk: range) -> Draws:
            def mean(method: Callable[[CensusDraws, int, range], Floats], index: int) -> Floats:
                first, *other = (method(census, index, chunk) for census in censuses[year])
                return (first + other[0]) / 2 if other else first

            return Draws(
                keep(partial(mean, CensusDraws.draw)), cache(partial(mean, CensusDraws.growth))
            )

        return lambda chunk: {
            year: Sample(census, chain.returns, draws(year, chunk) if chunk else None)
            for year, census in used.items()
        }

    def _new_mixing(self, year: int) -> Floats:
        """(1 + case, part). The first row holds the place of the observed shares."""
        if self.study.uncertainty == "replicate_weights":
            mixing: Floats = np.eye(self.study.parts)
        elif self.is_jackknife:
            mixing = 1 - np.eye(self.study.parts)
        else:
            mixing = bootstrap_counts(
                self.study.parts, self.study.replicates, generator(self.study.seed, year)
            )
        # Replicates adjacent in memory, as in the batches that the mixes are multiplied into.
        mixes = np.empty((1 + len(mixing), self.study.parts), order="F")
        mixes[0], mixes[1:] = mixing[0], mixing
        return mixes
