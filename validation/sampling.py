"""Intervals, smoothing and thin cells, with a real ACS file as the population.

    python validation/sampling.py DATA [intervals|smoothing|thin_cells]

It prints the later tables of docs/validation.md. DATA is the folder of reference files. The first
two call the numeric core directly; the third runs whole studies, since shrinking is SQL.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from sojourn.core import Floats, ratio
from sojourn.core.life_table import Outlook, survive_and_move
from sojourn.core.resampling import bootstrap_counts, independent_draws, reweighted_shares
from sojourn.core.smoothing import Smoother
from sojourn.core.summary import summarise
from sojourn.results.databases import open_results
from sojourn.run import run_study
from sojourn.study import parse_study, project
from sojourn.study.settings import HOUSEHOLD_GROUPS

AGES, SHOWN = np.arange(15, 85), (15, 25, 45, 65)
STATES = pd.DataFrame(project.read_seed("states")).astype({"state_code": int})
DEATHS = np.array(
    [
        float(row["qx"])
        for row in project.read_seed("nchs_life_tables")
        if (row["year"], row["race"], row["sex"]) == ("2014", "black", "both")
    ]
)[AGES]
SMOOTHED = "`household_bootstrap`, smoothed"
RANDOM = np.random.default_rng(1965)


def read_persons(data: Path, geography: str, only_black: bool = True) -> pd.DataFrame:
    query = """
        select
            dense_rank() over (order by SERIALNO) - 1 as household, PWGTP as weight,
            AGEP - 1 as age, coalesce(MIGSP, STATE::integer) as origin,
            STATE::integer as destination
        from read_parquet(?)
        where AGEP between 16 and 85 and origin <= 56
            and CIT = 1 and TYPEHUGQ != 2 and (RAC1P = 2 or ?)
        order by SERIALNO, SPORDER
    """
    persons = duckdb.execute(
        query, [str(data / "acs_pums/persons_2024.parquet"), not only_black]
    ).df()
    index = dict(zip(STATES.state_code, pd.factorize(STATES[geography], sort=True)[0], strict=True))
    return persons.assign(i=persons.origin.map(index), j=persons.destination.map(index))


class Survey:
    """Households drawn with replacement, each copy a household of its own; or the file itself."""

    def __init__(self, persons: pd.DataFrame, share: float | None = None) -> None:
        sizes = np.bincount(persons.household)
        drawn = (
            RANDOM.integers(len(sizes), size=int(share * len(sizes)))
            if share
            else np.arange(len(sizes))
        )
        self.household = np.repeat(np.arange(len(drawn)), sizes[drawn])
        member = (
            np.arange(len(self.household)) - (sizes[drawn].cumsum() - sizes[drawn])[self.household]
        )
        self.rows = rows = persons.iloc[(sizes.cumsum() - sizes)[drawn][self.household] + member]
        self.places = places = persons.i.max() + 1
        self.cells = ((rows.age - AGES[0]) * places + rows.i) * places + rows.j

    def counts(self) -> tuple[Floats, Floats, Floats]:
        """Parts (age, part, origin, destination), shares, and effective sizes (age, origin)."""
        shape = HOUSEHOLD_GROUPS, len(AGES), self.places, self.places
        part = RANDOM.integers(HOUSEHOLD_GROUPS, size=self.household[-1] + 1)[self.household]
        cells, weights = part * np.prod(shape[1:]) + self.cells, self.rows.weight * 1.0
        parts = np.bincount(cells, weights, np.prod(shape)).reshape(shape).swapaxes(0, 1)
        persons = parts.sum(axis=1)
        totals = persons.sum(axis=-1)
        squares = np.bincount(self.cells // self.places, weights**2, totals.size).reshape(
            totals.shape
        )
        for origin in range(self.places):  # as Sojourn does, an empty cell takes the nearest age
            filled = np.flatnonzero(totals[:, origin])
            for age in np.flatnonzero(totals[:, origin] == 0):
                gaps = np.abs(filled - age)
                persons[age, origin] = persons[filled[gaps == gaps.min()], origin].sum(axis=0)
        shares = persons / persons.sum(axis=-1, keepdims=True)
        return parts, shares, np.nan_to_num(ratio(totals**2, squares))


def measures(draw: Callable[[int], Floats], places: int) -> Floats:
    """(years or ever, shown age, replicate, target), for starters spread evenly outside it."""
    inside = np.eye(places, dtype=bool)
    outlook, found = Outlook.at_end(np.zeros(places), inside), list[list[Floats]]()
    for index in reversed(range(len(AGES))):
        moves = survive_and_move(draw(index), np.full(places, DEATHS[index]))
        outlook = outlook.one_interval_younger(moves, 1)
        if AGES[index] in SHOWN:
            found.insert(
                0, [(v * ~inside).sum(axis=1) / (places - 1) for v in (outlook.years, outlook.ever)]
            )
    return np.swapaxes(found, 0, 1)


def point(shares: Floats) -> Floats:
    return measures(lambda index: shares[index][None], shares.shape[-1])[:, :, 0]


def methods(survey: Survey, replicates: int) -> dict[str, Callable[[int], Floats]]:
    parts, shares, sizes = survey.counts()
    mixing = bootstrap_counts(HOUSEHOLD_GROUPS, replicates, RANDOM)
    mixing[0] = 1  # the sample itself
    errors = np.nan_to_num(np.sqrt(ratio(shares * (1 - shares), sizes[..., None])))
    smoother, totals = Smoother(shares, sizes, AGES + 0.5), parts.sum(axis=-1, keepdims=True)
    pulls = ratio(parts - shares[:, None] * totals, totals.sum(axis=1, keepdims=True))
    shifts = smoother.widened(smoother.shifts(np.nan_to_num(pulls).swapaxes(0, 1)))
    return {
        "`household_bootstrap`": lambda i: reweighted_shares(mixing, parts[i], shares[i]),
        SMOOTHED: lambda i: smoother.replicates(mixing, shifts, i),
        "`normal` (2016)": lambda i: independent_draws(
            shares[i], errors[i], "normal", replicates, RANDOM
        ),
        "`uniform` (2014)": lambda i: independent_draws(
            shares[i], errors[i], "uniform", replicates, RANDOM
        ),
    }


def table(headings: list[str], rows: dict[str, list[str]]) -> None:
    lines = [headings, ["---"] * len(headings), *([name, *cells] for name, cells in rows.items())]
    print("\n".join("| " + " | ".join(line) + " |" for line in lines), end="\n\n", flush=True)


def intervals(data: Path, surveys: int = 400) -> None:
    persons, south = read_persons(data, "region"), sorted(set(STATES.region)).index("South")
    truth = point(Survey(persons).counts()[1])[0]
    for share in (1, 0.25):
        covered: dict[str, list[Floats]] = {}
        for _ in range(surveys):
            for name, draw in methods(Survey(persons, share), 1001).items():
                draws = measures(draw, 4)[0].swapaxes(1, 2).reshape(truth.size, -1)
                ends = summarise(draws[:, 0], draws[:, 1:], 0.95, accelerate=name == SMOOTHED)[2:]
                lower, upper = ends.reshape(2, *truth.shape)
                covered.setdefault(name, []).append((lower <= truth) & (truth <= upper))
        rows = {}
        for name, found in covered.items():
            by_target = np.mean(found, axis=0)
            others = np.delete(by_target, south, axis=1).mean(axis=1)
            rows[name] = [
                f"{a:.1%} ({b:.1%})" for a, b in zip(by_target[:, south], others, strict=True)
            ]
        table([f"{share * len(persons):,.0f} records", *(f"From {age}" for age in SHOWN)], rows)


def smoothing(data: Path) -> None:
    rows = {}
    for geography in ("region", "division", "state"):
        survey = Survey(read_persons(data, geography))
        parts, shares, sizes = survey.counts()
        mixing = bootstrap_counts(HOUSEHOLD_GROUPS, 200, RANDOM)
        draws = measures(lambda i: reweighted_shares(mixing, parts[i], shares[i]), survey.places)  # noqa: B023
        shift = point(Smoother(shares, sizes, AGES + 0.5).shares)[0] - point(shares)[0]
        shift = np.abs(ratio(shift, draws[0].std(axis=1)))
        rows[f"Every {geography}"] = [f"{z:.2f}" for z in np.nanmax(shift, axis=1)]
    table(["Targets", *(f"From {age}" for age in SHOWN)], rows)


def thin_cells(data: Path, surveys: int = 16) -> None:
    persons = read_persons(data, "state", only_black=False)
    sizes = np.bincount(persons.j, minlength=len(STATES))
    thinnest = [place for place in np.argsort(sizes) if sizes[place]][:9]
    years, ever = point(Survey(persons).counts()[1])[:, 0, thinnest]
    shares = np.repeat([0.005, 0.02], surveys)
    names = {"weight": "PWGTP", "origin": "MIGSP", "destination": "ST"}
    drawn = [Survey(persons, share).rows.assign(YEAR=2101 + n) for n, share in enumerate(shares)]
    records = pd.concat(drawn).rename(columns=names).assign(AGEP=lambda f: f.age + 1)
    records["MIGSP"] = records.MIGSP.where(records.MIGSP != records.ST, 0)
    study = {"extract": "a.parquet", "geography": "state", "race": "all", "born_in_us": False}
    study |= {"institutions": "include", "synthetic": True, "uncertainty": "none", "cohorts": []}
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        records[["YEAR", "AGEP", *names.values()]].to_parquet(Path(folder) / "a.parquet")
        for rule in ("nearest", "shrink"):
            with open_results(
                run_study(parse_study(study | {"thin_cells": rule}, Path(folder), rule))
            ) as results:
                query = (
                    "select probability from transition_probabilities where destination != 'Dead'"
                )
                moves = results.sql(f"{query} order by year, age, origin, destination").fetchnumpy()
            moves = moves["probability"].reshape(len(shares), len(AGES), len(STATES), len(STATES))
            found = np.array(
                [point(m / m.sum(axis=-1, keepdims=True))[:, 0, thinnest] for m in moves]
            )
            errors = ratio(found[:, 0], found[:, 1]) / (years / ever) - 1
            rows[f"`{rule}`"] = [
                f"{np.nanmean(own):+.0%} ({np.sqrt(np.nanmean(own**2)):.0%})"
                for own in np.split(errors, 2)
            ]
    spans = (share * sizes[thinnest][[0, -1]] for share in np.unique(shares))
    table(
        ["`thin_cells`", *(f"{low:.0f} to {high:.0f} records a state" for low, high in spans)], rows
    )


if __name__ == "__main__":
    for job in (intervals, smoothing, thin_cells):
        if job.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            job(Path(sys.argv[1]))
