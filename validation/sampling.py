"""Intervals and thin cells, with a real ACS file as the population.

    python validation/sampling.py DATA [POPULATION [WORD ...]]

It prints the later figures of docs/validation.md. DATA is the folder of reference files. POPULATION
is `black` or `others`. Each WORD, such as `state` or `return_migration`, keeps only the trials that
have it. Every figure comes from a whole study, in which each survey is one year.
"""

import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import numpy as np
import pandas as pd
from printing import print_table

from sojourn.inputs.sources import read_sources
from sojourn.run import dbt_build
from sojourn.study import parse_study, project
from sojourn.study.workspace import Workspace

AGES = 15, 25, 45, 65
FIRST_YEAR, REPLICATES = 2001, 100
STUDY: dict[str, Any] = {"race": "all", "born_in_us": False, "institutions": "include"}
STUDY |= {"synthetic": True, "target": "each", "closing": "truncate", "cohorts": [], "extras": []}
STUDY |= {"preset": "papers", "by": [], "ignore_places": ["California", "Texas"]}
KEY = ["table_name", "measure", "age", "target", "origin"]
QUESTIONS = {"arrivals": "Arrivals", "retention": "Residents", "residence_expectancy": "Outsiders"}
YEARS = "table_name == 'residence_expectancy' and measure == 'years_in_target'"
MEASURES = (
    "years_in_target", "probability_ever_in_target", "years_in_target_per_migrant",
    "years_before_first_leaving", "probability_ever_leaving", "in_target_after_5_years",
)  # fmt: skip


class Trial(NamedTuple):
    geography: str
    surveys: int  # of each size
    model: str = "markov"
    thin_cells: str = "nearest"
    smoothing: str = "none"
    start_weights: str = "equal"
    age_at: str = "start"
    condition_on: str | None = None
    sizes: tuple[int, ...] = (45_000, 180_000)


ADVISED: dict[str, Any] = {"start_weights": "population", "age_at": "exact"}
TRIALS = [
    Trial("region", 50),
    Trial("region", 30, "return_migration"),
    Trial("region", 30, thin_cells="shrink"),
    Trial("region", 15, smoothing="rogers_castro"),
    Trial("division", 25),
    Trial("division", 12, "return_migration"),
    Trial("state", 3),
    Trial("state", 3, thin_cells="shrink"),
    Trial("state", 2, "return_migration", "shrink"),
    Trial("state", 5, "return_migration", "shrink", **ADVISED, sizes=(45_000, 180_000, 900_000)),
    Trial(
        "state",
        2,
        "return_migration",
        "shrink",
        **ADVISED,
        condition_on="birthplace",
        sizes=(900_000,),
    ),
]


def read_persons(data: Path, population: str) -> pd.DataFrame:
    """US-born people outside institutions, in order of household.

    The file has no birthplace, so two households in three are made natives of their former state.
    """
    query = """
        select
            dense_rank() over (order by SERIALNO) - 1 as SERIALNO, SPORDER, PWGTP, AGEP, MIGSP,
            STATE::integer as ST,
            if(
                hash(SERIALNO) % 3 > 0,
                coalesce(MIGSP, ST),
                states[1 + (hash(SERIALNO, SPORDER) % len(states))::integer]
            ) as POBP
        from read_parquet($1),
            (select list_sort(list(distinct STATE::integer)) as states from read_parquet($1))
        where CIT = 1 and TYPEHUGQ != 2 and (RAC1P = 2) = $2
        order by all
    """
    path = str(data / "acs_pums/persons_2024.parquet")
    return duckdb.execute(query, [path, population == "black"]).df()


def survey(persons: pd.DataFrame, size: int, random: np.random.Generator) -> pd.DataFrame:
    """Households drawn with replacement, each copy a household of its own."""
    members = np.bincount(persons.SERIALNO)
    drawn = random.integers(len(members), size=round(size / members.mean()))
    household = np.repeat(np.arange(len(drawn)), members[drawn])
    member = np.arange(len(household)) - (members[drawn].cumsum() - members[drawn])[household]
    rows = persons.iloc[(members.cumsum() - members)[drawn][household] + member]
    return rows.assign(SERIALNO=household)


def built(
    folder: Path, surveys: list[pd.DataFrame], tables: Iterable[str], **settings: Any
) -> duckdb.DuckDBPyConnection:
    """These result tables, of a study in which each survey is one year."""
    years = (rows.assign(YEAR=FIRST_YEAR + n) for n, rows in enumerate(surveys))
    pd.concat(years).to_parquet(folder / "surveys.parquet", index=False)
    pd.DataFrame(project.read_seed("nchs_life_tables")).query(
        "year == '2014' and race == 'all' and sex == 'both'"
    )[["age", "qx"]].to_csv(folder / "qx.csv", index=False)
    settings |= {"extract": "surveys.parquet", "life_tables": [{"path": "qx.csv", "year": 2014}]}
    study = parse_study(STUDY | settings, folder, "validation")
    workspace = Workspace.of(study)
    with workspace.locked():
        dbt_build.build(
            study, workspace, read_sources(study, workspace), [f"+{name}" for name in tables]
        )
    return duckdb.connect(workspace.draft, read_only=True)


def estimates(folder: Path, surveys: list[pd.DataFrame], **settings: Any) -> pd.DataFrame:
    """For outsiders, residents and arrivals, at AGES."""
    query = " union all by name ".join(f"select '{t}' as table_name, * from {t}" for t in QUESTIONS)
    with built(folder, surveys, QUESTIONS, **settings) as results:
        return results.sql(f"""
            select * replace (coalesce(origin, 'Inside target') as origin) from ({query})
            where age in {AGES} and measure in {MEASURES} and (origin = target) is not true
        """).df()


def tried(persons: pd.DataFrame, folder: Path, trials: list[Trial]) -> Iterator[pd.DataFrame]:
    """Each survey's estimates, beside the population's own under the same model."""
    for trial in trials:
        settings = trial._asdict()
        count, sizes = settings.pop("surveys"), settings.pop("sizes")
        # Even the whole population is too thin for return migration between states, unless shrunk.
        plain = {"smoothing": "none"} | (
            {"thin_cells": "nearest"} if trial.model == "markov" else {}
        )
        truth = estimates(folder, [persons], **settings | plain, uncertainty="none")
        random = np.random.default_rng(1965)
        surveys = [survey(persons, size, random) for size in sizes for _ in range(count)]
        # With more replicates than that, a study of states takes the jackknife, as by default.
        is_coarse = trial.geography == "state" and trial.model == "return_migration"
        found = estimates(folder, surveys, replicates=1000 if is_coarse else REPLICATES, **settings)
        found = found.merge(truth[KEY].assign(truth=truth.estimate)).dropna(
            subset=["estimate", "truth"]
        )
        usual = (None, "none", "nearest", "equal", "start")
        yield found.assign(
            trial=", ".join(value for value in settings.values() if value not in usual),
            records=np.take(sizes, (found.year - FIRST_YEAR) // count),
            covers=found.truth.between(found.lower - 1e-9, found.upper + 1e-9),
            width=(found.upper - found.lower) / found.truth,
            error=found.estimate / found.truth - 1,
        )


def _by_age(years: pd.DataFrame) -> list[str]:
    return [
        f"{own.covers.mean():.0%} ({own.width.median():.2g})" for _, own in years.groupby("age")
    ]


def print_states(found: pd.DataFrame) -> None:
    """Under return migration, each question; and the rows of single origins, which borrow most."""
    years = found.query("measure == 'years_in_target' and trial.str.startswith('state, return')")
    whom = years.table_name.map(QUESTIONS).where(years.origin.str.endswith(" target"), "One origin")
    groups = years.groupby(["trial", whom.rename("whom"), "records"], sort=False)
    rows = [[*map(str, key), *_by_age(own)] for key, own in sorted(groups, key=lambda g: g[0])]
    header = ["Study", "Years of", "Records", *(f"From {age}" for age in AGES)]
    print_table("States: coverage, and median width ÷ the truth", header, rows)


def print_intervals(found: pd.DataFrame) -> None:
    rows = []
    for (trial, records), cells in found.groupby(["trial", "records"], sort=False):
        years = cells.query(YEARS)
        others = cells.drop(years.index).groupby(["table_name", "measure"]).covers.mean()
        rows.append(
            [str(trial), f"{records:,}", f"{len(years) // len(AGES)}"]
            + _by_age(years)
            + [f"{others.min():.0%} to {others.max():.0%}"]
        )
    header = ["Study", "Records", "Intervals", *(f"From {age}" for age in AGES), "Other measures"]
    print_table("Coverage, and median width ÷ the truth", header, rows)
    cells = found.groupby(["trial", "records", "table_name", "measure", "age"]).covers.mean()
    print(f"\nThe worst cells:\n{cells.nsmallest(8).round(3).to_string()}")


def print_reliability(found: pd.DataFrame) -> None:
    errors = found.query(f"{YEARS} and truth > 0").groupby("is_reliable").error
    rows = [
        [str(flag).lower(), f"{len(own):,}", *(f"{own.abs().quantile(q):.0%}" for q in (0.5, 0.9))]
        for flag, own in errors
    ]
    print_table(
        "Error in the years", ["`is_reliable`", "Estimates", "Median", "Nine in ten under"], rows
    )


def print_thin_cells(found: pd.DataFrame, persons: pd.DataFrame) -> None:
    states = {int(row["state_code"]): row["state"] for row in project.read_seed("states")}
    smallest = found.target.isin(persons.ST.value_counts().index[-9:].map(states))
    thin = found[smallest & (found.age == 15) & (found.measure == "years_in_target_per_migrant")]
    errors = thin.groupby(["trial", "records"]).error.agg(lambda own: np.sqrt((own**2).mean()))
    print(
        f"\nRoot mean squared error of years per migrant, nine smallest states:\n{errors.round(2)}"
    )
    south = found.query(f"{YEARS} and target == 'South'").assign(gap=lambda f: f.estimate - f.truth)
    bias = south.groupby(["trial", "records", "age"])[["gap", "standard_error"]].mean()
    scaled = (bias.gap / bias.standard_error).unstack().round(2)
    print(f"\nThe South's bias, in standard errors:\n{scaled}")


def main(data: Path, population: str = "others", *words: str) -> None:
    persons = read_persons(data, population)
    trials = [trial for trial in TRIALS if set(words) <= set(trial)]
    with tempfile.TemporaryDirectory() as folder:
        found = pd.concat(tried(persons, Path(folder), trials), ignore_index=True)
    print_states(found)
    found = found[found.origin.str.endswith(" target")]
    print_intervals(found)
    print_reliability(found)
    print_thin_cells(found, persons)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), *sys.argv[2:])
