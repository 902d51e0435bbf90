"""The intermediate tables as arrays, one life table at a time."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from duckdb import DuckDBPyRelation

from sojourn.core import Floats, Mask
from sojourn.core.return_migration import Memory
from sojourn.steps.arrays import Interval, LifeTable, Returns, Scenario, Schedule
from sojourn.steps.censuses import Censuses, Groups
from sojourn.steps.progress import Progress
from sojourn.steps.workers import WORKING_BYTES

MANY_TABLES = 12  # counting each target's
PROCESS_BYTES = 15 * 10**7  # for its libraries
_Steps = dict[tuple[str, int], list[Interval]]  # by perspective and year


class Inputs(Censuses):
    def __init__(self, study: DuckDBPyRelation, **tables: DuckDBPyRelation) -> None:
        super().__init__(study, **tables)
        solved = (
            tables["pulls"].filter("target is null and scenario is null")
            if "pulls" in tables
            else None
        )
        for chain, year, pull in (
            solved.select("subgroup, year, pull").fetchall() if solved is not None else ()
        ):
            self._pulls[self.study.age_at, chain, year] = {self.returns: pull}

    @property
    def returns(self) -> Returns:
        own = self.study
        memory = Memory(own.persistence**own.interval_years, own.onward)
        return Returns(memory, own.drawn_back, own.back, own.five_to_one)

    @cached_property
    def targets(self) -> dict[str, Mask]:
        names = [
            name for (name,) in self.tables.places.order("place_id").select("target").fetchall()
        ]
        return {name: np.array([own == name for own in names]) for name in names if name}

    @cached_property
    def _is_origin(self) -> Mask:
        return self.tables.places.order("place_id").select("is_origin").df().is_origin.to_numpy()

    @cached_property
    def scenarios(self) -> list[Scenario]:
        rows = (
            self.tables.scenarios.order("name").fetchall()
            if "scenarios" in vars(self.tables)
            else []
        )
        return [
            Scenario(name, leaving, arriving, ages, np.tile(np.isin(self.places, places), (2, 1)))
            for name, leaving, arriving, ages, places in rows
        ]

    def among(self, mask: Mask) -> list[str]:
        return [place for place, is_in in zip(self.places, mask, strict=True) if is_in]

    @cached_property
    def _mixing(self) -> Groups:
        weights = self.tables.mixing.select(
            "age_at, chain as subgroup, year, age, origin_id, weight"
        )
        return Groups(weights)

    @cached_property
    def _vacant(self) -> dict[tuple[str, int, str], bool]:
        vacant = self.tables.vacant.filter("not has_residents")
        return dict(vacant.select("(perspective, year, name), has_no_starters").fetchall())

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
                Interval(age, age // self.study.interval_years, *censuses)
            )
        return steps

    @cached_property
    def widest_table(self) -> tuple[int, int, int]:
        """The most chains that a life table has, the ages of all cohorts, and the most targets."""
        by_target = self._chains.get("all", {}) if self.study.condition_on else {}
        steps = self._steps.get(self.study.between_censuses, {}).get("all", {})
        return (
            max(map(len, by_target.values()), default=1),
            sum(len(own) for (perspective, _), own in steps.items() if perspective == "cohort"),
            1 if any(by_target) else len(self.targets),
        )

    @cached_property
    def processes(self) -> int:
        """How many to share the life tables among. A few are done before one could start."""
        tables = sum(map(len, self._steps.get(self.study.between_censuses, {}).values()))
        is_long = self.study.is_coarse and tables * len(self.targets) >= MANY_TABLES
        each = PROCESS_BYTES + 8 * len(self.places) ** 2 * (6 * len(self.ages) + 50)
        return int(min(self.study.threads, WORKING_BYTES // each)) if is_long else 1

    def life_tables(self, conditions: bool | None = None, **choices: Any) -> Iterator[LifeTable]:
        """All of the study's, subgroup by subgroup. The arguments override its settings."""
        makers = [make for family in self.families(conditions, **choices) for make in family]
        progress = Progress(len(makers))
        for make in makers:
            yield make()
            progress.add()

    def families(
        self, conditions: bool | None = None, **choices: Any
    ) -> list[list[Callable[[], LifeTable]]]:
        """What makes each life table. A family's periods and cohorts share their chains."""
        study = SimpleNamespace(**(vars(self.study) | choices))
        conditions = bool(study.condition_on) if conditions is None else conditions
        return [
            [
                partial(self._life_table, study, subgroup, target, chains, *own)
                for own in tables.items()
            ]
            for subgroup, tables in self._steps.get(study.between_censuses, {}).items()
            for target, chains in (
                (conditions and self._chains.get(subgroup)) or {None: {}}
            ).items()
        ]

    def _life_table(
        self,
        study: Any,
        subgroup: str,
        target: str | None,
        chains: dict[str, str],
        key: tuple[str, int],
        steps: list[Interval],
    ) -> LifeTable:
        returns = self.returns if study.model == "return_migration" else None
        is_closed = key[0] == "period" and study.closing == "life_expectancy"
        about: Any = steps, {}, study.interval_years, is_closed, study.age_at, returns
        pooled = self.of(Schedule(*key, subgroup, *about), subgroup)
        return LifeTable(
            pooled,
            {value: self.of(pooled, chain) for value, chain in chains.items()} or {"": pooled},
            self._weights(pooled, list(chains.values())),
            {target: self.targets[target]} if target else self.targets,
            study.start_weights == "population",
            np.array([(*key, place) in self._vacant for place in self.places]),
            self._is_origin,
            np.array([self._vacant.get((*key, place), False) for place in self.places]),
            self.scenarios if key[0] == "period" else (),
        )

    def of(self, schedule: Schedule, subgroup: str) -> Schedule:
        """The same life table, for another subgroup or chain."""
        years = {year for step in schedule.intervals for year in (step.earlier, step.later)}
        model = "return_migration" if schedule.returns else "markov"
        censuses = {
            year: self.census(schedule.age_at, subgroup, year, model=model) for year in years
        }
        return replace(schedule, subgroup=subgroup, censuses=censuses)

    def _weights(self, pooled: Schedule, chains: list[str]) -> Floats:
        """(age, chain, origin)."""
        if not chains:
            return np.ones((len(pooled.ages), 1, len(self.places)))
        weights, of = {}, partial(self._mixing.by_origin, places=len(self.places))
        for year in pooled.censuses:
            weights[year] = np.array([of((pooled.age_at, name, year))("weight") for name in chains])
        first = self.study.first_age // self.study.interval_years
        return pooled.at_each_age(lambda year, index: weights[year][:, index - first])
