"""The intermediate tables as arrays, one life table at a time."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import pairwise
from types import SimpleNamespace
from typing import Any

import numpy as np
import pyarrow.compute as pc
from duckdb import DuckDBPyRelation

from sojourn.core import Floats, Mask
from sojourn.core.calibration import Population
from sojourn.core.return_migration import Memory
from sojourn.steps.arrays import Census, Interval, LifeTable, Returns, Schedule

_Steps = dict[tuple[str, int], list[Interval]]  # by perspective and year


def one_row(table: DuckDBPyRelation) -> SimpleNamespace:
    """Under `dbt run --empty` there is no row, and every setting is 0 or an empty list."""
    blank: list[Any] = [[] if kind.id == "list" else 0 for kind in table.types]
    return SimpleNamespace(**dict(zip(table.columns, [*table.fetchall(), blank][0], strict=True)))


class Inputs:
    """Nothing but the study and its places is read until it is needed."""

    def __init__(self, study: DuckDBPyRelation, **tables: DuckDBPyRelation) -> None:
        """Each table is named as its model is, without `int_`."""
        self.study, self.tables = one_row(study), SimpleNamespace(**tables)
        self.census = lru_cache(128)(self._read_census)
        rows = self.tables.places.order("place_id").select("place, target").fetchall()
        self.places = [place for place, _ in rows]
        self.targets: dict[str, Mask] = {
            name: np.array([target == name for _, target in rows]) for _, name in rows if name
        }

    def among(self, mask: Mask) -> list[str]:
        return [place for place, is_in in zip(self.places, mask, strict=True) if is_in]

    @cached_property
    def _origins(self) -> Any:
        return Groups(self.tables.origins, "age, origin_id")

    @cached_property
    def _shares(self) -> Any:
        return Groups(self.tables.shares.select("* exclude (borrowed_from)"), "age")

    @cached_property
    def _mixing(self) -> Any:
        return Groups(self.tables.mixing.select("* exclude (value)"), "age, origin_id")

    @cached_property
    def _vacant(self) -> dict[tuple[str, int, str], bool]:
        rows = self.tables.vacant.select("(perspective, year, name), is_emptied").fetchall()
        return dict(rows)

    @cached_property
    def _chains(self) -> dict[str, dict[str | None, dict[str, str]]]:
        """By subgroup, then by the target that they are for, then by the trait's value."""
        chains: dict[str, dict[str | None, dict[str, str]]] = {}
        rows = self.tables.mixing.select("subgroup, target, value, chain").distinct().order("all")
        for subgroup, target, value, chain in rows.fetchall():
            chains.setdefault(subgroup, {}).setdefault(target, {})[value] = chain
        return chains

    @cached_property
    def _steps(self) -> dict[str, dict[str, _Steps]]:
        """By between_censuses, then by subgroup."""
        steps: dict[str, dict[str, _Steps]] = {}
        ordered = self.tables.schedules.order(
            "subgroup != 'all', subgroup, perspective desc, year, age"
        )
        columns = (
            "between_censuses, subgroup, perspective, year, age, earlier_census, later_census, "
            "later_weight"
        )
        for choice, subgroup, perspective, year, age, *censuses in ordered.select(
            columns
        ).fetchall():
            tables = steps.setdefault(choice, {}).setdefault(subgroup, {})
            tables.setdefault((perspective, year), []).append(
                Interval(age, self._index(age), *censuses)
            )
        return steps

    @cached_property
    def widest_table(self) -> tuple[int, int, int]:
        """The most chains, censuses and targets that one life table can have."""
        by_target = self._chains.get("all", {}) if self.study.condition_on else {}
        steps = self._steps.get(self.study.between_censuses, {}).get("all", {})
        return (
            max(map(len, by_target.values()), default=1),
            sum(perspective == "period" for perspective, _ in steps),
            1 if any(by_target) else len(self.targets),
        )

    def life_tables(self, conditions: bool | None = None, **choices: Any) -> Iterator[LifeTable]:
        """All of the study's, subgroup by subgroup. The arguments override its settings."""
        study = SimpleNamespace(**(vars(self.study) | choices))
        conditions = bool(study.condition_on) if conditions is None else conditions
        returns = None
        if study.model == "return_migration":
            memory = Memory(study.persistence**study.interval_years, study.never_move)
            returns = Returns(memory, study.back, study.five_to_one)
        for subgroup, tables in self._steps.get(study.between_censuses, {}).items():
            for target, chains in (
                (conditions and self._chains.get(subgroup)) or {None: {}}
            ).items():
                targets = {target: self.targets[target]} if target else self.targets
                for (perspective, year), steps in tables.items():
                    is_closed = perspective == "period" and study.closing == "life_expectancy"
                    about: Any = steps, {}, study.interval_years, is_closed, study.age_at, returns
                    pooled = self.of(Schedule(perspective, year, subgroup, *about), subgroup)
                    yield LifeTable(
                        pooled,
                        {value: self.of(pooled, chain) for value, chain in chains.items()}
                        or {"": pooled},
                        self._weights(pooled, list(chains.values())),
                        targets,
                        study.start_weights == "population",
                        np.array([(perspective, year, p) in self._vacant for p in self.places]),
                        np.array(
                            [self._vacant.get((perspective, year, p), False) for p in self.places]
                        ),
                    )

    def of(self, schedule: Schedule, subgroup: str) -> Schedule:
        """The same life table, for another subgroup or chain."""
        years = {year for step in schedule.intervals for year in (step.earlier, step.later)}
        censuses = {year: self.census(schedule.age_at, subgroup, year) for year in years}
        return replace(schedule, subgroup=subgroup, censuses=censuses)

    def _weights(self, pooled: Schedule, chains: list[str]) -> Floats:
        """(age, chain, origin)."""
        if not chains:
            return np.ones((len(pooled.ages), 1, len(self.places)))
        weights = {}
        for year in pooled.censuses:
            rows = self._mixing[pooled.age_at, pooled.subgroup, year]
            own = [rows["weight"][rows["chain"] == chain] for chain in chains]
            weights[year] = np.reshape(own, (len(chains), -1, len(self.places)))
        return pooled.at_each_age(lambda year, index: weights[year][:, index])

    def _index(self, age: Any) -> Any:
        """The position of an age, or of each in an array."""
        return (age - self.study.first_age) // self.study.interval_years

    def _read_census(self, *key: Any) -> Census:
        """key: age_at, subgroup and year."""
        origins, moves, places = self._origins[key], self._shares[key], len(self.places)

        def by_origin(name: str) -> Floats:
            return origins[name].reshape(-1, places)

        deaths = by_origin("death_probability")[:-1]
        shares, errors = np.zeros((2, len(deaths), places, places))
        cells = self._index(moves["age"]), moves["origin_id"], moves["destination_id"]
        shares[cells], errors[cells] = moves["share"], np.nan_to_num(moves["share_error"])
        # Where death is certain, the shares of survivors are undefined and never matter.
        shares += np.eye(places) * ((deaths == 1) & (shares.sum(axis=-1) == 0))[..., None]
        sizes = np.full(deaths.shape, np.nan)
        # A record that counts at several ages, as it does at two exact ones, moves them all.
        shared = 2 if key[0] == "exact" else np.nan_to_num(moves["group_intervals"], nan=1)
        sizes[cells[:2]] = moves["effective_sample_size"] / shared
        closing, groups = by_origin("life_expectancy")[-1], by_origin("group_age")[:, 0]
        return Census(
            shares,
            errors,
            sizes,
            deaths,
            by_origin("persons"),
            closing,
            groups,
            self._children(key),
        )

    @cached_property
    def _child_shares(self) -> Any:
        return Groups(self.tables.child_shares, "age")

    def _children(self, key: tuple[Any, ...]) -> Population:
        """At an age with no records, no child moves."""
        rows, places = self._child_shares[key], len(self.places)
        shares = np.zeros((self.study.first_age // self.study.interval_years, 1, places, places))
        persons = np.zeros((len(shares), places))
        ages, origins = rows["age"] // self.study.interval_years, rows["origin_id"]
        shares[ages, 0, origins, rows["destination_id"]] = rows["share"]
        persons[ages, origins] = rows["persons_at_risk"]
        return Population(list(shares), persons)


class Groups:
    """A table's columns as arrays, by age_at, subgroup and year. NULL is NaN."""

    def __init__(self, table: DuckDBPyRelation, order: str) -> None:
        key = ["age_at", "subgroup", "year"]
        rows = table.order(", ".join([*key, order])).to_arrow_table()
        self._columns = {n: rows[n].to_numpy() for n in rows.column_names if n not in key}
        self._rows: dict[tuple[Any, ...], slice] = {}
        if len(rows):
            changes = [pc.not_equal(rows[name][1:], rows[name][:-1]).to_numpy() for name in key]
            edges = [0, *np.flatnonzero(np.any(changes, axis=0)) + 1, len(rows)]
            for start, stop in pairwise(edges):
                self._rows[tuple(rows[name][start].as_py() for name in key)] = slice(start, stop)

    def __getitem__(self, key: tuple[Any, ...]) -> dict[str, np.ndarray]:
        rows = self._rows.get(key, slice(0))
        return {name: column[rows] for name, column in self._columns.items()}
