"""The two state diagrams: the plain model, and the one that counts who was ever in the target."""

from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from sojourn.report import colours
from sojourn.report.figures import Figure, Panel, wrap
from sojourn.report.results import Results

MOST_OUTSIDE = 3  # more places than this are drawn as one
HALF = np.array([0.47, 0.17])  # of a box, in inches


class State(NamedTuple):
    name: str
    colour: str
    at: tuple[float, float]


class Move(NamedTuple):
    origin: State
    destination: State
    kind: str  # "both ways", "first arrival" or "death"


def _places(results: Results) -> tuple[tuple[str, str], list[tuple[str, str]]]:
    """The target and the other places, each as a name and a colour."""
    others = [(place, results.colour_of[place]) for place in results.outside]
    if len(others) > MOST_OUTSIDE:
        others = [(f"{len(others)} other places", colours.ELSEWHERE)]
    return (results.target, colours.TARGET), others


def _among(living: list[State], dead: State) -> list[Move]:
    return [Move(state, dead, "death") for state in living] + [
        Move(*pair, "both ways") for pair in combinations(living, 2)
    ]


def plain(results: Results) -> Figure:
    target, others = _places(results)
    named = [("Dead", colours.FAINT), *others[:1], target, *others[1:]]
    angles = np.pi + 2 * np.pi * np.arange(len(named)) / len(named)
    dead, *living = (
        State(*pair, (1.25 * np.sin(a), np.cos(a))) for pair, a in zip(named, angles, strict=True)
    )
    caption = (
        "In each interval a person stays, moves to another place, or dies. Staying is not drawn."
    )
    return _figure("states", caption, _among(living, dead), (3.7, 2.9), [])


def ever_in_target(results: Results) -> Figure:
    target, others = _places(results)
    centre = State(f"{target[0]}*", target[1], (0.0, 0.0))
    spots = {
        1: [(2.2, 0.5)],
        2: [(1.5, 1.0), (2.8, 0.1)],
        3: [(1.25, 1.0), (2.85, 0.55), (2.85, -0.55)],
    }[len(others)]
    never, ever = (
        [
            State(name + star, colour, (side * x, y))
            for (name, colour), (x, y) in zip(
                [*others, ("Dead", colours.FAINT)], [*spots, (1.25, -1.0)], strict=True
            )
        ]
        for side, star in ((-1, ""), (1, "*"))
    )
    arrivals = [Move(state, centre, "first arrival") for state in never[:-1]]
    moves = _among(never[:-1], never[-1]) + _among([centre, *ever[:-1]], ever[-1]) + arrivals
    caption = (
        f"A first arrival in {results.the_target} (heavy arrows) leads to a starred copy of the "
        "states, from which "
        "there is no way back. Everyone in that copy, the dead included, is a migrant."
    )
    headings = [
        (-2.0, f"Never in {results.short_target}"),
        (2.0, f"Ever in {results.short_target} (*)"),
    ]
    return _figure("states_ever_in_target", caption, moves, (7.4, 3.3), headings)


def _figure(
    name: str,
    caption: str,
    moves: list[Move],
    size: tuple[float, float],
    headings: list[tuple[float, str]],
) -> Figure:
    data = pd.DataFrame(
        [(m.origin.name, m.destination.name, m.kind) for m in moves], columns=["from", "to", "kind"]
    )
    states = list(dict.fromkeys(state for move in moves for state in move[:2]))
    alt = (
        f"A diagram of the states {', '.join(state.name for state in states)}, joined by arrows. "
        f"{caption}"
    )
    draw = partial(_draw, moves=moves, size=size, headings=headings)
    return Figure(
        name,
        caption,
        alt,
        data,
        [Panel("States and transitions", draw)],
        size=size,
        margins=(0.18, 0.05),
    )


def _draw(
    axes: Axes, moves: list[Move], size: tuple[float, float], headings: list[tuple[float, str]]
) -> None:
    styles: dict[str, dict[str, Any]] = {
        "both ways": {"arrowstyle": "<|-|>", "color": colours.INK, "linewidth": 0.9},
        "first arrival": {"arrowstyle": "-|>", "color": colours.TARGET, "linewidth": 2.2},
        "death": {"arrowstyle": "-|>", "color": colours.ELSEWHERE, "linewidth": 0.8},
    }
    for origin, destination, kind in moves:
        start, end = np.array(origin.at), np.array(destination.at)
        edge = (end - start) / np.max(
            np.abs(end - start) / (HALF + 0.03)
        )  # from a centre to its box's rim
        axes.add_artist(
            FancyArrowPatch(
                start + edge, end - edge, mutation_scale=9, shrinkA=0, shrinkB=0, **styles[kind]
            )
        )
    for name, colour, at in dict.fromkeys(
        state for move in moves for state in (move.origin, move.destination)
    ):
        box = FancyBboxPatch(
            tuple(at - HALF),
            2 * HALF[0],
            2 * HALF[1],
            "round,pad=0,rounding_size=0.08",
            facecolor="white",
            edgecolor=colour,
            linewidth=2.2,
            clip_on=False,
        )
        axes.add_artist(box)
        axes.text(*at, wrap(name, 14), ha="center", va="center", size=7.5)
    for x, heading in headings:
        axes.text(x, 1.38, heading, ha="center", color=colours.MUTED)
    width, height = size[0] - 0.36, size[1] - 0.51  # the axes, so that one unit is an inch
    axes.set(xlim=(-width / 2, width / 2), ylim=(-1.24, height - 1.24))
    axes.set_axis_off()
