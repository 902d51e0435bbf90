"""In-, out- and net migration by place."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from sojourn.report import colours
from sojourn.report.figures import Figure, Panel, Swatch, shorten
from sojourn.report.results import TOO_FEW, LeftOut, Results
from sojourn.results.disclosure import FEWEST

MOST_PLACES = 60


def unit_for(largest: float) -> tuple[float, str]:
    """A divisor that keeps counts short, and its name."""
    return (
        (1e6, "millions")
        if largest >= 2e7
        else (1e3, "thousands")
        if largest >= 5e3
        else (1, "persons")
    )


def net_migration(results: Results) -> Figure:
    results.require_flows()
    # The papers draw the published totals, to which `rescaled_flows` is fitted.
    rows = results.query("""
        with published as (
            select
                year, place, sum(persons * (place = destination)::integer) as in_migrants,
                sum(persons * (place = origin)::integer) as out_migrants
            from rescaled_flows, places group by all
        )
        select *, in_migrants - out_migrants as net_migrants, true as is_published from published
        union all by name
        select * exclude (subgroup), false as is_published from net_migration
        where subgroup = 'all' and year not in (select year from published)
        order by all
    """)
    empty = results.without_residents(rows.year.max())
    is_hidden = (
        rows.set_index(["year", "place"]).index.isin(results.hidden_places) & ~rows.is_published
    )
    if (rows := rows[~rows.place.isin(empty) & ~is_hidden]).empty:
        raise LeftOut(TOO_FEW)
    gross = (rows.in_migrants + rows.out_migrants).groupby(rows.place).sum()
    order = rows[rows.year == rows.year.max()].sort_values("net_migrants", kind="stable").place
    places = [place for place in order if place in gross.nlargest(MOST_PLACES)]
    if len(places) <= colours.MOST_PLACES:
        places = sorted(places, reverse=True)
    largest = rows[["in_migrants", "out_migrants"]].max(axis=None)
    divisor, unit = unit_for(largest)

    def draw(axes: Axes, year: pd.DataFrame) -> None:
        year, at = year.set_index("place").reindex(places), np.arange(len(places))
        shades = [results.colour_of[place] for place in places]
        axes.barh(at, year.in_migrants / divisor, 0.65, color=shades)
        axes.barh(at, -year.out_migrants / divisor, 0.65, color=shades, alpha=0.45)
        axes.plot(
            year.net_migrants / divisor,
            at,
            "D",
            color=colours.INK,
            markersize=4,
            markeredgecolor="white",
            markeredgewidth=0.6,
        )
        axes.set_yticks(
            at,
            [shorten(place, 20) for place in places],
            color=colours.INK,
            size=7.5 if len(at) > 12 else 8.5,
        )
        reach = 1.08 * largest / divisor or 1
        axes.set(xlim=(-reach, reach), ylim=(-0.6, len(at) - 0.4), xlabel=f"← Out | In → ({unit})")
        axes.xaxis.set_major_locator(MaxNLocator(5, symmetric=True))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{abs(value):,g}"))
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        axes.grid(axis="x")

    panels = [
        Panel(results.period(year), partial(draw, year=rows[rows.year == year]))
        for year in results.years("period")
    ]
    sides = [Swatch(results.target, colours.TARGET), Swatch("Other places", colours.ELSEWHERE)]
    latest = rows[rows.year == rows.year.max()]
    return Figure(
        "net_migration",
        "Out-migrants (pale, to the left), in-migrants (to the right) and net migration of each "
        "place, at all ages."
        + " Pooled years show their average." * ("pool_years" in results.info)
        + " Published totals are drawn, where the study has them." * bool(rows.is_published.any())
        + " Places with no residents in the data are left out." * bool(empty)
        + f" Places are left out where a count of under {FEWEST} records would show."
        * bool(is_hidden.any())
        + (
            f" The {MOST_PLACES} places with most migrants are shown."
            if len(places) < len(gross)
            else ""
        ),
        "Bar charts of migrants by place, one for each census. In "
        f"{results.period(latest.year.max())} net migration ran from "
        f"{latest.net_migrants.min():,.0f} to {latest.net_migrants.max():,.0f}.",
        rows,
        panels,
        [
            Swatch("Net migration", colours.INK, "D"),
            *(sides if len(gross) > colours.MOST_PLACES and not results.has_choice else []),
        ],
        size=(3.7, 1.0 + len(places) * (0.27 if len(places) <= 12 else 0.145)),
        margins=(0.2 + 0.066 * min(max(map(len, places)), 20), 0.48),
    )
