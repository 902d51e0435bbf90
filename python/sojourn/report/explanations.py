"""Figures of what the papers lack: distributions, the decomposition and the sample audit."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from sojourn.core import Floats
from sojourn.report import colours
from sojourn.report.figures import Figure, Panel, Swatch
from sojourn.report.results import OUTSIDE, LeftOut, Results

BIN_YEARS = 5
MOST_PAIRS = 3  # of each kind
COMPONENT_NAMES = {
    "in_migration": "Moves in",
    "out_migration": "Moves out",
    "other_moves": "Other moves",
    "mortality": "Mortality",
    "start_weights": "Who starts where",
}


def tidy(axes: Axes, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.grid(axis="y")


def _bars(axes: Axes, x: Floats, low: Floats, high: Floats, width: float, colour: str) -> None:
    """Many bars as one artist, which draws far sooner than `Axes.bar`'s one each."""
    left, right = x - width / 2, x + width / 2
    corners = np.array([[left, low], [left, high], [right, high], [right, low]]).transpose(2, 0, 1)
    axes.add_collection(PolyCollection(list(corners), facecolor=colour, linewidth=0))


def distribution(results: Results) -> Figure:
    results.require_extra("distributions")
    year = results.years("period")[-1]
    where = (
        f"perspective = 'period' and year = {year} and subgroup = 'all' and origin = '{OUTSIDE}'"
    )
    totals = results.of_target("years_distribution", f"{where} and years > 0 and probability > 0")
    if totals.empty:
        raise LeftOut(f"no one moves to {results.the_target}")
    arrivals = results.of_target("first_arrival", where)
    # A total of exactly 5 years belongs with the shorter stays, so bins are (0, 5], (5, 10], ….
    rows = pd.concat(
        (100 * frame.probability_among_migrants.groupby(ends.astype(int)).sum())
        .rename_axis("up_to")
        .reset_index(name="percent")
        .assign(quantity=name)
        for name, frame, ends in (
            ("years_in_target", totals, np.ceil(totals.years / BIN_YEARS) * BIN_YEARS),
            (
                "age_at_first_arrival",
                arrivals,
                np.ceil((arrivals.arrival_age + 0.25) / BIN_YEARS) * BIN_YEARS,
            ),
        )
    )
    median = totals.years[totals.cumulative_among_migrants >= 0.5 - 1e-12].min()

    def draw(axes: Axes, name: str, x: str) -> None:
        bins = rows[rows.quantity == name]
        axes.bar(bins.up_to - BIN_YEARS / 2, bins.percent, 0.88 * BIN_YEARS, color=colours.TARGET)
        tidy(axes, x, "% of migrants")

    return Figure(
        "distribution",
        f"Migrants to {results.the_target} at the rates of {results.period(year)}, by the years "
        "they live there in all "
        f"(median {median:.1f}) and by age at first arrival, in five-year bins.",
        f"Two bar charts of the share of migrants. Half live {median:.1f} years or fewer in "
        f"{results.the_target}.",
        rows[["quantity", "up_to", "percent"]],
        [
            Panel(
                "How long migrants live there",
                partial(draw, name="years_in_target", x=f"Years in {results.short_target}"),
            ),
            Panel(
                "When they first arrive",
                partial(draw, name="age_at_first_arrival", x="Age at first arrival"),
            ),
        ],
    )


def decomposed_pairs(results: Results) -> dict[str, pd.DataFrame]:
    """The latest consecutive censuses, then subgroups at the latest one, each with a name."""
    results.require_extra("decomposition")
    years = results.years("period")
    rows = results.of_target(
        "decomposition",
        f"perspective = 'period' and measure = '{results.lead_measure}' and contribution not null",
    )
    pairs = {}
    for earlier, later in list(zip(years, years[1:], strict=False))[-MOST_PAIRS:]:
        chosen = (rows.subgroup == "all") & (rows.baseline_year == earlier) & (rows.year == later)
        if chosen.any():
            pairs[f"{results.period(later)} minus {results.period(earlier)}"] = rows[chosen]
    between = rows[(rows.comparison == "subgroup") & (rows.year == years[-1])]
    for (one, baseline), pair in list(between.groupby(["subgroup", "baseline_subgroup"]))[
        :MOST_PAIRS
    ]:
        names = [results.subgroup_name(str(one)), results.subgroup_name(str(baseline))]
        if one == "birthplace=in_target":
            names[1] = "born outside it"
        pairs[" minus ".join(names)] = pair
    if not pairs:
        raise LeftOut("there is only one life table, and so no difference to explain")
    return pairs


def of_all_pairs(results: Results, shown: int) -> str:
    total = len(
        results.of_target("contrasts", "measure = 'years_in_target' and perspective = 'period'")
    )
    words = f"These are {shown} of {total} pairs of periods or groups; the results file has all."
    return words * (shown < total)


def decomposition(results: Results) -> Figure:
    pairs = decomposed_pairs(results)
    rows = pd.concat(pairs.values())
    components = [name for name in COMPONENT_NAMES if name in set(rows.component)]
    binned = {
        title: pair.assign(age=pair.age // BIN_YEARS * BIN_YEARS)
        .pivot_table("contribution", "age", "component", "sum", fill_value=0)
        .reindex(columns=components, fill_value=0)
        for title, pair in pairs.items()
    }
    top = max(parts.clip(lower=0).sum(axis=1).max() for parts in binned.values())
    bottom = min(parts.clip(upper=0).sum(axis=1).min() for parts in binned.values())

    def draw(axes: Axes, parts: pd.DataFrame) -> None:
        above, below = np.zeros((2, len(parts)))
        for name in components:
            values = parts[name].to_numpy()
            base = np.where(values >= 0, above, below)
            _bars(
                axes,
                parts.index.to_numpy() + BIN_YEARS / 2,
                base,
                base + values,
                0.85 * BIN_YEARS,
                colours.COMPONENTS[name],
            )
            above, below = above + values.clip(min=0), below + values.clip(max=0)
        axes.axhline(0, color=colours.INK, linewidth=0.6)
        pad = 0.05 * (top - bottom) or 1
        axes.set(
            xlim=(parts.index[0] - 1, parts.index[-1] + BIN_YEARS + 1),
            ylim=(bottom - pad, top + pad),
        )
        tidy(axes, "Age", f"Years added in {results.short_target}")

    leaders = [
        f"{title}: {parts.sum().sum():+.2f} years, most of it from "
        f"{COMPONENT_NAMES[str(parts.sum().abs().idxmax())].lower()}."
        for title, parts in binned.items()
    ]
    return Figure(
        "decomposition",
        "What each age and kind of move adds to the difference in "
        f"{results.lead_words}. The bars of a panel sum to the difference. "
        + of_all_pairs(results, len(pairs)),
        "Stacked bar charts of contributions by age. " + " ".join(leaders),
        rows,
        [Panel(title, partial(draw, parts=parts)) for title, parts in binned.items()],
        [Swatch(COMPONENT_NAMES[name], colours.COMPONENTS[name]) for name in components],
    )


def audit_rows(results: Results) -> pd.DataFrame:
    rows = results.query("from sample_audit where records is not null order by all")
    if results.info["input_kind"] != "extract":
        raise LeftOut("the input is not person records")
    return rows


def audit(results: Results) -> Figure:
    rows = audit_rows(results)
    steps = rows.groupby("step").records.sum().sort_values(ascending=False, kind="stable")
    read, kept, dropped = steps.sum(), steps["kept"], steps.drop("kept")
    left = read - dropped.cumsum().to_numpy()

    def draw(axes: Axes) -> None:
        at = -np.arange(len(dropped) + 2)
        shades = [colours.INK, *[colours.ELSEWHERE] * len(dropped), colours.INK]
        axes.barh(
            at,
            100 * np.array([read, *dropped, kept]) / read,
            0.65,
            left=100 * np.array([0, *left, 0]) / read,
            color=shades,
        )
        axes.set_yticks(
            at, ["records read", *dropped.index, "records used"], color=colours.INK, size=7.5
        )
        axes.set(xlim=(0, 100), xticks=[0, 50, 100], xlabel="% of records read")
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x")

    return Figure(
        "sample_audit",
        f"Of {read:,} records read, {kept:,} are used. Each of the others is counted under the "
        "first reason that applies to it.",
        f"A waterfall chart from {read:,} records read to {kept:,} used.",
        rows,
        [Panel("From records read to records used", draw)],
        size=(3.7, 1.4 + 0.2 * len(dropped)),
        margins=(1.72, 0.48),
    )
