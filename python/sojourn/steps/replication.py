"""Reads what the replicates of a subgroup's life tables need, and shares them out in chunks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from math import ceil
from typing import Any

import numpy as np
from duckdb import ColumnExpression, ConstantExpression

from sojourn.core import Floats
from sojourn.core.smoothing import Smoother
from sojourn.steps.arrays import Census, LifeTable, Schedule
from sojourn.steps.censuses import KEPT_BYTES, Groups, sides
from sojourn.steps.chains import Draws, Movers, Sample
from sojourn.steps.coarse import CoarseMap, PartCells
from sojourn.steps.draws import CensusDraws, Mixes
from sojourn.steps.inputs import Inputs
from sojourn.steps.shrinking import Counted
from sojourn.steps.smoothing import smoother_of
from sojourn.steps.summaries import is_jackknife, takes_percentiles

CHUNK_BYTES = 2**28  # about what a thread holds while it works on one chunk of replicates

# From a chunk of the replicates to each census of a chain in those replicates, by year.
Sampler = Callable[[range], dict[int, Sample]]
# A family's life tables, a sampler for each of their chains, and the chunks to work.
Run = tuple[list[LifeTable], list[Sampler], list[range]]
_ByAge = Callable[[int], Floats]
_Maker = Callable[..., CensusDraws] | None  # from age_at, subgroup and year


class Replicator:
    """Unlike the draws, it belongs to one thread."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.study = inputs, inputs.study
        count = self.study.parts if is_jackknife(self.study) else self.study.replicates
        replicate_bytes = 8 * self._values_in_a_replicate()
        size = max(count if takes_percentiles(self.study) else CHUNK_BYTES // replicate_bytes, 1)
        if size < count:  # an even number of like chunks, so that two cores end together
            size = ceil(count / (2 * ceil(count / size / 2)))
        self.chunks = [range(count)[at : at + size] for at in range(0, max(count, 1), size)]
        self.chunk_bytes = replicate_bytes * (1 + len(self.chunks[0]))
        self._mixing = Mixes(self.study)
        self._groups = lru_cache(2)(self._new_groups)
        self._counted = lru_cache(4)(self._new_counted)
        self._in_full = lru_cache(4)(inputs.counted_in_full)

    def _values_in_a_replicate(self) -> int:
        """About the most numbers in one. It ignores threads, so they change no result."""
        study, places = self.study, max(len(self.inputs.places), 1)
        if study.model != "return_migration":
            return places**2 * (12 if takes_percentiles(study) else 100)
        chains, cohort_ages, targets = self.inputs.widest_table
        places, targets = (2, 1) if study.is_coarse else (places, targets)
        ages = len(self.inputs.ages) * (1 + study.is_shrunk) + 2 * cohort_ages
        return places**2 * chains * (12 * targets + 3 * places + 3 * ages)

    def runs(self, tables: list[LifeTable]) -> Iterator[Run]:
        """`tables` share their chains. The first run is their own.

        With coarse maps it has no replicates, and a run for each target follows.
        """
        if not self.study.is_coarse:
            yield tables, self._samplers(tables, self._draws), self.chunks
            return
        yield tables, self._samplers(tables, None), [range(0)]
        for name, target in tables[0].targets.items() if self.study.replicates else ():
            coarse = CoarseMap(name, target)
            redrawn = partial(self._redrawn, cache(partial(self._coarse_census, coarse)))
            own = [coarse.table(table, redrawn) for table in tables]
            yield own, self._samplers(own, partial(self._coarse_draws, coarse), coarse), self.chunks

    def jobs(self, table: LifeTable) -> int:
        """How many chunks all the runs of its family have."""
        maps = len(table.targets) * bool(self.study.replicates)
        return 1 + maps * len(self.chunks) if self.study.is_coarse else len(self.chunks)

    def _samplers(
        self, tables: list[LifeTable], make: _Maker, coarse: CoarseMap | None = None
    ) -> list[Sampler]:
        chains = zip(*(table.chains.values() for table in tables), strict=True)
        return [self._sampler(schedules, make, coarse) for schedules in chains]

    def _sampler(
        self, schedules: Sequence[Schedule], make: _Maker, coarse: CoarseMap | None
    ) -> Sampler:
        """For one chain's life tables. Its cohorts use again the draws of its periods."""
        used = {year: census for each in schedules for year, census in each.censuses.items()}
        chain, is_coarse, is_shrunk = schedules[0], self.study.is_coarse, self.study.is_shrunk
        # The people of one age at the census are those of the age before at the start, so on a
        # coarse map one draw can serve as both sides of an exact age.
        is_shifted = is_coarse and chain.age_at == "exact"
        censuses = {
            year: [
                make(side, chain.subgroup, year) for side in sides(chain.age_at)[: 2 - is_shifted]
            ]
            for year in used
            if make and self.study.replicates
        }
        size = sum(census.shares.nbytes for census in used.values()) * len(self.chunks[0])
        is_kept = len(schedules) > 1 and size <= KEPT_BYTES and not chain.returns

        def draws(year: int, chunk: range) -> Draws:
            def mean(first: _ByAge, *other: _ByAge) -> _ByAge:
                if is_shifted:
                    both = lru_cache(2)(first)
                    return lambda index: (both(max(index - 1, 0)) + both(index)) / 2
                return (lambda index: (first(index) + other[0](index)) / 2) if other else first

            drawn = mean(*(census.draws(chunk) for census in censuses[year]))

            def shares(index: int) -> Floats:
                batch = drawn(index)
                # A coarse map's shrinking has worked the sample beside its replicates.
                if not (is_coarse and is_shrunk):
                    batch[0] = used[year].shares[index]
                return batch

            growth = mean(*(partial(census.growth, chunk) for census in censuses[year]))
            return Draws(cache(shares) if is_kept else shares, cache(growth))

        side, counted = sides(chain.age_at)[0], dict[int, Counted]()
        for year in used if "person_years" in self.study.extras and self.study.has_persons else ():
            own = self._in_full(side, chain.subgroup, year)
            counted[year] = coarse.counted(own) if coarse else own

        def movers(year: int, chunk: range) -> Movers | None:
            drawn = partial(censuses[year][0].persons, chunk) if chunk else None
            return Movers(counted[year], int(side == "start"), drawn) if counted else None

        returns = [chain.returns] if chain.returns else []
        return lambda chunk: {
            year: Sample(
                census, returns, draws(year, chunk) if chunk else None, movers(year, chunk)
            )
            for year, census in used.items()
        }

    def _new_groups(self, table: str, subgroup: str) -> Groups:
        is_own = ColumnExpression("subgroup") == ConstantExpression(subgroup)
        return Groups(getattr(self.inputs.tables, table).filter(is_own).order("age"))

    def _new_counted(self, *key: Any) -> dict[str, Any]:
        if not self.study.is_shrunk:
            return {}
        counted, is_return = self.inputs.counted(*key), self.study.model == "return_migration"
        return {"counted": counted, "sampling": counted.sampling() if is_return else None}

    def _draws(self, *key: Any) -> CensusDraws:
        study, places, smoother = self.study, len(self.inputs.places), None
        rows = self._groups("part_flows", key[1])[key] if study.parts else {}
        if study.parts and study.smoothing != "none":
            smoother = smoother_of(self._groups("observed_shares", key[1])[key], study, places)

        def parts(index: int) -> Floats:
            age, found = index * study.interval_years, np.zeros((study.parts, places, places))
            at = slice(*rows["age"].searchsorted(np.array([age, age + 1], rows["age"].dtype)))
            cells = (rows[name][at] for name in ("part", "origin_id", "destination_id"))
            found[*cells] = rows["persons"][at]
            return found

        # Independent draws are centred on the shares. Otherwise only their sample matters.
        needs_shares = study.model == "markov" and not study.parts
        census = self.inputs.census(*key, model=study.model if needs_shares else None)
        given = self._counted(*key) | {"smoother": smoother}
        return CensusDraws(study, census, key, self._mixing, parts, **given)

    def _redrawn(self, census: Callable[..., Census], chain: Schedule) -> Schedule:
        censuses = {year: census(chain.age_at, chain.subgroup, year) for year in chain.censuses}
        return replace(chain, censuses=censuses)

    def _coarse_census(self, coarse: CoarseMap, *key: Any) -> Census:
        return coarse.census(self.inputs.census(*key, model=self.study.model))

    def _coarse_draws(self, coarse: CoarseMap, *key: Any) -> CensusDraws:
        study, given = self.study, dict(self._counted(*key))
        census = coarse.census(self.inputs.census(*key, model=None))
        if given:
            # On any map, the profile of ages is that of all the movers.
            counted, profile = coarse.counted(given["counted"]), given["sampling"].profile
            given = {"counted": counted, "sampling": counted.sampling()._replace(profile=profile)}
        elif study.parts and study.smoothing != "none":
            at = self.inputs.ages >= study.first_age
            ages = self.inputs.ages[at] + study.interval_years / 2
            given = {"smoother": Smoother(census.shares[at], census.own_sizes[at], ages)}
        parts = self._coarse_parts(coarse, *key) if study.parts else np.empty(0)
        given["target"] = coarse.name
        return CensusDraws(study, census, key, self._mixing, parts.__getitem__, **given)

    @cached_property
    def _cells(self) -> PartCells:
        return PartCells(self.inputs)

    def _coarse_parts(self, coarse: CoarseMap, *key: Any) -> Floats:
        return self.inputs.by_age(key, self._cells.summed(coarse.sides, *key))
