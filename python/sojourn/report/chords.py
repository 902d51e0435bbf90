"""Place-to-place flows as chord diagrams."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch, Polygon
from matplotlib.path import Path

from sojourn.core import Floats
from sojourn.report import colours
from sojourn.report.figures import Figure, Panel, Swatch, wrap
from sojourn.report.migration import unit_for
from sojourn.report.results import HIDDEN, TOO_FEW, LeftOut, Results

GAP = 0.09  # radians between places
LABEL_HEIGHT = 0.155  # of one line, in radii


def chords(results: Results) -> Figure:
    results.require_flows()
    if len(results.places) > colours.MOST_PLACES:
        raise LeftOut(
            f"{len(results.places)} places are too many for it; the heat map shows the flows"
        )
    key, streams = ["year", "origin", "destination"], results.streams
    rescaled = results.query("select * exclude (sample_persons) from rescaled_flows")
    counted = streams.loc[~streams.year.isin(rescaled.year), [*key, "persons"]]
    rows = pd.concat([rescaled.assign(is_rescaled=True), counted.assign(is_rescaled=False)])
    hidden = streams[streams.is_hidden]
    rows = rows[~rows.set_index(key).index.isin(hidden.set_index(key).index)].sort_values(key)
    if not rows.persons.sum():
        raise LeftOut(TOO_FEW if len(hidden) else "no one moves between places")
    divisor, unit = unit_for(rows.groupby(["year", "origin"]).persons.sum().max())
    panels = [
        Panel(
            f"{results.period(int(str(year)))}, "
            f"{unit}{', rescaled' * bool(flows.is_rescaled.any())}",
            partial(_draw, results=results, flows=flows, divisor=divisor),
        )
        for year, flows in rows.groupby("year")
    ]
    largest = rows.nlargest(1, "persons").iloc[0]
    return Figure(
        "flows",
        "Migrants between places, at all ages. A ribbon has its origin's colour and points at its "
        "destination. "
        "Each circle has its own scale."
        + (" Rescaled flows are fitted to published totals." * bool(rows.is_rescaled.any()))
        + f" {HIDDEN}" * bool(len(hidden)),
        "Chord diagrams of migrants, one for each census. The largest stream shown is from "
        f"{largest.origin} to "
        f"{largest.destination} in {results.period(largest.year)}, with {largest.persons:,.0f}.",
        rows,
        panels,
        [Swatch(place, results.colour_of[place]) for place in results.places],
        size=(3.7, 2.9),
        margins=(0.18, 0.05),
    )


def _arc(start: float, end: float, radius: float) -> Floats:
    """Clockwise from the top."""
    angles = np.linspace(start, end, 2 + int(abs(end - start) * 16))
    return radius * np.column_stack([np.sin(angles), np.cos(angles)])


def _draw(axes: Axes, results: Results, flows: pd.DataFrame, divisor: float) -> None:
    places = results.places
    matrix = flows.pivot(index="origin", columns="destination", values="persons")
    persons = matrix.reindex(index=places, columns=places).fillna(0).to_numpy()
    widths = persons * (2 * np.pi - GAP * len(places)) / (2 * persons.sum())
    spans = widths.sum(axis=0) + widths.sum(axis=1)
    starts = np.cumsum(spans + GAP) - spans - GAP / 2

    # Round each arc: the ribbons that leave, then those that arrive, ordered to cross least.
    ends: dict[tuple[int, int, str], tuple[float, float]] = {}
    for place, at in enumerate(starts):
        others = [(place - step) % len(places) for step in range(1, len(places))]
        for key in [(place, o, "from") for o in others] + [(o, place, "to") for o in others]:
            ends[key] = at, at + widths[key[:2]]
            at += widths[key[:2]]
        ring = np.vstack([_arc(starts[place], at, 1.0), _arc(at, starts[place], 0.94)])
        axes.add_artist(Polygon(ring, color=results.colour_of[places[place]], linewidth=0))

    for origin, destination in sorted(
        map(tuple, np.argwhere(widths > 0)), key=lambda pair: -widths[pair]
    ):
        tail, (left, right) = (
            _arc(*ends[origin, destination, "from"], 0.925),
            ends[origin, destination, "to"],
        )
        head = [
            _arc(angle, angle, radius)[0]
            for angle, radius in ((left, 0.84), ((left + right) / 2, 0.925), (right, 0.84))
        ]
        points = np.vstack([tail, (0, 0), *head, (0, 0), tail[0]])
        curve = [Path.CURVE3] * 2
        codes = [
            Path.MOVETO,
            *[Path.LINETO] * (len(tail) - 1),
            *curve,
            Path.LINETO,
            Path.LINETO,
            *curve,
        ]
        colour = results.colour_of[places[origin]]
        axes.add_artist(
            PathPatch(
                Path(points, codes), facecolor=colour, alpha=0.72, edgecolor="white", linewidth=0.3
            )
        )

    labels = [
        f"{wrap(place, 13)}\n{leaving / divisor:,.0f} out\n{arriving / divisor:,.0f} in"
        if len(places) <= 5 and not results.streams.is_hidden.any()  # or the sums would be short
        else wrap(place, 13)
        for place, leaving, arriving in zip(
            places, persons.sum(axis=1), persons.sum(axis=0), strict=True
        )
    ]
    _label(axes, starts + spans / 2, labels)
    axes.set(xlim=(-1.95, 1.95), ylim=(-1.39, 1.39))
    axes.set_axis_off()


def _label(axes: Axes, angles: Floats, labels: list[str]) -> None:
    """Labels go beside the circle, in two columns, each pushed clear of the one above."""
    for side in (1, -1):
        here = [n for n in np.argsort(-np.cos(angles)) if (np.sin(angles[n]) >= 0) == (side > 0)]
        heights = [LABEL_HEIGHT * (labels[n].count("\n") + 1.3) for n in here]
        ceiling = 1.39
        for position, n in enumerate(here):
            floor = -1.45 + sum(heights[position + 1 :])
            y = min(
                max(np.cos(angles[n]), floor + heights[position] / 2),
                ceiling - heights[position] / 2,
            )
            ceiling = y - heights[position] / 2
            nearest = max(abs(y) - heights[position] / 2, 0)
            x = side * max(np.sqrt(max(1.1**2 - nearest**2, 0)), 0.3)
            axes.text(x, y, labels[n], ha="left" if side > 0 else "right", va="center", size=7.5)
