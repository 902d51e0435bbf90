"""A life table redrawn with two places: one target, and all the rest.

Under return migration a target's answers hardly depend on how the other places are drawn. So with
many places the replicates follow this map, whose cost does not grow with theirs.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from sojourn.core import TINY, Floats, Mask, ratio
from sojourn.steps.arrays import Census, LifeTable, Schedule
from sojourn.steps.inputs import Inputs
from sojourn.steps.shrinking import Counted

TARGET = np.array([True, False])


@dataclass(frozen=True)
class CoarseMap:
    name: str
    target: Mask  # (place,)

    @cached_property
    def sides(self) -> np.ndarray:
        """(place,): its place on this map."""
        return (~self.target).astype(int)

    @cached_property
    def _members(self) -> Floats:
        return np.eye(2)[self.sides]

    def _summed(self, cells: Floats) -> Floats:
        return self._members.T @ cells @ self._members

    def _mean(self, values: Floats, people: Floats) -> Floats:
        """Over the last axis, which is the place."""
        return (values * (people + 1e-9)) @ self._members / ((people + 1e-9) @ self._members)

    def counted(self, counted: Counted) -> Counted:
        return Counted(self._summed(counted.persons), self._summed(counted.records), counted.ages)

    def census(self, census: Census) -> Census:
        """It keeps the pulls of the whole map."""
        people = census.remembered_persons[:-1] + 1e-9
        persons = self._summed(census.shares * people[..., None])
        totals = people @ self._members

        def pooled(sizes: Floats) -> Floats:
            return ratio(totals**2, np.nan_to_num(people**2 / sizes) @ self._members)

        movers = (people * (1 - np.einsum("app->ap", census.shares))).sum()
        return Census(
            persons / totals[..., None],
            pooled(census.sizes),
            pooled(census.own_sizes),
            self._mean(census.deaths, people),
            census.exits,
            census.population @ self._members,
            self._mean(census.life_expectancy, census.population[-1]),
            census.group_ages,
            census.pulls,
            self._mean(census.years_abroad, census.population[-1]),
            (persons[:, 0, 1] + persons[:, 1, 0]).sum() / (movers + TINY),
        )

    def observed(self, table: LifeTable) -> LifeTable:
        """A period table, with no scenarios."""

        def redrawn(own: Schedule) -> Schedule:
            return replace(own, censuses={own.year: self.census(own.censuses[own.year])})

        return self.table(replace(table, scenarios=()), redrawn)

    def table(self, table: LifeTable, redrawn: Callable[[Schedule], Schedule]) -> LifeTable:
        people = sum(chain.population for chain in table.chains.values())
        chains = {value: redrawn(chain) for value, chain in table.chains.items()}
        return replace(
            table,
            pooled=next(iter(chains.values())),
            chains=chains,
            mixing=self._mean(table.mixing, np.asarray(people)[:, None]),
            targets={self.name: TARGET},
            is_vacant=np.zeros(2, bool),
            is_origin=np.ones(2, bool),
            has_no_starters=np.zeros(2, bool),
            scenarios=[
                each._replace(reach=np.outer(each.shares(table, self.target), ~TARGET))
                for each in table.scenarios
            ],
        )


class PartCells:
    """The persons in each cell and part of the sample, to be added up on any coarse map."""

    def __init__(self, inputs: Inputs) -> None:
        self._study, self._ages = inputs.study, len(inputs.ages) + 1
        # In one order, so that no sum depends on how the threads met the rows.
        ordered = inputs.tables.part_cells.select("* replace (list_sort(parts) as parts)")
        table = ordered.order(
            "year, traits_id, start_age, origin_id, destination_id"
        ).to_arrow_table()
        lists = table["parts"].combine_chunks()
        layout = (each.to_numpy() for each in (*lists.values.flatten()[::-1], lists.offsets))
        self._persons = csr_array(tuple(layout), (len(table), self._study.parts))
        cells = table.drop_columns("parts")
        self._cells = {name: cells[name].to_numpy() for name in cells.column_names}
        members = inputs.tables.members.aggregate("subgroup, list(traits_id)", "subgroup")
        self._members = {name: np.array(ids, np.uint64) for name, ids in members.fetchall()}

    def summed(self, sides: np.ndarray, age_at: str, subgroup: str, year: int) -> Floats:
        """(age, part, origin, destination), with last_age."""
        cells, members = self._cells, self._members.get(subgroup, np.empty(0))
        (own,) = np.nonzero((cells["year"] == year) & np.isin(cells["traits_id"], members))
        ages = cells["start_age"][own] // self._study.interval_years + (age_at == "census")
        origins, destinations = (
            sides[cells[name][own]] for name in ("origin_id", "destination_id")
        )
        rows = 4 * np.minimum(ages, self._ages - 1) + 2 * origins + destinations
        adding = csr_array((np.ones(len(own)), (rows, own)), (4 * self._ages, len(cells["year"])))
        return np.moveaxis((adding @ self._persons).toarray().reshape(self._ages, 2, 2, -1), -1, 1)
