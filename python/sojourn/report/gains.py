"""What the target gains and loses by migration, and what each scenario would change."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from sojourn.errors import listed
from sojourn.report import colours
from sojourn.report.cells import Cell, Number, Row, Table, intervals_note
from sojourn.report.figures import Figure, Panel, Swatch, shorten
from sojourn.report.numbers import count
from sojourn.report.questions import ages
from sojourn.report.results import OUTSIDE, TOO_FEW, LeftOut, Results
from sojourn.results.disclosure import FEWEST, RECORDS, is_small, to_fold
from sojourn.study import description

MOST_PARTNERS = 12
FOLDED = "Others together"
GAINED, LOST = colours.OTHER_PLACES[0], colours.TARGET


def _latest(results: Results) -> str:
    return f"year = {results.years('period')[-1]} and subgroup = 'all'"


def _to_fold(results: Results, rows: pd.DataFrame, by_age: bool) -> pd.Series:
    """A row's years gained rest on its arrivals' records, and its years lost on its leavers'."""
    sides = {"arrivals": results.partners(True), "leavers": results.partners(False)}
    if any(is_small(side.records.sum()) for side in sides.values()):
        raise LeftOut(TOO_FEW)
    if not by_age:
        found = pd.concat(sides, axis=1).astype(float).reindex(rows.partner).fillna(0)
        found = found.set_axis(rows.index).swaplevel(axis=1)
        return to_fold(pd.DataFrame(found["records"]), pd.DataFrame(found["is_hidden"]).any(axis=1))
    moves = results.query(
        f"""
        select age, list_contains($1, destination) as arrives, sum({RECORDS}) as records from flows
        where {_latest(results)} and arrives != list_contains($1, origin) group by all
        """,
        results.inside,
    )
    later = 0 if results.info.get("age_at") == "census" else results.interval
    group = rows.index[np.maximum(rows.from_age.searchsorted(moves.age + later, "right") - 1, 0)]
    records = pd.DataFrame(
        {
            "arrivals": (moves.records * moves.arrives).groupby(group).sum(),
            "leavers": (moves.records * ~moves.arrives).groupby(group).sum(),
        },
        rows.index,
    ).fillna(0)
    # The input's own age groups may be wider, so that a row has movers and no records of its own.
    return to_fold(records.clip(lower=(rows[["arrivals", "leavers"]] > 0).astype(int)))


def _rows(results: Results, by_age: bool) -> tuple[pd.DataFrame, Any]:
    """The parts, each with its label, and then their whole."""
    results.require_flows()
    results.require_extra("person_years")
    where = f"{_latest(results)} and (partner = '{OUTSIDE}' or age_group = 'all')"
    found = results.of_target("person_years", where)
    is_whole = (found.partner == OUTSIDE) & (found.age_group == "all")
    if by_age:
        rows = found[found.age_group != "all"].sort_values("from_age")
        rows = rows.assign(label=[ages(group).capitalize() for group in rows.age_group])
    else:
        rows = found[found.partner != OUTSIDE].assign(label=lambda own: own.partner)
    rest = rows[:0] if results.is_open else rows[_to_fold(results, rows, by_age)]
    rows = rows.drop(rest.index)
    if not by_age:
        largest = (rows.years_gained + rows.years_lost).nlargest(MOST_PARTNERS)
        rows = rows.loc[largest.index].sort_values("net_years", ascending=False, kind="stable")
    if len(rest):
        together = found[is_whole].assign(
            **rest[["years_gained", "years_lost", "net_years"]].sum(),
            **dict.fromkeys(["standard_error", "lower", "upper"], np.nan),
            **dict.fromkeys(["label", "age_group" if by_age else "partner"], FOLDED),
        )
        rows = pd.concat([rows, together.assign(is_reliable=False, is_unreliable=True)])
    if not results.is_open:  # they are not drawn, and differ a little from the counts that are
        rows = rows.drop(columns=["arrivals", "leavers", "records"])
    return rows, next(found[is_whole].itertuples())


def _count(value: float, error: float, ends: Any = (), is_unreliable: bool = False) -> Cell:
    interval = " to ".join(count(end, error, "+") for end in ends if pd.notna(end))
    return Cell(count(value, error, "+" * bool(len(ends))), interval, "", is_unreliable)


def _net(row: Any, error: float | None = None) -> Cell:
    error = row.standard_error if error is None else error
    return _count(row.net_years, error, (row.lower, row.upper), row.is_unreliable)


def table(results: Results, by_age: bool) -> Table:
    parts, whole = _rows(results, by_age)
    most = max(parts.years_gained.max(), parts.years_lost.max()) or 1
    error = parts.standard_error.min()  # one rounding for all, so that the parts add up
    rows = [
        Row(
            row.label,
            [_count(row.years_gained, error), _count(row.years_lost, error), _net(row, error)],
            (row.years_lost / most, row.years_gained / most),
        )
        for row in list[Any](parts.itertuples())
    ]
    when, moved = results.moves_in(whole.year), whole.arrivals - whole.leavers
    caption = f"Person-years in {results.the_target}, by the movers’ age on arriving or leaving."
    if not by_age:
        caption = (
            f"Net migration to {results.the_target} {when} was {count(moved, sign='+')} people, "
            f"and {_net(whole, error)} person-years: the years that they will live there, or "
            "would have."
        )
    is_cut = not by_age and len(results.outside) > MOST_PARTNERS
    total = [_count(whole.years_gained, error), _count(whole.years_lost, error), _net(whole, error)]
    rows.append(Row("All partners" if not by_age else "All ages", total))
    note = f"These are the {MOST_PARTNERS} largest partners. " * is_cut
    if FOLDED in set(parts.label):
        note += f"Rows are put together so that none rests on under {FEWEST} records. "
    note += f"Moves abroad and from abroad are left out. {description.left_out(results.info)}"
    if unseen := results.without_residents(whole.year):
        note = (
            f"The data have no residents of {listed(unseen)}, so losses to them are missed. {note}"
        )
    headings = ["Age" if by_age else "Partner", "Gained", "Lost", "Net"]
    return Table(caption + intervals_note(results), headings, rows, note.strip())


def chart(results: Results, by_age: bool) -> Figure:
    rows, whole = _rows(results, by_age)
    by, labels = "age" if by_age else "partner", [shorten(label, 20) for label in rows.label]
    return Figure(
        f"person_years_by_{by}",
        f"Person-years that {results.the_target} gained and lost by the moves made "
        f"{results.moves_in(whole.year)}, by {by}."
        + f" Lines are {results.level} intervals of the net years."
        * results.has_intervals,
        f"A bar chart of the years gained and lost, by {by}. "
        f"The net total is {_net(whole, rows.standard_error.min())}.",
        rows.drop(columns=["label", "is_unreliable"]),
        [Panel(f"Gains and losses, by {by}", partial(_draw, rows=rows, labels=labels))],
        [Swatch("Lost", LOST), Swatch("Gained", GAINED), Swatch("Net", colours.INK, "D")],
        size=(4, 1.1 + 0.24 * len(rows)),
        margins=(0.25 + 0.072 * max(map(len, labels)), 0.48),
    )


def _draw(axes: Axes, rows: pd.DataFrame, labels: list[str]) -> None:
    at, most = (
        -np.arange(len(rows)),
        rows[["years_gained", "years_lost", "lower", "upper"]].abs().max().max(),
    )
    unit, name = (1e6, "Millions") if most > 2e6 else (1e3, "Thousands")
    axes.barh(at, rows.years_gained / unit, 0.65, color=GAINED, alpha=0.6)
    axes.barh(at, -rows.years_lost / unit, 0.65, color=LOST, alpha=0.6)
    axes.hlines(at, rows.lower / unit, rows.upper / unit, colours.INK, linewidth=1)
    axes.plot(rows.net_years / unit, at, "D", color=colours.INK, markersize=3.5)
    axes.set_yticks(at, labels, color=colours.INK)
    reach = 1.05 * most / unit or 1
    axes.set(xlabel=f"{name} of person-years", xlim=(-reach, reach))
    axes.xaxis.set_major_locator(MaxNLocator(4, symmetric=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}".replace("-", "−")))
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")


def scenarios(results: Results) -> Table:
    if not (changes := description.scenarios(results.info)):
        raise LeftOut("the study has no scenarios")
    found = results.of_target("scenario_effects", f"{_latest(results)} and is_first_age")
    effects: dict[Any, Any] = {(row.scenario, row.question): row for row in found.itertuples()}
    rows = []
    for change in changes:
        whole = effects[change.name, "everyone"]
        ends = [end * whole.persons for end in (whole.lower, whole.upper)]
        total = _count(whole.person_years, whole.standard_error * whole.persons, ends)
        each = [
            effects[change.name, question] for question in ("arrivals", "residents", "outsiders")
        ]
        own = [
            Number(
                row.difference,
                row.standard_error,
                (row.lower, row.upper),
                "+",
                "",
                row.is_unreliable,
            )
            for row in each
        ]
        rows.append(Row(f"{change.name}: {change}", [*own, total]))
    caption = (
        f"The change in the years lived in {results.the_target} from age "
        f"{results.info['first_age']}: for each person, and for all the people of that age "
        f"wherever they live. {description.NO_FORECAST}{intervals_note(results)}"
    )
    headings = [
        "Scenario",
        "Each arrival",
        "Each resident",
        "Each from elsewhere",
        "A birth cohort",
    ]
    return Table(caption, headings, rows)
