"""Each model against what people really did, and against simulated histories.

    python validation/histories.py DATA    # prints the first tables of docs/validation.md

DATA is the folder of reference files. Every estimate comes from a whole study.
"""

import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from panels import LATER, Panel, filled_flows, nls_women, nlsy79, years_with_gaps

from sojourn.results.databases import open_results
from sojourn.run import run_study
from sojourn.study import parse_study

Read = Callable[[str], pd.DataFrame]  # a table of results, by name
Run = Callable[..., Read]  # a study, from its settings

SETTINGS: dict[str, Any] = {"start_weights": "population", "closing": "truncate", "race": "all"}
SETTINGS |= {"by": [], "uncertainty": "none", "cohorts": [], "extras": [], "threads": 1}
MODELS = ("markov", "return_migration")
# Each column's model, and whether it is conditioned on birthplace.
COLUMNS = {
    "Papers' chain": ("markov", False),
    "Conditioned": ("markov", True),
    "Return": ("return_migration", False),
    "Both": ("return_migration", True),
}
MEASURES = {
    "years": "Outsiders' years",
    "ever": "Ever moving in",
    "per_migrant": "Years per migrant",
    "later": "Outsiders' years, later start",
    "residents": "Residents' years",
    "leaving": "Residents ever leaving",
    "arrivals": "Years after arriving",
}
NEVER_MOVE = {"never_move": 0.5}
QUESTIONS = {1: "One-year", 5: "Five-year"}
REGIONS = ("South", "Northeast", "Midwest", "West")
SIMULATIONS = {"mover_stayer": "movers and stayers", "duration": "duration", "both": "both"}
NOT_IN_ACS = ["California", "Texas"]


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
    return years, SETTINGS | {"flows": str(folder / "flows.csv"), "condition_on": "born"}


def measured(tables: list[pd.DataFrame], panel: Panel, year: int, target: str) -> dict[str, float]:
    """The life table's value for each of `MEASURES`."""
    outsiders, residents, arrivals = (
        rows[(rows.year == year) & (rows.target == target)].set_index(["measure", "age"]).estimate
        for rows in tables
    )
    arriving = panel.arrivals(target)
    return {
        "years": outsiders["years_in_target", 0],
        "ever": outsiders["probability_ever_in_target", 0],
        "per_migrant": outsiders["years_in_target_per_migrant", 0],
        "later": outsiders["years_in_target", LATER[panel.interval]],
        "residents": residents["years_in_target", 0],
        "leaving": residents["probability_ever_leaving", 0],
        "arrivals": arrivals["years_in_target"][arriving.index] @ arriving / arriving.sum(),
    }


def estimates(run: Run, folder: Path, panels: Mapping[str, Panel], **model: Any) -> pd.DataFrame:
    """Rows are (panel, conditioned, target), and columns `MEASURES`. The panels share waves."""
    years, settings = packed({name: panel.flows() for name, panel in panels.items()}, folder)
    first = next(iter(panels.values()))
    settings |= {"first_age": 0, "last_age": int(first.places.columns[-1]), "target": "each"}
    settings |= {"interval": first.interval, "life_tables": no_deaths(folder, years.values())}
    read = run(**settings, **model)
    tables = [
        read("residence_expectancy").query("origin == 'Outside target'"),
        read("retention").query("origin == 'Inside target'"),
        read("arrivals"),
    ]
    rows = {
        (name, conditioned, target): measured(tables, panels[name], year, target)
        for (name, conditioned), year in years.items()
        for target in REGIONS
    }
    return pd.DataFrame(rows).T


def print_table(title: str, header: list[str], rows: Iterable[list[str]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def error(estimate: float, truth: float) -> str:
    percent = round(100 * (estimate / truth - 1))
    return f"{percent:+}%".replace("-", "−") if percent else "0%"


def with_interval(value: float, lower: float, upper: float) -> str:
    digits = 1 if value >= 5 else 2
    return f"{value:.{digits}f} ({lower:.{digits}f} to {upper:.{digits}f})"


def print_nlsy79(run: Run, data: Path, folder: Path) -> None:
    cells = {}
    for interval, question in QUESTIONS.items():
        panels = nlsy79(data, interval)
        found = {model: estimates(run, folder, panels, model=model) for model in MODELS}
        stayers = estimates(run, folder, panels, model=MODELS[1], return_migration=NEVER_MOVE)
        for name, panel in panels.items():
            print(f"{question}, {name}: {len(panel.places):,} people")
            for target in REGIONS if name == "everyone" else REGIONS[:1]:
                for measure, truth in panel.truth(target).iterrows():
                    cells[question, name, target, measure] = [with_interval(*truth)] + [
                        error(found[model][measure][name, conditioned, target], truth.value)
                        for model, conditioned in COLUMNS.values()
                    ]
                    if measure == "years":
                        cells[question, name, target, measure].append(
                            error(stayers[measure][name, True, target], truth.value)
                        )
    header, questions = ["Truth", *COLUMNS], QUESTIONS.values()
    print_table(
        "NLSY79: outsiders' years",
        ["Question", "Target", "People", *header, "And `never_move`"],
        ([q, target, name, *row] for (q, name, target, m), row in cells.items() if m == "years"),
    )
    print_table(
        "NLSY79: the other measures, for the South",
        ["Question", "Measure", *header, "Both, Black", "Both, other regions"],
        (
            [q, label, *cells[q, "everyone", "South", m], cells[q, "Black", "South", m][-1]]
            + [", ".join(cells[q, "everyone", region, m][-1] for region in REGIONS[1:])]
            for q in questions
            for m, label in MEASURES.items()
            if m != "years"
        ),
    )


def print_16_to_26(run: Run, data: Path, folder: Path) -> None:
    """Both sources lose everyone who began or ended in a state that the ACS file lacks."""
    states = pd.read_csv(Path(__file__).parents[1] / "seeds/states.csv").set_index("state").region
    states[NOT_IN_ACS] = "Left out"
    states.rename("place").to_csv(folder / "regions.csv")
    linked = pd.read_csv(data / "history/from_16_to_26.csv")
    ends = [linked.state_at_16.map(states), linked.state_at_26.map(states)]
    tables = [linked.persons.groupby(ends).sum().unstack()]
    settings = SETTINGS | {"extract": str(data / "acs_pums/persons_2024.parquet"), "year": 2024}
    settings |= {"geography": str(folder / "regions.csv"), "ignore_places": ["Left out"]}
    # The table runs on past 26, since `back` is a share of the movers of all its ages.
    settings |= {"born_in_us": False, "first_age": 16, "target": "each"}
    for model in MODELS:
        read = run(**settings, life_tables=no_deaths(folder, [2024]), model=model)
        # Each origin is followed once for every target that it lies outside.
        last = read("life_table").query("age == 26")
        tables.append(last.groupby(["origin", "place"]).survivors.sum().unstack())
    tables = [table.loc[list(REGIONS), list(REGIONS)] for table in tables]
    left = pd.DataFrame([1 - t.to_numpy().diagonal() / t.sum(axis=1) for t in tables])
    at_16 = tables[0].sum(axis=1)
    left.insert(0, "Any", left @ at_16 / at_16.sum())
    print_table(
        f"In another region at 26: {at_16.sum():,} of {linked.persons.sum():,} people",
        ["Region at 16", "Linked records", "Papers' chain", "Return"],
        ([region, *(f"{share:.1%}" for share in left[region])] for region in left),
    )


def women_row(run: Run, data: Path, folder: Path) -> list[str]:
    panel = nls_women(data)
    filled_flows(panel).assign(year=2000).to_csv(folder / "flows.csv", index=False)
    settings = SETTINGS | {"flows": str(folder / "flows.csv"), "interval": 1, "first_age": 0}
    settings |= {"last_age": int(panel.places.columns[-1])}
    headline = run(**settings, life_tables=no_deaths(folder, [2000]))("headline")
    truth = years_with_gaps(panel, "South")
    plain, corrected = (
        error(headline[column].item(), truth[0])
        for column in ("years_in_target", "years_in_target_with_return")
    )
    name = f"NLS young women ({len(panel.places):,})"
    return [name, QUESTIONS[1], with_interval(*truth), plain, "", corrected, ""]


def simulated_rows(run: Run, data: Path, folder: Path, interval: int) -> Iterable[list[str]]:
    truths = pd.read_csv(data / "history/expected.csv").query("estimator == 'truth'")
    files = {name: f"{stem}_{interval}_year.csv.gz" for stem, name in SIMULATIONS.items()}
    flows = {name: pd.read_csv(data / "history" / file) for name, file in files.items()}
    years, settings = packed(flows, folder)
    table = str(data / "acs_pums/black_life_table.csv")
    mortality = [{"path": table, "year": year} for year in years.values()]
    headline = run(**settings, interval=interval, life_tables=mortality)("headline")
    headline = headline.set_index("year")
    found = {"markov": headline.years_in_target}
    found["return_migration"] = headline.years_in_target_with_return
    for name, file in files.items():
        truth = truths.years_in_target[truths.file == file].item()
        errors = [error(found[model][years[name, c]], truth) for model, c in COLUMNS.values()]
        yield [f"Synthetic: {name}", QUESTIONS[interval], f"{truth:.2f}", *errors]


def print_others(run: Run, data: Path, folder: Path) -> None:
    rows = [women_row(run, data, folder)]
    rows += [row for n in QUESTIONS for row in simulated_rows(run, data, folder, n)]
    print_table("Outsiders' years in the South", ["Data", "Question", "Truth", *COLUMNS], rows)


def main(data: Path) -> None:
    for part in (print_nlsy79, print_16_to_26, print_others):
        with tempfile.TemporaryDirectory() as folder:
            part(partial(whole_study, Path(folder)), data, Path(folder))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
