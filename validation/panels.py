"""Panels as a census would count them, and what their people really did.

A panel has a row for each person and a column of places for each wave. The columns are labelled
with the years since the first wave, which stand for age.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from sojourn.core import Floats

# After 1994 the survey ran every second year. Gaps of four and six years count as five.
WAVES = {1: list(range(1979, 1995)), 5: [1979, 1984, 1989, 1994, 2000, 2004, 2010, 2014, 2020]}
LATER = {1: 5, 5: 10}  # years after the first wave, for a second start
HORIZONS = {1: (1, 3, 5, 8), 5: (5, 10, 20)}  # years after arriving
DRAWS = 1000
STATE, LARGEST = "State", 20  # the PSID's target, and how many states take that part


@dataclass(frozen=True)
class Panel:
    places: pd.DataFrame
    weight: pd.Series
    born: pd.Series
    interval: int

    def flows(self) -> pd.DataFrame:
        """Moves between adjacent waves: all that the life table is told."""
        moves = pd.concat(
            pd.DataFrame(
                {"age": start, "born": self.born, "persons": self.weight}
                | {"origin": self.places[start], "destination": self.places[end]}
            )
            for start, end in pairwise(self.places.columns)
            if end - start == self.interval
        )
        return moves.groupby(["age", "born", "origin", "destination"]).sum().reset_index()

    def _years(self, target: str) -> tuple[np.ndarray, Floats]:
        """(person, wave): whether in the target, and the years in it from then to the end."""
        inside = (self.places == target).to_numpy()
        lived = (1.0 * inside[:, 1:] + inside[:, :-1]) * self.interval / 2
        return inside, np.pad(lived[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))

    def arrivals(self, target: str) -> pd.Series:
        """Persons who have just entered the target, at each wave but the first and last."""
        inside = (self.places == target).to_numpy()
        persons = self.weight.to_numpy() @ (inside[:, 1:-1] & ~inside[:, :-2])
        return pd.Series(persons, self.places.columns[1:-1])

    def ratios(self, target: str) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """By measure: each person's part of its numerator, and of its denominator."""
        inside, years = self._years(target)
        outsider, later = ~inside[:, 0], LATER[self.interval] // self.interval
        migrant, arrives = outsider & inside.any(axis=1), inside[:, 1:-1] & ~inside[:, :-2]
        steps = {years: years // self.interval for years in HORIZONS[self.interval]}
        came = {later: arrives[:, : inside.shape[1] - 1 - n] for later, n in steps.items()}
        return {
            f"after_{later}": ((own & inside[:, 1 + steps[later] :]).sum(axis=1), own.sum(axis=1))
            for later, own in came.items()
        } | {
            "years": (years[:, 0] * outsider, outsider),
            "ever": (migrant, outsider),
            "per_migrant": (years[:, 0] * outsider, migrant),
            "later": (years[:, later] * ~inside[:, later], ~inside[:, later]),
            "residents": (years[:, 0] * ~outsider, ~outsider),
            "leaving": (~outsider & ~inside.all(axis=1), ~outsider),
            "arrivals": ((years[:, 1:-1] * arrives).sum(axis=1), arrives.sum(axis=1)),
        }

    def counted(self, target: str) -> dict[str, float]:
        """By measure: the true value."""
        weight, ratios = self.weight, self.ratios(target).items()
        return {name: (weight @ above) / (weight @ below) for name, (above, below) in ratios}

    def persons(self, target: str) -> dict[str, float]:
        """By measure: those whom it is a mean over."""
        return {name: self.weight @ below for name, (_, below) in self.ratios(target).items()}


def truth(panels: Sequence[Panel], target: str) -> pd.DataFrame:
    """By measure: the counted value, and its 95% interval from a bootstrap of people.

    The panels are views of the same people, and their years are added up.
    """
    weight, random = panels[0].weight.to_numpy(), np.random.default_rng(1979)
    drawn = random.multinomial(len(weight), np.full(len(weight), 1 / len(weight)), DRAWS)
    weights, rows = np.vstack([weight, weight * drawn]), {}
    ratios = [panel.ratios(target) for panel in panels]
    for measure in ratios[0]:
        above, below = np.sum([each[measure] for each in ratios], axis=0)
        values = (weights @ above) / (weights @ below)
        rows[measure] = values[0], *np.quantile(values[1:], [0.025, 0.975])
    return pd.DataFrame(rows, ["value", "lower", "upper"]).T


def nlsy79(data: Path, interval: int) -> dict[str, Panel]:
    """Those seen in every wave that the question uses."""
    waves = {f"region_{year}": at * interval for at, year in enumerate(WAVES[interval])}
    people = pd.read_csv(data / "history/panel_nlsy79.csv.gz").dropna(subset=list(waves))
    groups = {"everyone": people, "Black": people[people.race == "black"]}
    return {
        name: Panel(rows[list(waves)].rename(columns=waves), rows.weight, rows.born, interval)
        for name, rows in groups.items()
    }


def nlsy97(data: Path) -> Panel:
    """Those seen in every year from 2001 to 2011. There is no birthplace."""
    waves = {f"region_{year}": at for at, year in enumerate(range(2001, 2012))}
    rows = pd.read_csv(data / "history/panel_nlsy97.csv.gz").dropna(subset=list(waves))
    places = rows[list(waves)].rename(columns=waves)
    return Panel(places, rows.weight, pd.Series("unknown", rows.index), 1)


def psid(data: Path, is_early: bool = False) -> dict[str, Panel]:
    """Each of the largest states against the rest. Growing up there stands for birthplace."""
    years = range(1968, 1983) if is_early else range(1982, 1998)
    waves = {f"state_{year}": at for at, year in enumerate(years)}
    rows = pd.read_csv(data / f"history/panel_psid{'_early' * is_early}.csv.gz")
    places, names = rows[list(waves)].rename(columns=waves), np.array(["Rest", STATE])
    return {
        state: Panel(
            pd.DataFrame(names[1 * (places == state)]),
            rows.weight,
            pd.Series(names[1 * (rows.grew_up == state)]),
            1,
        )
        for state in rows.weight.groupby(places[0]).sum().nlargest(LARGEST).index
    }


def nls_women(data: Path) -> Panel:
    """Those seen in the first wave. Many miss later ones, and there is no weight or birthplace."""
    rows = pd.read_csv(data / "history/panel_nls_women.csv.gz")
    places = rows.pivot(index="person", columns="year", values="place")
    places.columns -= places.columns[0]
    places = places[places[0].notna()]
    return Panel(places, pd.Series(1.0, places.index), pd.Series("unknown", places.index), 1)


def filled_flows(panel: Panel) -> pd.DataFrame:
    """A year that no two waves span takes the moves of the nearest that is spanned."""
    flows = panel.flows()
    seen = np.unique(flows.age)
    nearest = {age: seen[np.abs(seen - age).argmin()] for age in range(panel.places.columns[-1])}
    return pd.concat(flows[flows.age == like].assign(age=age) for age, like in nearest.items())


def years_with_gaps(panel: Panel, target: str) -> Floats:
    """Outsiders' years from the share in the target at each wave, then the 95% interval."""
    starters, random = panel.places[panel.places[0] != target], np.random.default_rng(1968)
    people = len(starters)
    drawn = random.multinomial(people, np.full(people, 1 / people), DRAWS)
    weights = np.vstack([np.ones(people), drawn])
    shares = (weights @ (starters == target).to_numpy()) / (weights @ starters.notna().to_numpy())
    years = np.trapezoid(shares, starters.columns.to_numpy())
    return np.array([years[0], *np.quantile(years[1:], [0.025, 0.975])])


def years_in_the_south(data: Path) -> tuple[int, Floats]:
    """The General Social Survey's count, for Black people born in 1941-60 who were elsewhere at 16.

    It gives the respondents, then their years in the South from 18 to 49, with the 95% interval.
    """
    rows = pd.read_csv(data / "history/gss_region_at_16.csv.gz")
    rows = rows.query("race == 2 and 1941 <= year - age <= 1960 and 18 <= age <= 49")
    rows = rows[(rows.reg16 > 0) & ~rows.reg16.between(5, 7)]
    edges = [18, 25, 30, 35, 40, 45, 50]
    bands = pd.get_dummies(pd.cut(rows.age, edges, right=False)).to_numpy(float)
    drawn = np.random.default_rng(1972).multinomial(len(rows), [1 / len(rows)] * len(rows), DRAWS)
    weights = np.vstack([np.ones(len(rows)), drawn]) * rows.times_drawn.to_numpy()
    there = weights * rows.region.between(5, 7).to_numpy()
    years = (there @ bands) / (weights @ bands) @ np.diff(edges)
    return len(rows), np.array([years[0], *np.quantile(years[1:], [0.025, 0.975])])
