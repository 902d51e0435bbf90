"""Runs whole studies, with many populations in each."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from sojourn.results.databases import open_results
from sojourn.run import run_study
from sojourn.study import parse_study
from sojourn.study.settings import DOUBTS

Read = Callable[[str], pd.DataFrame]  # a table of results, by name
Run = Callable[..., Read]  # a study, from its settings

SETTINGS: dict[str, Any] = {"start_weights": "population", "closing": "truncate", "race": "all"}
SETTINGS |= {
    "preset": "papers",
    "by": [],
    "uncertainty": "none",
    "cohorts": [],
    "extras": [],
    "threads": 1,
}
MODELS = {"Papers' chain": "markov", "Return": "return_migration"}


def whole_study(folder: Path, **values: Any) -> Read:
    """Its tables can be read until the next study in the folder."""
    database = run_study(parse_study(values, folder, "validation"))

    def read(table: str) -> pd.DataFrame:
        with open_results(database) as results:
            return results.sql(f"from {table}").df()

    return read


def no_deaths(folder: Path, years: Iterable[int]) -> list[dict[str, Any]]:
    pd.DataFrame({"age": range(101), "qx": 0}).to_csv(folder / "no_deaths.csv", index=False)
    return [{"path": str(folder / "no_deaths.csv"), "year": year} for year in years]


def packed(
    flows: Mapping[str, pd.DataFrame], folder: Path
) -> tuple[dict[tuple[str, bool], int], dict[str, Any]]:
    """One study's settings for many populations, and the year that stands for each.

    Each comes twice, conditioned and not. For the second, every birthplace gets an equal part of
    everyone's moves, so that its chain is the pooled one.
    """
    years: dict[tuple[str, bool], int] = {}
    parts = []
    for name, rows in flows.items():
        births = rows.born.unique()
        alike = pd.concat(rows.assign(born=b, persons=rows.persons / len(births)) for b in births)
        for conditioned, part in ((False, alike), (True, rows)):
            years[name, conditioned] = 2001 + len(years)
            parts.append(part.assign(year=years[name, conditioned]))
    keys = ["year", "age", "born", "origin", "destination"]
    pd.concat(parts).groupby(keys).persons.sum().to_csv(folder / "flows.csv")
    return years, SETTINGS | {
        "flows": str(folder / "flows.csv"),
        "condition_on": "born",
        "as_given": DOUBTS,
    }
