"""What must not change a place's answer on the real ACS: the map, the age next door, and chance.

    python validation/maps.py DATA    # prints the figures under "One answer" in docs/validation.md

DATA is the folder of reference files. Every estimate comes from a whole study.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd

from sojourn.results.databases import open_results
from sojourn.run import run_study
from sojourn.study import parse_study, project

QUESTIONS = ["arrivals_years", "residents_years", "outsiders_years"]
STUDY: dict[str, Any] = {"model": "return_migration", "thin_cells": "shrink", "race": "all"}
STUDY |= {"start_weights": "population", "uncertainty": "none", "extras": [], "by": []}
STUDY |= {"preset": "papers", "ignore_places": ["California", "Texas"]}
ACS = {"born_in_us": False, "geography": "state"}
SUNNY, AGES = ["Florida", "Arizona"], [15, 25, 45, 65]


def tables(folder: Path, *names: str, **settings: Any) -> list[pd.DataFrame]:
    with open_results(run_study(parse_study(STUDY | settings, folder, "validation"))) as results:
        return [results.sql(f"from {name}").df() for name in names]


def against_the_rest(
    folder: Path, flows: pd.DataFrame, places: list[str], **settings: Any
) -> pd.DataFrame:
    """Each place's answers on a map of two. One study serves, with the places as its subgroups."""
    parts = []
    for place in places:
        ends = {
            end: np.where(flows[end] == place, "Here", "Rest") for end in ("origin", "destination")
        }
        cells = flows.assign(**ends, place=place).groupby(["place", "year", "age", *ends])
        parts.append(cells[["persons", "records"]].sum())
    pd.concat(parts).to_csv(folder / "rest.csv")
    settings |= {"flows": "rest.csv", "interval": 1, "by": "place", "target": "Here"}
    settings |= {"ignore_places": [], "as_given": "stayers"}
    (found,) = tables(folder, "answers", **settings)
    found = found.assign(target=found.subgroup.str.removeprefix("place="))
    return found.query("subgroup != 'all'").set_index(["target", "age"])[QUESTIONS]


def young(answers: pd.DataFrame) -> pd.DataFrame:
    return answers.query("25 <= age <= 34").groupby("target").mean()


def print_states(acs: Path, folder: Path) -> None:
    found, flows = tables(folder, "answers", "flows", extract=str(acs), target="each", **ACS)
    found = found.set_index(["target", "age"])
    backs, found = found.filter(like="_return"), found[QUESTIONS]
    rest = against_the_rest(folder, flows, list(found.index.unique("target")))
    gaps = (young(rest) / young(found) - 1).abs()
    print(f"At 25 to 34, nine states in ten differ by under:\n{gaps.quantile(0.9).round(3)}")
    print(f"The District of Columbia:\n{gaps.loc['District of Columbia'].round(3)}")
    example = [own.arrivals_years["Minnesota", 26] for own in (found, rest)]
    print("Minnesota's arrivals at 26: {:.1f} among states, {:.1f} on two".format(*example))
    spans = (backs.residents_years_with_more_return - backs.residents_years_with_less_return).abs()
    print(f"Residents' range at 25, median: {spans.xs(25, level='age').median():.1f}")
    steps = found.query("20 <= age <= 49").groupby("target").diff().abs()
    print(f"Median step from age to age:\n{steps.median().round(2)}")

    unshrunk = against_the_rest(folder, flows, SUNNY, thin_cells="nearest")
    (thin,) = tables(
        folder, "answers", extract=str(acs), target="each", thin_cells="nearest", **ACS
    )
    maps = {
        "states": found,
        "the rest": rest,
        "states, not shrunk": thin.set_index(["target", "age"]),
    }
    moved = pd.DataFrame({name: own.outsiders_years for name, own in maps.items()})
    moved = moved.div(unshrunk.outsiders_years, axis=0).loc[SUNNY, AGES, :] - 1
    print(f"Outsiders' years, beside those against the rest and not shrunk:\n{moved.round(3)}")


def print_halves(acs: Path, folder: Path) -> None:
    """Each half is a year of one study. Their difference has twice the error of the whole."""
    query = "select *, 2023 + (hash(SERIALNO) % 2)::integer as YEAR from read_parquet(?)"
    persons = duckdb.execute(query, [str(acs)]).df()
    persons.assign(SERIALNO=pd.factorize(persons.SERIALNO)[0]).to_parquet(folder / "halves.parquet")
    (found,) = tables(folder, "answers", extract="halves.parquet", target="each", cohorts=[], **ACS)
    halves = found.query("20 <= age <= 49").set_index(["year", "target", "age"])[QUESTIONS]
    errors = np.sqrt(((halves.loc[2023] - halves.loc[2024]) ** 2).mean()) / 2
    print(f"Sampling error that two random halves imply:\n{errors.round(2)}")


def print_metro(data: Path, folder: Path) -> None:
    """The file has no migration PUMAs, so the benchmark's made-up ones stand in."""
    sys.path.append(str(project.FOLDER / "benchmarks"))
    from inputs import with_areas

    crosswalks = [str(path) for path in (data / "areas").iterdir() if "_to_" in path.name]
    study = {"extract": str(with_areas(folder, data)), "geography": "metro", "target": "Atlanta"}
    found, flows = tables(
        folder, "answers", "flows", **study, crosswalks=crosswalks, born_in_us=False
    )
    found = found.set_index(["target", "age"])[QUESTIONS]
    rest = against_the_rest(folder, flows, list(found.index.unique("target")))
    gaps = young(rest) / young(found) - 1
    print(f"A metro area at 25 to 34, against the rest:\n{gaps.round(3).T}")


def main(data: Path) -> None:
    acs = data / "acs_pums/persons_2024.parquet"
    for part, source in ((print_states, acs), (print_halves, acs), (print_metro, data)):
        with tempfile.TemporaryDirectory() as folder:
            part(source, Path(folder))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
