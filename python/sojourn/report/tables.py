"""The report's tables. Every figure in them is a row of a result table, to two decimals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sojourn.report.explanations import COMPONENT_NAMES, audit_rows, decomposed_pairs
from sojourn.report.results import OUTSIDE, LeftOut, Results

MOST_COLUMNS = 8


@dataclass(frozen=True)
class Cell:
    text: str
    error: str = ""  # shown in brackets
    key: str = ""  # which row of the database it is


@dataclass(frozen=True)
class Row:
    label: str
    cells: Sequence[Cell] = ()  # a row with none is a heading


@dataclass(frozen=True)
class Table:
    caption: str
    headings: list[str]
    rows: list[Row]


def number(value: Any, layout: str = ".2f") -> str:
    """A dash for what is undefined, and no minus on a zero."""
    if pd.isna(value):
        return "–"
    return format(round(value, 2) + 0.0, layout).replace("-", "−")


def _estimate(row: Any) -> Cell:
    error = "" if pd.isna(row.standard_error) else number(row.standard_error)
    key = "|".join(map(str, (row.perspective, row.year, row.subgroup, row.target, row.measure)))
    return Cell(number(row.estimate), error, key)


def _errors_note(results: Results) -> str:
    return " Standard errors are in brackets." if results.has_intervals else ""


def expectancies(
    results: Results, perspective: str, per_migrant: bool, subgroups: list[str]
) -> Table:
    if perspective == "cohort":
        results.require_cohorts()
    if not subgroups:
        results.require_subgroups()
    suffix = "_per_migrant" * per_migrant
    measures = {
        f"years_in_target{suffix}": "Years",
        f"percent_in_target{suffix}": "% of remaining years",
    }
    found = results.headline[results.headline.perspective == perspective]
    rows = []
    for subgroup in subgroups:
        if subgroups != ["all"]:
            rows.append(Row(results.subgroup_name(subgroup)))
        # The papers list cohorts from the youngest.
        for year, table in sorted(
            found[found.subgroup == subgroup].groupby("year"), reverse=perspective == "cohort"
        ):
            cells = {row.measure: _estimate(row) for row in table.itertuples()}
            age = Cell(str(table.age.iloc[0]))
            rows.append(
                Row(
                    results.table_name(perspective, int(str(year))),
                    [age, *(cells[m] for m in measures)],
                )
            )
    who = "per person who ever moves there" if per_migrant else "per person living outside it"
    until = f", up to {results.years('period')[-1]}" if perspective == "cohort" else ""
    caption = f"Expected time in {results.the_target}{until}, {who}.{_errors_note(results)}"
    return Table(caption, [perspective.capitalize(), "From age", *measures.values()], rows)


def every_target(results: Results) -> Table:
    year = results.years("period")[-1]
    measures = {
        "years_in_target": "Years",
        "probability_ever_in_target": "Probability of ever moving there",
        "years_in_target_per_migrant": "Years per migrant",
    }
    found = results.query(
        "from residence_expectancy where perspective = 'period' and year = ? and subgroup = 'all' "
        "and is_first_age and origin = ?",
        year,
        OUTSIDE,
    )
    cells = {(row.target, row.measure): _estimate(row) for row in found.itertuples()}
    ranked = (
        found[found.measure == "years_in_target"]
        .sort_values("estimate", ascending=False, kind="stable")
        .target
    )
    rows = [Row(target, [cells[target, measure] for measure in measures]) for target in ranked]
    caption = (
        "Each place as the target, for people living outside it, at the rates of "
        f"{results.period(year)}."
    )
    return Table(caption + _errors_note(results), ["Target", *measures.values()], rows)


def paper_comparison(results: Results) -> Table:
    found = results.query(
        "from paper_comparison order by paper_table, subgroup, measure desc, year"
    )
    if found.empty:
        raise LeftOut("that takes a paper's preset, run on a real extract")
    rows = []
    for (table, subgroup, measure), part in found.groupby(
        ["paper_table", "subgroup", "measure"], sort=False
    ):
        rows.append(
            Row(
                f"Table {table}: {results.subgroup_name(str(subgroup))}, "
                f"{str(measure).split('_')[0]}"
            )
        )
        for row in part.itertuples():
            cells = [
                Cell(number(row.published), number(row.published_error)),
                Cell(number(row.computed), number(row.standard_error)),
                Cell(number(row.difference, "+.2f")),
            ]
            rows.append(Row(results.table_name(str(row.perspective), int(str(row.year))), cells))
    caption = (
        f"The figures printed in the {found.paper[0][-4:]} paper, beside this run's. In brackets "
        "are the paper's own "
        "error and this run's standard error, which need not be the same kind of quantity."
    )
    return Table(caption, ["", "Published", "Computed", "Difference"], rows)


def stays(results: Results) -> Table:
    names = {
        "mean_age_at_first_arrival": "Mean age at first arrival",
        "years_per_migrant_lower_quartile": "Years there: lower quartile",
        "years_per_migrant_median": "Years there: median",
        "years_per_migrant_upper_quartile": "Years there: upper quartile",
        "stays_per_migrant": "Number of stays",
        "years_per_stay": "Years per stay",
        "probability_of_leaving_again": "Probability of leaving again",
        "percent_of_migrants_years": "% of their own years spent there",
    }
    found = results.of_target(
        "stay_measures", f"perspective = 'period' and subgroup = 'all' and origin = '{OUTSIDE}'"
    )
    years = results.years("period")[-MOST_COLUMNS:]
    cells = {(row.measure, row.year): _estimate(row) for row in found.itertuples()}
    rows = [
        Row(label, [cells[name, year] for year in years])
        for name, label in names.items()
        if name in set(found.measure)
    ]
    caption = f"Migrants to {results.the_target}, at each period's rates.{_errors_note(results)}"
    return Table(caption, ["", *map(results.period, years)], rows)


def differences(results: Results) -> Table:
    pairs = decomposed_pairs(results)
    components = [
        name for name in COMPONENT_NAMES if any(name in set(p.component) for p in pairs.values())
    ]
    contrasts = results.of_target(
        "contrasts", "perspective = 'period' and measure = 'years_in_target'"
    )
    key = ["year", "subgroup", "baseline_year", "baseline_subgroup"]
    rows = []
    for title, pair in pairs.items():
        whole = contrasts.merge(pair[key].head(1)).iloc[0]
        interval = (
            f"{number(whole.lower)} to {number(whole.upper)}" if results.has_intervals else ""
        )
        parts = pair.groupby("component").contribution.sum()
        rows.append(
            Row(
                title,
                [
                    Cell(number(whole.estimate, "+.2f"), interval),
                    *(Cell(number(parts[c], "+.2f")) for c in components),
                ],
            )
        )
    caption = (
        f"Differences in expected years in {results.the_target}, and their parts summed over ages."
    )
    caption += f" {results.level} intervals are in brackets." * results.has_intervals
    return Table(caption, ["", "Difference", *(COMPONENT_NAMES[name] for name in components)], rows)


def sensitivity(results: Results) -> Table:
    results.require_extra("sensitivity")
    found = results.of_target("sensitivity", "subgroup = 'all' and measure = 'years_in_target'")
    if set(found.changed) == {"nothing"}:
        raise LeftOut("this input leaves none of the choices open")
    tables = [
        (kind, year)
        for kind in ("period", "cohort")
        for year in results.years(kind)[-MOST_COLUMNS // 2 :]
    ]
    by_table = [found[(found.perspective == kind) & (found.year == year)] for kind, year in tables]
    rows = [
        Row("As run", [Cell(number(t.estimate[t.changed == "nothing"].max())) for t in by_table])
    ]
    for setting in ("age_at", "between_censuses", "closing", "start_weights"):
        if setting == "between_censuses" and not results.years("cohort"):
            continue
        for value in found[setting][found.changed == setting].unique():
            estimates = (
                t.estimate[(t.changed == setting) & (t[setting] == value)].max() for t in by_table
            )
            rows.append(
                Row(f"{setting}: {value}", [Cell(number(estimate)) for estimate in estimates])
            )
    rows.append(
        Row("Lowest of all combinations", [Cell(number(t.estimate.min())) for t in by_table])
    )
    rows.append(
        Row("Highest of all combinations", [Cell(number(t.estimate.max())) for t in by_table])
    )
    caption = (
        f"Expected years in {results.the_target} when one choice that the papers leave open is "
        "made otherwise."
    )
    return Table(caption, ["", *(results.table_name(*table) for table in tables)], rows)


def audit(results: Results) -> Table:
    records = audit_rows(results).pivot(index="step", columns="year", values="records").fillna(0)
    dropped = records.drop("kept")
    dropped = dropped.loc[dropped.sum(axis=1).sort_values(ascending=False, kind="stable").index]
    counts = [
        ("Records read", records.sum()),
        *((f"− {step}", row) for step, row in dropped.iterrows()),
        ("Records used", records.loc["kept"]),
    ]
    rows = [Row(label, [Cell(f"{count:,.0f}") for count in row]) for label, row in counts]
    return Table("Unweighted records, by census.", ["", *map(str, records.columns)], rows)
