"""The intermediate tables as arrays, one subgroup in one census at a time."""

import sys
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from sojourn.steps.arrays import Census, Returns
from sojourn.steps.rows import TEXT, Block, streamed
from sojourn.steps.shrinking import Counted, shrunk

KEPT_BYTES = 2 * 10**8  # the most to keep for reuse, of censuses, of mixes and of draws
CENSUS = {"year": pa.int32(), "subgroup": TEXT, "age_at": TEXT}
SHARES = CENSUS | dict.fromkeys(("age", "origin_id", "destination_id"), pa.int32())
SHARES |= {"share": pa.float64()}


def one_row(table: DuckDBPyRelation) -> SimpleNamespace:
    """Under `dbt run --empty` there is no row, and every setting is 0 or an empty list."""
    blank: list[Any] = [[] if kind.id == "list" else 0 for kind in table.types]
    return SimpleNamespace(**dict(zip(table.columns, [*table.fetchall(), blank][0], strict=True)))


def sides(age_at: str) -> tuple[str, ...]:
    """The ages at which records are counted. An exact age has the mean of two."""
    return ("start", "census") if age_at == "exact" else (age_at,)


class Censuses:
    """Nothing but the study and its places is read until it is needed."""

    def __init__(self, study: DuckDBPyRelation, **tables: DuckDBPyRelation) -> None:
        """Each table is named as its model is, without `int_`."""
        self.study, self.tables = one_row(study), SimpleNamespace(**tables)
        self.places = [
            row[0] for row in tables["places"].order("place_id").select("place").fetchall()
        ]
        self.ages = np.arange(0, self.study.last_age, self.study.interval_years or 1)
        self._pulls: dict[tuple[object, ...], dict[Returns, float]] = {}
        self.keep(sys.maxsize)

    def keep(self, censuses: int) -> None:
        """So many stay at hand to be used again, if they fit."""
        size = 8 * len(self.ages) * len(self.places) ** 2 + 1
        self._census = lru_cache(max(min(censuses, KEPT_BYTES // size), 2))(self._new_census)

    def census(self, age_at: str, subgroup: str, year: int, *, model: str | None) -> Census:
        """Each model shrinks in its own way. With None, no shares are shrunk."""
        if not self.study.is_shrunk:
            return self._census(age_at, subgroup, year, None)
        return (self._census if model else self._new_census)(age_at, subgroup, year, model)

    @cached_property
    def _origins(self) -> "Groups":
        return Groups(self.tables.origin_sizes.select("* exclude (is_empty, borrowed_from)"))

    @cached_property
    def _shares(self) -> "Groups":
        return Groups(self.tables.shares)

    @cached_property
    def _flows(self) -> "Groups":
        """Where the input does not count its records, each person is taken to be one."""
        counts = "persons::double as persons, coalesce(records, persons)::double as records"
        cells = ", ".join(f"{n}::smallint as {n}" for n in ("age", "origin_id", "destination_id"))
        return Groups(self.tables.flows.select(f"age_at, subgroup, year, {cells}, {counts}"))

    def _by_cell(self, rows: dict[str, np.ndarray], name: str) -> np.ndarray:
        """(age, origin, destination), with last_age."""
        values = np.zeros((len(self.ages) + 1, len(self.places), len(self.places)))
        ages = rows["age"] // self.study.interval_years
        values[ages, rows["origin_id"], rows["destination_id"]] = rows[name]
        return values

    def by_age(self, key: tuple[Any, ...], counts: np.ndarray) -> np.ndarray:
        """Spreads the counts (age, ...) of each wide age group over its years. Drops last_age."""
        origins = self._origins.by_origin(key, len(self.places))
        first, width = origins("group_age")[:-1, 0], origins("group_intervals")[:-1, 0]
        if (width == 1).all():
            return counts[:-1]
        return (counts[(first // self.study.interval_years).astype(int)].T / width).T

    def counted(self, *key: Any) -> Counted:
        """key: age_at, which cannot be `exact`, subgroup and year."""
        rows = self._flows[key]
        persons, records = (self._by_cell(rows, name) for name in ("persons", "records"))
        return Counted(self.by_age(key, persons), self.by_age(key, records), self.ages)

    def counted_in_full(self, *key: Any) -> Counted:
        """As `counted`, with one more age for all those who are older."""
        rows, found = self._flows[key], []
        for whole in (self._by_cell(rows, name) for name in ("persons", "records")):
            own = self.by_age(key, whole)
            found.append(np.append(own, [(whole.sum(axis=0) - own.sum(axis=0)).round(6)], axis=0))
        return Counted(found[0], found[1], np.append(self.ages, self.study.last_age))

    def _new_census(self, age_at: str, subgroup: str, year: int, model: str | None) -> Census:
        key = age_at, subgroup, year
        by_origin = self._origins.by_origin(key, len(self.places))  # with last_age
        deaths, sizes = by_origin("death_probability")[:-1], by_origin("effective_sample_size")[:-1]
        exits = by_origin("emigration_probability")[:-1, 0]
        deaths = np.nan_to_num(deaths)  # a life table need not have the ages below first_age
        deaths = deaths + (1 - deaths) * exits[:, None]
        if model:
            counts = (self.counted(side, subgroup, year) for side in sides(age_at))
            shares = shrunk(counts, model, self.study.first_age)
        elif self.study.is_shrunk:
            shares = self.counted(*key).shares()
        else:
            shares = self._by_cell(self._shares[key], "share")[:-1]
        # Where death is certain, the shares of survivors are undefined and never matter.
        np.einsum("app->ap", shares)[(deaths == 1) & (shares.sum(axis=-1) == 0)] = 1
        # A record that counts at several ages, as it does at two exact ones, moves them all.
        shared = 2 if age_at == "exact" else by_origin("group_intervals")[:-1]
        return Census(
            shares,
            sizes,
            sizes / shared,
            deaths,
            exits,
            by_origin("persons"),
            by_origin("life_expectancy")[-1],
            by_origin("group_age")[:, 0],
            self._pulls.setdefault(key, {}),
            by_origin("years_abroad")[-1],
        )


@streamed(SHARES)
def shrunk_rows(censuses: Censuses) -> Iterator[Block]:
    """The rows of `int_shrunk_shares`."""
    study, ids = censuses.study, np.arange(len(censuses.places))
    if not study.is_shrunk:
        return
    is_studied = censuses.ages >= study.first_age
    axes = {"age": censuses.ages[is_studied], "origin_id": ids, "destination_id": ids}
    wanted = censuses.tables.subgroups.filter("is_published").select("subgroup, year")
    for subgroup, year in wanted.order("all").fetchall():
        shares = censuses.census(study.age_at, subgroup, year, model=study.model).shares[is_studied]
        key = {"year": year, "subgroup": subgroup, "age_at": study.age_at}
        yield Block(key, axes, {"share": shares}, where=shares > 0)


class Groups:
    """A table's columns as arrays, by age_at, subgroup and year. NULL is NaN."""

    def __init__(self, table: DuckDBPyRelation) -> None:
        key = "age_at, subgroup, year"
        rows = table.select(f"hash({key}) as group_id, * exclude ({key})").to_arrow_table()
        self._columns = {name: rows[name].to_numpy() for name in rows.column_names}
        groups = table.select(f"({key}), hash({key}) as id").distinct().order("id").fetchall()
        hashes = np.array([id for _, id in groups], np.uint64)
        numbers = hashes.searchsorted(self._columns.pop("group_id"))
        order = numbers.astype(np.min_scalar_type(len(groups))).argsort(kind="stable")
        parts = np.split(order.astype(np.int32), np.bincount(numbers).cumsum())
        self._rows = {name: part for (name, _), part in zip(groups, parts, strict=False)}
        del rows, numbers, order
        pa.default_memory_pool().release_unused()
        self._ordered: dict[tuple[Any, ...], np.ndarray] = {}

    def __getitem__(self, key: tuple[Any, ...]) -> dict[str, np.ndarray]:
        """In the table's order."""
        rows = self._rows.get(key, slice(0))
        return {name: column[rows] for name, column in self._columns.items()}

    def by_origin(self, key: tuple[Any, ...], places: int) -> Callable[[str], np.ndarray]:
        """Of a table with a row for each age and origin: from a column's name to (age, origin)."""
        if key not in self._ordered:
            rows = self._rows.get(key, np.empty(0, int))
            order = np.lexsort([self._columns[name][rows] for name in ("origin_id", "age")])
            self._ordered[key] = rows[order].reshape(-1, places)
        return lambda name: self._columns[name][self._ordered[key]]
