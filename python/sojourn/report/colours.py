"""Colours that stay distinct under colour blindness. Each set has one meaning on the page."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

INK, MUTED, FAINT = "#22262b", "#5b636e", "#e3e6ea"
# Okabe and Ito's palette, with two of Paul Tol's colours after it.
TARGET = "#d55e00"
OTHER_PLACES = (
    "#0072b2",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#e69f00",
    "#332288",
    "#f0e442",
    "#882255",
    "#999999",
)
ELSEWHERE = "#8793a1"
MOST_PLACES = len(OTHER_PLACES)  # beyond this, places are only in the target or not
MARKERS = "os^Dv<>ph*"
# Paul Tol's high-contrast set, and greys.
COMPONENTS = {
    "in_migration": "#004488",
    "out_migration": "#ddaa33",
    "other_moves": "#bbbbbb",
    "mortality": "#bb5566",
    "start_weights": "#555555",
}


def of_places(places: list[str], inside: list[str]) -> dict[str, str]:
    if len(places) > MOST_PLACES:
        return {place: TARGET if place in inside else ELSEWHERE for place in places}
    others = [place for place in places if place not in inside or len(inside) > 1]
    return dict.fromkeys(inside, TARGET) | dict(zip(others, OTHER_PLACES, strict=False))


def of_years(years: list[int]) -> dict[int, str]:
    """From light for the earliest to dark for the latest."""
    positions = np.linspace(0.0, 0.8, len(years))[::-1]
    return {
        year: to_hex(colormaps["viridis"](at)) for year, at in zip(years, positions, strict=True)
    }
