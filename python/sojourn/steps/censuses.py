"""The intermediate tables as arrays, one subgroup in one census at a time."""

from functools import cached_property, lru_cache, partial
from types import SimpleNamespace
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from sojourn.steps.arrays import Census
from sojourn.steps.rows import TEXT, Rows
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
        size = 8 * len(self.ages) * len(self.places) ** 2 + 1
        self._census = lru_cache(max(KEPT_BYTES // size, 2))(self._new_census)
        self._solutions: dict[tuple[object, ...], dict] = {}

    def census(self, age_at: str, subgroup: str, year: int, *, model: str | None) -> Census:
        """Each model shrinks in its own way. With None, no shares are shrunk."""
        if not self.study.is_shrunk:
            return self._census(age_at, subgroup, year, None)
        return (self._census if model else self._new_census)(age_at, subgroup, year, model)

    def forget(self) -> None:
        """Frees the large arrays. They are read again if they are needed."""
        self._census.cache_clear()
        for name in ("_origins", "_shares", "_flows"):
            vars(self).pop(name, None)

    @cached_property
    def _origins(self) -> "Groups":
        columns = "* exclude (is_empty, borrowed_from)"
        return Groups(self.tables.origin_sizes.select(columns), "age, origin_id")

    @cached_property
    def _shares(self) -> "Groups":
        return Groups(self.tables.shares)

    @cached_property
    def _flows(self) -> "Groups":
        """Where the input does not count its records, each person is taken to be one."""
        counts = "persons::double as persons, coalesce(records, persons)::double as records"
        cells = ", ".join(f"{n}::smallint as {n}" for n in ("age", "origin_id", "destination_id"))
        return Groups(self.tables.flows.select(f"age_at, subgroup, year, {cells}, {counts}"))

    def _by_origin(self, key: tuple[Any, ...], name: str) -> np.ndarray:
        """(age, origin), with last_age."""
        return self._origins[key][name].reshape(-1, len(self.places))

    def _by_cell(self, rows: dict[str, np.ndarray], name: str) -> np.ndarray:
        """(age, origin, destination), with last_age."""
        values = np.zeros((len(self.ages) + 1, len(self.places), len(self.places)))
        ages = rows["age"] // self.study.interval_years
        values[ages, rows["origin_id"], rows["destination_id"]] = rows[name]
        return values

    def by_age(self, key: tuple[Any, ...], counts: np.ndarray) -> np.ndarray:
        """Spreads the counts (age, ...) of each wide age group over its years. Drops last_age."""
        first, width = (self._by_origin(key, n)[:-1, 0] for n in ("group_age", "group_intervals"))
        if (width == 1).all():
            return counts[:-1]
        return (counts[(first // self.study.interval_years).astype(int)].T / width).T

    def counted(self, *key: Any) -> Counted:
        """key: age_at, which cannot be `exact`, subgroup and year."""
        persons, records = (self._by_cell(self._flows[key], n) for n in ("persons", "records"))
        return Counted(self.by_age(key, persons), self.by_age(key, records), self.ages)

    def _new_census(self, age_at: str, subgroup: str, year: int, model: str | None) -> Census:
        key = age_at, subgroup, year
        by_origin = partial(self._by_origin, key)
        deaths, sizes = by_origin("death_probability")[:-1], by_origin("effective_sample_size")[:-1]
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
            by_origin("persons"),
            by_origin("life_expectancy")[-1],
            by_origin("group_age")[:, 0],
            self._solutions.setdefault((*key, model), {}),
        )


def shrunk_rows(censuses: Censuses) -> pa.Table:
    """The rows of `int_shrunk_shares`."""
    study, rows, ids = censuses.study, Rows(SHARES), np.arange(len(censuses.places))
    if not study.is_shrunk:
        return rows.table()
    is_studied = censuses.ages >= study.first_age
    axes = {"age": censuses.ages[is_studied], "origin_id": ids, "destination_id": ids}
    wanted = censuses.tables.subgroups.filter("is_published").select("subgroup, year")
    for subgroup, year in wanted.order("all").fetchall():
        shares = censuses.census(study.age_at, subgroup, year, model=study.model).shares[is_studied]
        key = {"year": year, "subgroup": subgroup, "age_at": study.age_at}
        rows.add(key, axes, {"share": shares}, where=shares > 0)
    return rows.table()


class Groups:
    """A table's columns as arrays, by age_at, subgroup and year. NULL is NaN."""

    def __init__(self, table: DuckDBPyRelation, *order: str) -> None:
        key = "age_at, subgroup, year"
        groups = table.aggregate(f"hash({key}), ({key}), count(*)", key).order("1").fetchall()
        ends = np.cumsum([size for *_, size in groups])
        self._rows = {
            name: slice(end - size, end) for (_, name, size), end in zip(groups, ends, strict=True)
        }
        ordered = table.order(", ".join([f"hash({key})", *order]))
        rows = ordered.select(f"* exclude ({key})").to_arrow_table()
        self._columns = {name: rows[name].to_numpy() for name in rows.column_names}

    def __getitem__(self, key: tuple[Any, ...]) -> dict[str, np.ndarray]:
        rows = self._rows.get(key, slice(0))
        return {name: column[rows] for name, column in self._columns.items()}
