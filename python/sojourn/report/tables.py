"""The report's tables. Every figure in them is a row of a result table."""

from dataclasses import replace
from typing import Any

import pandas as pd

from sojourn.report.cells import Cell, Number, Row, Table, estimate, intervals_note
from sojourn.report.explanations import COMPONENT_NAMES, audit_rows, decomposed_pairs, of_all_pairs
from sojourn.report.numbers import number
from sojourn.report.questions import QUESTIONS, Question, ages
from sojourn.report.results import OUTSIDE, LeftOut, Results

MOST_COLUMNS = 8
MOST_ROWS = 60
MOST_ORIGINS = 10
MOST_CELLS = 6000  # of the answers by age group, for all targets together
HORIZONS = (1, 5, 10, 20)  # years later
_YEARS = "measure = 'years_in_target' and age_group != 'all'"
WHOM = [question.whom.replace(" here", " there").capitalize() for question in QUESTIONS]
_OF_STAYING = {
    "years_in_target": "Years there in all",
    "years_before_first_leaving": "Years before first leaving",
}
# The columns shown of each result table.
MEASURES = {
    "arrivals": _OF_STAYING,
    "retention": {**_OF_STAYING, "probability_ever_leaving": "Probability of ever leaving"},
    "residence_expectancy": {
        "years_in_target": "Years",
        "probability_ever_in_target": "Probability of ever moving there",
        "years_in_target_per_migrant": "Years per migrant",
    },
}


def expectancies(
    results: Results, perspective: str, per_migrant: bool, of_subgroups: bool | None
) -> Table:
    """It is of the subgroups, of everyone, or with None of both."""
    if perspective == "cohort":
        results.require_cohorts()
    if of_subgroups:
        results.require_subgroups()
    subgroups = ["all"] * (not of_subgroups) + results.subgroups * (of_subgroups is not False)
    suffix = "_per_migrant" * per_migrant
    measures = {
        f"years_in_target{suffix}": "Years",
        f"percent_in_target{suffix}": "% of remaining years",
    }
    found = results.headline[results.headline.perspective == perspective]
    rows, years = [], results.years(perspective)
    is_flat = len(years) == 1 and subgroups != ["all"]  # a row for each subgroup will do
    for subgroup in subgroups:
        if subgroups != ["all"] and not is_flat:
            rows.append(Row(results.subgroup_name(subgroup)))
        # The papers list cohorts from the youngest.
        for year, table in sorted(
            found[found.subgroup == subgroup].groupby("year"), reverse=perspective == "cohort"
        ):
            cells = {row.measure: estimate(row) for row in table.itertuples()}
            age = Cell(str(table.age.iloc[0]))
            label = results.table_name(perspective, int(str(year)))
            label = results.subgroup_name(subgroup) if is_flat else label
            rows.append(Row(label, [age, *(cells[m] for m in measures)]))
    who = "per person who ever moves there" if per_migrant else "per person living outside it"
    until = f", up to {results.years('period')[-1]}" if perspective == "cohort" else ""
    caption = f"Expected time in {results.the_target}{until}, {who}.{intervals_note(results)}"
    note = (
        "The percentage divides a migrant's years there by the remaining years of all starters, "
        "as the papers do. Migrants outlive those who die before moving, so it can pass 100."
    )
    first = results.table_name(perspective, years[0]) if is_flat else perspective.capitalize()
    headings = [first, "From age", *measures.values()]
    return Table(caption, headings, rows, note * per_migrant)


def by_age_group(results: Results) -> Table:
    found = results.of_target("answers_by_age_group", _YEARS)
    cells = {(r.year, r.subgroup, r.age_group, r.question): r for r in found.itertuples()}
    firsts = {row.age_group: row.from_age for row in cells.values()}
    tables = sorted({key[:2] for key in cells}, key=lambda k: (k[1] != "all", k[1], -k[0]))
    shown = tables[: max(MOST_CELLS // (3 * len(firsts) * len(results.targets)), 1)]
    rows = []
    for year, subgroup in shown:
        rows.append(Row(f"{results.subgroup_name(subgroup)}, {results.period(year)}"))
        rows += [
            Row(
                ages(group).capitalize(),
                [
                    estimate(own)
                    if (own := cells.get((year, subgroup, group, q.key)))
                    else Cell("–")
                    for q in QUESTIONS
                ],
            )
            for group in sorted(firsts, key=firsts.__getitem__)
        ]
    caption = f"Years still to be lived in {results.the_target}.{intervals_note(results)}"
    note = "Within a group, ages have the same weights in every place, subgroup and period."
    note += " The results file has the other subgroups and periods." * (shown != tables)
    return Table(caption, ["", *WHOM], rows, note)


def _latest(results: Results) -> str:
    year = results.years("period")[-1]
    return f"perspective = 'period' and year = {year} and subgroup = 'all' and is_first_age"


def _by_place(results: Results, table: str, found: pd.DataFrame, by: str, caption: str) -> Table:
    """A row for each target or origin, in the order of `found`."""
    year, measures = results.years("period")[-1], MEASURES[table]
    cells = {(getattr(row, by), row.measure): estimate(row) for row in found.itertuples()}
    names = [name for name, measure in cells if measure == "years_in_target"]
    empty = [place for place in results.without_residents(year) if place in names]
    rows = [
        Row(name, [cells.get((name, measure), Cell("–")) for measure in measures])
        for name in names
        if name not in empty
    ]
    note = f"Not shown, since no one in the data lives there: {', '.join(empty)}." * bool(empty)
    caption += f", from age {results.info['first_age']}, at the rates of {results.period(year)}."
    caption += intervals_note(results)
    return Table(caption, ["Place" if by == "target" else "From", *measures.values()], rows, note)


def every_target(results: Results, question: Question) -> Table:
    """By name, since an order by years would be a ranking with no ranges."""
    where = _latest(results) + f" and origin = '{question.origin}'" * bool(question.origin)
    if (found := results.estimates(question.table, where).sort_values("target")).empty:
        raise LeftOut("the file does not say; run the study again")
    caption = f"Time in each place, for {question.whom.replace(' here', ' there')}"
    return _by_place(results, question.table, found, "target", caption)


def by_origin(results: Results) -> Table:
    """With many targets, each has only its first origins."""
    where = f"{_latest(results)} and origin != '{OUTSIDE}'"
    where += f" and measure in {tuple(MEASURES['residence_expectancy'])}"
    found = results.of_target("residence_expectancy", where)
    found = found.sort_values(["estimate", "origin"], ascending=[False, True])
    caption = f"Expected time in {results.the_target}, by where people start"
    if len(results.targets) > MOST_ORIGINS:
        caption = f"Expected time in {results.the_target}, from the origins that give most"
        first = found.origin[found.measure == "years_in_target"][:MOST_ORIGINS]
        found = found[found.origin.isin(first)]
    return _by_place(results, "residence_expectancy", found, "origin", caption)


def retention(results: Results) -> Table:
    year = results.years("period")[-1]
    measures = MEASURES["retention"]
    where = f"perspective = 'period' and year = {year} and origin = 'Inside target'"
    where += f" and (is_first_age or age % 5 = 0) and measure in {tuple(measures)}"
    found = results.of_target("retention", where)
    if found.empty or set(results.inside) <= set(results.without_residents(year)):
        raise LeftOut(f"no one in the data lives in {results.the_target}")
    cells = {(row.subgroup, row.age, row.measure): estimate(row) for row in found.itertuples()}
    first = found.age.min()
    shown = sorted({first, 25, 35, 45, 55, 65, 75} & set(found.age[found.age < found.age.max()]))
    starters = [(f"Aged {age}", "all", age) for age in shown or [first]]
    starters += [
        (f"{results.subgroup_name(subgroup)}, aged {first}", subgroup, first)
        for subgroup in results.subgroups
        if subgroup in set(found.subgroup)
    ]
    rows = [Row(label, [cells[*key, name] for name in measures]) for label, *key in starters]
    caption = (
        f"People who live in {results.the_target}, at the rates of {results.period(year)}. The "
        f"years in all include those after a return.{intervals_note(results)}"
    )
    return Table(caption, ["Residents", *measures.values()], rows)


def arrivals(results: Results) -> Table:
    year = results.years("period")[-1]
    measures = MEASURES["arrivals"]
    where = f"perspective = 'period' and year = {year} and subgroup = 'all' and estimate not null"
    where += " and (is_first_age or age % 5 = 0)"
    if (found := results.of_target("arrivals", where)).empty:
        raise LeftOut(f"no one moves to {results.the_target}")
    cells = {(row.age, row.measure): estimate(row) for row in found.itertuples()}
    shown = sorted({found.age.min(), 20, 25, 30, 40, 50, 60, 70} & set(found.age))
    rows = [
        Row(f"Aged {age}", [cells.get((age, name), Cell("–")) for name in measures])
        for age in shown
    ]
    caption = (
        f"People who have just moved to {results.the_target}, at the rates of "
        f"{results.period(year)}. The years in all include those after a return."
    )
    return Table(caption + intervals_note(results), ["On arrival", *measures.values()], rows)


def still_here(results: Results, question: str) -> Table:
    results.require_extra("still_here")
    year = results.years("period")[-1]
    where = f"year = {year} and subgroup = 'all' and question = '{question}' and age_group != 'all'"
    found = results.of_target("still_here", f"{where} and years_later in {HORIZONS}")
    if (found := found.dropna(subset="estimate")).empty:
        raise LeftOut(f"the data have no such people in {results.the_target}")
    horizons = sorted(set(found.years_later))
    cells: dict[Any, Any] = {(row.age_group, row.years_later): row for row in found.itertuples()}

    def percent(row: Any) -> Number:
        ends = 100 * row.lower, 100 * row.upper
        return Number(100 * row.estimate, 10, ends, is_unreliable=row.is_unreliable)

    rows = [
        Row(
            ages(group).capitalize(),
            [percent(cells[group, n]) if (group, n) in cells else Cell("–") for n in horizons],
        )
        for group in sorted(set(found.age_group), key=_first_age)
    ]
    caption = (
        f"Of those still alive, the percentage who are in {results.the_target}, still or again, at "
        f"the rates of {results.period(year)}.{intervals_note(results)}"
    )
    headings = [f"{n} year{'s' * (n > 1)} on" for n in horizons]
    return Table(caption, ["At the start", *headings], rows)


def contrasts(results: Results) -> Table:
    """Everyone's change from the first period to the last, and the gaps between subgroups."""
    first, *_, last = results.years("period") * 2
    where = f"""
        {_YEARS} and year = {last} and estimate not null
        and (comparison = 'subgroup' or (subgroup, baseline_year) = ('all', {first}))
        and comparison != 'place'
    """
    if (found := results.of_target("answer_contrasts", where)).empty:
        raise LeftOut("there is only one life table, and so no difference to explain")
    rows: list[Row] = []
    for _, pair in found.groupby(["comparison", "subgroup", "baseline_subgroup"]):
        cells: dict[Any, Any] = {(row.age_group, row.question): row for row in pair.itertuples()}
        one = next(iter(cells.values()))
        names = map(results.subgroup_name, (one.subgroup, one.baseline_subgroup))
        if one.comparison == "census":
            names = map(results.period, (one.year, one.baseline_year))
        rows.append(
            Row(" minus ".join(names) + f", {results.period(last)}" * (one.comparison != "census"))
        )
        rows += [
            Row(
                ages(group).capitalize(),
                [difference(cells.get((group, q.key))) for q in QUESTIONS],
            )
            for group in sorted(set(pair.age_group), key=_first_age)
        ]
        if is_cut := len(rows) >= MOST_ROWS:
            break
    caption = f"Differences in the years lived in {results.the_target}.{intervals_note(results)}"
    return Table(caption, ["", *WHOM], rows, "The results file has every difference." * is_cut)


def difference(row: Any) -> Number | Cell:
    if row is None:
        return Cell("–")
    ends = row.lower, row.upper
    return Number(row.estimate, row.standard_error, ends, "+", is_unreliable=row.is_unreliable)


def _first_age(group: str) -> int:
    return int(group.rstrip("+").partition("-")[0])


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
                Cell(number(row.published, 2), number(row.published_error, 2)),
                Cell(number(row.computed, 2), number(row.standard_error, 2)),
                Cell(number(row.difference, 2, "+")),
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
    cells = {(row.measure, row.year): estimate(row) for row in found.itertuples()}
    for key in [key for key in cells if key[0].startswith("years_per_migrant")]:
        cells[key] = replace(cells[key], error=results.typical_error)  # quartiles have none
    names = {name: label for name, label in names.items() if name in set(found.measure)}
    rows = [Row(results.period(year), [cells[name, year] for name in names]) for year in years]
    caption = (
        f"People who live elsewhere at {results.info['first_age']} and ever move to "
        f"{results.the_target}, at each period's rates.{intervals_note(results)}"
    )
    return Table(caption, ["Period", *names.values()], rows)


def differences(results: Results) -> Table:
    pairs = decomposed_pairs(results)
    components = [
        name for name in COMPONENT_NAMES if any(name in set(p.component) for p in pairs.values())
    ]
    rows = []
    for title, pair in pairs.items():
        parts = pair.groupby("component").contribution.sum()
        values = (parts.sum(), *(parts.get(name, 0) for name in components))
        rows.append(
            Row(title, [Number(value, results.typical_error, sign="+") for value in values])
        )
    caption = f"Differences in {results.lead_words}, and their parts summed over ages."
    headings = ["", "Difference", *(COMPONENT_NAMES[name] for name in components)]
    return Table(caption, headings, rows, of_all_pairs(results, len(rows)))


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
        Row(
            "As run",
            [
                Number(t.estimate[t.changed == "nothing"].max(), results.typical_error)
                for t in by_table
            ],
        )
    ]
    for setting in ("age_at", "between_censuses", "closing", "start_weights"):
        if setting == "between_censuses" and not results.years("cohort"):
            continue
        for value in found[setting][found.changed == setting].unique():
            estimates = (
                t.estimate[(t.changed == setting) & (t[setting] == value)].max() for t in by_table
            )
            rows.append(
                Row(
                    f"{setting}: {value}",
                    [Number(years, results.typical_error) for years in estimates],
                )
            )
    rows.append(
        Row(
            "Lowest of all combinations",
            [Number(t.estimate.min(), results.typical_error) for t in by_table],
        )
    )
    rows.append(
        Row(
            "Highest of all combinations",
            [Number(t.estimate.max(), results.typical_error) for t in by_table],
        )
    )
    caption = (
        f"Expected years in {results.the_target} of people who live elsewhere at "
        f"{results.info['first_age']}, when one choice that the papers leave open is made "
        "otherwise."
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
