"""Each model against what people really did, and against simulated histories.

    python validation/histories.py DATA [PART ...]

It prints the first figures of docs/validation.md. DATA is the folder of reference files. A PART is
`panels`, `states`, `regions` or `others`. Every estimate comes from a whole study.
"""

import sys
import tempfile
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import pandas as pd
from estimates import QUESTIONS, estimates, over_states
from panels import (
    STATE,
    filled_flows,
    nls_women,
    nlsy79,
    nlsy97,
    psid,
    truth,
    years_in_the_south,
    years_with_gaps,
)
from printing import error, print_table, with_interval
from states import LINKED, REGION_OF, compared, elsewhere, followed, linked_records
from studies import MODELS, SETTINGS, Run, no_deaths, packed, whole_study

# Each column's model, and whether it is conditioned on birthplace.
COLUMNS = {
    "Papers' chain": ("markov", False),
    "Conditioned": ("markov", True),
    "Return": ("return_migration", False),
    "Both": ("return_migration", True),
}
OTHER_MEASURES = {
    "ever": "Ever moving in",
    "per_migrant": "Years per migrant",
    "later": "Outsiders' years, later start",
    "leaving": "Residents ever leaving",
}
INTERVALS = {1: "one-year", 5: "five-year"}
REGIONS = ("South", "Northeast", "Midwest", "West")
SIMULATIONS = {"mover_stayer": "movers and stayers", "duration": "duration", "both": "both"}

# A row's label, its truth, and its estimates under each of `COLUMNS` that the data allow.
Compared = tuple[str, pd.DataFrame, dict[str, pd.Series]]


def psid_row(run: Run, data: Path, folder: Path, is_early: bool) -> Compared:
    states, label = psid(data, is_early), f"PSID {'1968-82' if is_early else '1982-97'}, 20 states"
    found = {model: estimates(run, folder, states, model=model) for model in MODELS.values()}
    columns = {name: over_states(found[model], states, c) for name, (model, c) in COLUMNS.items()}
    true = truth(list(states.values()), STATE)
    singly = pd.DataFrame({name: panel.counted(STATE) for name, panel in states.items()}).T
    lines = []
    for name, model in MODELS.items():
        own = found[model].xs((False, STATE), level=(1, 2)).loc[singly.index]
        misses, agreement = (own / singly - 1).abs().median(), own.corrwith(singly)
        lines.append([name, *(f"{misses[m]:.0%} ({agreement[m]:.2f})" for m in QUESTIONS)])
    title = f"{label}: a single state's median error (correlation over the states)"
    print_table(title, ["Model", *QUESTIONS.values()], lines)
    return label, true, columns


def nlsy97_rows(run: Run, data: Path, folder: Path) -> Iterable[Compared]:
    panel = nlsy97(data)
    found = {n: estimates(run, folder, {"all": panel}, model=model) for n, model in MODELS.items()}
    for target in REGIONS:
        columns = {name: rows.loc["all", False, target] for name, rows in found.items()}
        yield f"NLSY97, {target}", truth([panel], target), columns


def nlsy79_rows(run: Run, data: Path, folder: Path, interval: int) -> Iterable[Compared]:
    panels = nlsy79(data, interval)
    found = {model: estimates(run, folder, panels, model=model) for model in MODELS.values()}
    for name, target in [*(("everyone", region) for region in REGIONS), ("Black", "South")]:
        columns = {n: found[model].loc[name, c, target] for n, (model, c) in COLUMNS.items()}
        label = f"NLSY79, {INTERVALS[interval]}, {target}" + ", Black" * (name == "Black")
        yield label, truth([panels[name]], target), columns


def print_panels(run: Run, data: Path, folder: Path) -> None:
    rows = [psid_row(run, data, folder, is_early) for is_early in (False, True)]
    rows += nlsy97_rows(run, data, folder)
    rows += [row for interval in INTERVALS for row in nlsy79_rows(run, data, folder, interval)]
    for measure, title in (QUESTIONS | OTHER_MEASURES).items():
        lines = [
            [label, with_interval(*true.loc[measure])]
            + [error(found[n][measure], true.value[measure]) if n in found else "" for n in COLUMNS]
            for label, true, found in rows
        ]
        print_table(title, ["Data", "Truth", *COLUMNS], lines)

    def curve(shares: pd.Series) -> str:
        return ", ".join(f"{100 * share:.0f}" for share in shares.filter(like="after_"))

    lines = [
        [label, curve(true.value), *(curve(found[n]) if n in found else "" for n in COLUMNS)]
        for label, true, found in rows
    ]
    print_table("The percentage of arrivals still there", ["Data", "Truth", *COLUMNS], lines)


def print_states(run: Run, data: Path, folder: Path) -> None:
    found = {name: compared(run, data, folder, model=model) for name, model in MODELS.items()}
    print_table(
        "The share who live in another state",
        ["Data", "Truth", "Model", "Error", "Median state's", "Correlation", "Of ranks"],
        (
            [str(row.Index), f"{row.truth:.1%}", name, error(row.estimate, row.truth)]
            + [f"{row.median_error:.0%}", f"{row.correlation:.2f}", f"{row.rank_correlation:.2f}"]
            for name, rows in found.items()
            for row in rows.itertuples()
        ),
    )


def print_regions(run: Run, data: Path, folder: Path) -> None:
    linked = linked_records(data).groupby(REGION_OF).sum().T.groupby(REGION_OF).sum().T
    tables = [followed(run, data, folder, LINKED, REGION_OF, model=m) for m in MODELS.values()]
    left, at_16 = pd.DataFrame(map(elsewhere, [linked, *tables])), linked.sum(axis=1)
    left.insert(0, "Any", left @ at_16 / at_16.sum())
    print_table(
        f"In another region at 26, of {at_16.sum():,} people",
        ["Region at 16", "Linked records", *MODELS],
        ([region, *(f"{share:.1%}" for share in left[region])] for region in left),
    )


def women_row(run: Run, data: Path, folder: Path) -> list[str]:
    panel = nls_women(data)
    filled_flows(panel).assign(year=2000).to_csv(folder / "flows.csv", index=False)
    settings = SETTINGS | {"flows": str(folder / "flows.csv"), "interval": 1, "first_age": 0}
    settings |= {"last_age": int(panel.places.columns[-1])}
    rows = run(**settings, life_tables=no_deaths(folder, [2000]))("history_sensitivity")
    years = rows.query("measure == 'years_in_target'").set_index("model").estimate
    true = years_with_gaps(panel, "South")
    plain, corrected = (error(years[name], true[0]) for name in ("pooled", "return_migration"))
    name = f"NLS young women ({len(panel.places):,})"
    return [name, INTERVALS[1], with_interval(*true), plain, "", corrected, ""]


def simulated_rows(run: Run, data: Path, folder: Path, interval: int) -> Iterable[list[str]]:
    truths = pd.read_csv(data / "history/expected.csv").query("estimator == 'truth'")
    files = {name: f"{stem}_{interval}_year.csv.gz" for stem, name in SIMULATIONS.items()}
    flows = {name: pd.read_csv(data / "history" / file) for name, file in files.items()}
    years, settings = packed(flows, folder)
    table = str(data / "acs_pums/black_life_table.csv")
    mortality = [{"path": table, "year": year} for year in years.values()]
    rows = run(**settings, interval=interval, life_tables=mortality)("history_sensitivity")
    own = rows.query("measure == 'years_in_target'").set_index(["model", "year"]).estimate
    found = {"markov": own["conditioned"], "return_migration": own["return_migration"]}
    for name, file in files.items():
        true = truths.years_in_target[truths.file == file].item()
        errors = [error(found[model][years[name, c]], true) for model, c in COLUMNS.values()]
        yield [f"Synthetic: {name}", INTERVALS[interval], f"{true:.2f}", *errors]


def print_others(run: Run, data: Path, folder: Path) -> None:
    rows = [women_row(run, data, folder)]
    rows += [row for n in INTERVALS for row in simulated_rows(run, data, folder, n)]
    print_table("Outsiders' years in the South", ["Data", "Question", "Truth", *COLUMNS], rows)
    people, years = years_in_the_south(data)
    print(f"\nGeneral Social Survey, {people} people: {with_interval(*years)} years in the South")


PARTS = {
    "panels": print_panels,
    "states": print_states,
    "regions": print_regions,
    "others": print_others,
}


def main(data: Path, *parts: str) -> None:
    for part in parts or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            PARTS[part](partial(whole_study, Path(folder)), data, Path(folder))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), *sys.argv[2:])
