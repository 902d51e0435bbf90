"""Figures of lines over age: migration probabilities and expectancies."""

from functools import partial
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from sojourn.report import colours
from sojourn.report.explanations import tidy
from sojourn.report.figures import Figure, Panel, Swatch
from sojourn.report.questions import QUESTIONS, Latest, ages
from sojourn.report.results import LeftOut, Results

MOST_SUBGROUPS = 12
OF_QUESTION = {
    "arrivals": Swatch("Move here", colours.TARGET, "o"),
    "residents": Swatch("Live here", colours.OTHER_PLACES[0], "s"),
    "outsiders": Swatch("From elsewhere", colours.OTHER_PLACES[1], "^"),
}


def _legend(results: Results, perspective: str) -> dict[int, Swatch]:
    return {
        year: Swatch(
            results.table_name(perspective, year), colour, colours.MARKERS[n % len(colours.MARKERS)]
        )
        for n, (year, colour) in enumerate(colours.of_years(results.years(perspective)).items())
    }


def _lines(
    axes: Axes, rows: pd.DataFrame, legend: dict[int, Swatch], x: str, y: str, top: float
) -> None:
    """rows: year, age, estimate, and perhaps lower and upper."""
    for year, line in rows.groupby("year"):
        swatch = legend[int(str(year))]
        if "lower" in line and line.lower.notna().any():
            axes.fill_between(
                line.age, line.lower, line.upper, color=swatch.colour, alpha=0.18, linewidth=0
            )
        marks: dict[str, Any] = {
            "marker": swatch.marker,
            "markersize": 3,
            "markevery": max(len(line) // 14, 1),
        }
        is_unreliable = line.get("is_unreliable", pd.Series(False, line.index))
        if is_unreliable.any():
            axes.plot(line.age, line.estimate, ":", color=swatch.colour, linewidth=1.1)
        axes.plot(
            line.age.to_numpy(),
            line.estimate.mask(is_unreliable).to_numpy(),
            color=swatch.colour,
            linewidth=1.3,
            clip_on=False,
            **marks,
        )
    axes.set(xlabel=x, ylabel=y, ylim=(0, 1.05 * top if top > 0 else 1))
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.grid(axis="y")


def age_patterns(results: Results, perspective: str) -> Figure:
    if perspective == "cohort":
        results.require_cohorts()
    vacant = results.without_residents(results.years("period")[-1])
    # As in the papers, both rates are means over the places outside the target.
    rows = results.query(
        """
        with residents as (
            select year, destination as origin, sum(persons order by age, flows.origin) as persons
            from flows where subgroup = 'all' group by all
        ),
        crossing as (
            select year, age, origin, sum(probability order by destination) as probability
            from transition_probabilities
            where subgroup = 'all' and destination in (select place from places)
                and list_contains($1, origin) != list_contains($1, destination)
            group by all
        ),
        weighted as (
            select
                *, if(list_contains($1, origin), 'out', 'in') as direction,
                if(direction = 'out', coalesce(persons, 1), 1) as weight
            from crossing left join residents using (year, origin)
            where persons is not null or not exists (from residents)
        )
        select
            year, age, direction,
            100 * sum(weight * probability order by origin) / sum(weight order by origin)
            / max(if(direction = 'out', $2, 1)) as estimate
        from weighted group by all order by all
        """,
        results.inside,
        max(len(set(results.outside) - set(vacant)), 1),
    )
    if perspective == "cohort":
        born, cohorts = rows.year - results.interval - rows.age, results.years("cohort")
        # A census that is off the cohorts' grid of years sees the nearest age group.
        near = {c + off: c for c in cohorts for off in range(-2, 3) if abs(off) < results.interval}
        rows = rows.assign(census=rows.year, year=born.map(near | {c: c for c in cohorts}))
        rows = rows.dropna().astype({"year": int}).sort_values(["year", "age"])
    if rows.empty:
        raise LeftOut("no census sees them at the ages studied")
    legend, place = _legend(results, perspective), results.short_target
    x = (
        "Age at the census"
        if results.info.get("age_at") == "census"
        else "Age at the start of the interval"
    )
    y = f"% moving within {results.interval} year{'s' * (results.interval > 1)}"
    panels, highest = [], rows.estimate.max()
    for way, title in (
        ("in", f"Into {place}, per sending place"),
        ("out", f"Out of {place}, per receiving place"),
    ):
        lines = rows[rows.direction == way]
        # One scale for both, unless it would flatten one of them.
        top = highest if lines.estimate.max() > highest / 4 else lines.estimate.max()
        panels.append(Panel(title, partial(_lines, rows=lines, legend=legend, x=x, y=y, top=top)))
    peak = rows[rows.direction == "in"].nlargest(1, "estimate")
    by = "census" if perspective == "period" else "birth cohort"
    return Figure(
        f"age_patterns_by_{by.split()[-1]}",
        f"The probability of moving into and out of {results.the_target}, by age and {by}. "
        "Both are means over the places outside it, so the chance of leaving at all is the second "
        "times their number."
        + (" A point is a census at which the cohort was seen." if perspective == "cohort" else ""),
        f"Line charts of migration by age, with a line for each {by}."
        + "".join(
            f" Moves into {results.the_target} peak at age {row.age}, at {row.estimate:.1f}%."
            for row in peak.itertuples()
        ),
        rows.rename(columns={"estimate": "percent"}),
        panels,
        list(legend.values()),
    )


def expectancy_by_age(results: Results, perspective: str, by_subgroup: bool) -> Figure:
    if perspective == "cohort":
        results.require_cohorts()
    if by_subgroup:
        results.require_subgroups()
    subgroups = results.subgroups[:MOST_SUBGROUPS] if by_subgroup else ["all"]
    labels = {
        "years_in_target": f"Years in {results.short_target}",
        "percent_in_target": "% of remaining years",
    }
    rows = results.measures.query("perspective == @perspective and subgroup in @subgroups")
    rows = rows[rows.measure.isin(labels)].drop(columns=["is_first_age", "monte_carlo_error"])
    legend = _legend(results, perspective)
    panels = []
    for subgroup in subgroups:
        for measure, label in labels.items():
            of_measure = rows[rows.measure == measure]
            top = of_measure[["estimate", "upper"]].max(axis=None)  # one scale for all subgroups
            lines = of_measure[of_measure.subgroup == subgroup]
            title = f"{results.subgroup_name(subgroup)}: {measure.split('_')[0]}"
            panels.append(
                Panel(
                    title,
                    partial(_lines, rows=lines, legend=legend, x="Starting age", y=label, top=top),
                )
            )

    first = rows[(rows.measure == "years_in_target") & (rows.age == rows.age.min())].estimate
    until = f", up to {results.years('period')[-1]}" if perspective == "cohort" else ""
    hidden = len(results.subgroups) - len(subgroups) if by_subgroup else 0
    return Figure(
        f"{perspective}_years_by_age{'_and_subgroup' * by_subgroup}",
        f"Years and share of life expected in {results.the_target}{until}, for someone living "
        "outside it at each age."
        + (f" Bands are {results.level} intervals." if results.has_intervals else "")
        + " Dotted stretches are unreliable." * bool(rows.is_unreliable.any())
        + (f" {hidden} more groups are in the results file." if hidden else ""),
        f"Line charts of expected years and percent of life in {results.the_target} by starting "
        "age. "
        f"At the youngest age the years run from {first.min():.1f} to {first.max():.1f}.",
        rows.drop(columns="is_unreliable"),
        panels,
        list(legend.values()),
    )


def answers_by_age(results: Results) -> Figure:
    where = f"perspective = 'period' and year = {results.years('period')[-1]} and subgroup = 'all'"
    where += " and measure = 'years_in_target' and estimate not null"
    found = {
        q.key: results.of_target(q.table, where + f" and origin = '{q.origin}'" * bool(q.origin))
        for q in QUESTIONS
    }
    columns = ["age", "estimate", "standard_error", "lower", "upper", "is_reliable"]
    rows = pd.concat({key: own[columns] for key, own in found.items()}, names=["question"])
    rows = rows.reset_index("question").sort_values(["question", "age"])
    return Figure(
        "answers_by_age",
        f"Years in {results.the_target} still to come, by age."
        + f" Bands are {results.level} intervals." * results.has_intervals,
        f"A line chart of the years in {results.the_target} at each age, for people who move "
        "there, who live there, and who live elsewhere.",
        rows,
        [Panel("The three answers at every age", partial(_answers, rows=rows))],
        [swatch for key, swatch in OF_QUESTION.items() if len(found[key])],
        size=(4, 2.9),
    )


def _answers(axes: Axes, rows: pd.DataFrame) -> None:
    for key, line in rows.groupby("question"):
        swatch = OF_QUESTION[str(key)]
        axes.fill_between(
            line.age, line.lower, line.upper, color=swatch.colour, alpha=0.15, linewidth=0
        )
        marks: dict[str, Any] = {"marker": swatch.marker, "markevery": max(len(line) // 14, 1)}
        # Under the papers' method the first two may be one line, so the first is drawn wider.
        width = 2.6 if key == "arrivals" else 1.2
        axes.plot(
            line.age,
            line.estimate,
            color=swatch.colour,
            linewidth=width,
            markersize=1.5 + width,
            **marks,
        )
    axes.set_ylim(0, 1.12 * rows.estimate.max() or 1)
    tidy(axes, "Age", "Years")


def still_here(results: Results) -> Figure:
    latest = Latest(results.connection, results.info)
    where = f"year = {latest.year} and subgroup = 'all' and estimate is not null"
    rows = results.of_target("still_here", where).query("age_group == @latest.usual_group")
    if rows.empty:
        raise LeftOut("the study does not follow who is still there")

    def draw(axes: Axes) -> None:
        for key, line in rows.groupby("question"):
            colour, ends = OF_QUESTION[str(key)].colour, (100 * line.lower, 100 * line.upper)
            axes.fill_between(line.years_later, *ends, color=colour, alpha=0.15, linewidth=0)
            style = "-" if key == "arrivals" else "--"
            axes.plot(line.years_later, 100 * line.estimate, style, color=colour)
        axes.set_ylim(0, 102)
        tidy(axes, "Years later", "% of those still alive")

    whom = f"people {ages(latest.usual_group)} at the start"
    return Figure(
        "still_here",
        f"The share who are in {results.the_target}, among {whom}, at the rates of {latest.period}."
        + f" Bands are {results.level} intervals." * results.has_intervals,
        f"A line chart of the share who are still in {results.the_target}, among {whom}.",
        rows.drop(columns="is_unreliable"),
        [Panel(f"Who is still here, of those {ages(latest.usual_group)}", draw)],
        [OF_QUESTION[key] for key in ("arrivals", "residents")],
    )
