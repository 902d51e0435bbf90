"""A figure is a set of panels. The page fits them to its width; a file holds them in a grid."""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D

from sojourn.report import colours

SYNTHETIC = "SYNTHETIC DATA"
DOTS_PER_INCH = 300
_UNDATED: dict[str, dict[str, None]] = {
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
    "png": {},
}
FORMATS = tuple(_UNDATED)
STYLE: Any = {
    "font.size": 8.5,
    "font.family": "DejaVu Sans",
    "text.parse_math": False,  # a place may have a dollar sign in its name
    "text.color": colours.INK,
    "axes.labelcolor": colours.INK,
    "axes.edgecolor": colours.MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": colours.FAINT,
    "xtick.color": colours.MUTED,
    "ytick.color": colours.MUTED,
    "svg.fonttype": "none",
    "svg.hashsalt": "sojourn",
    "pdf.fonttype": 42,
}


@dataclass(frozen=True)
class Panel:
    title: str
    draw: Callable[[Axes], object]


@dataclass(frozen=True)
class Swatch:
    label: str
    colour: str
    marker: str = "s"


@dataclass(frozen=True)
class Figure:
    name: str  # of its files
    caption: str
    alt: str
    data: pd.DataFrame
    panels: list[Panel]
    legend: list[Swatch] = field(default_factory=list)
    size: tuple[float, float] = (3.7, 2.9)  # of one panel, in inches
    margins: tuple[float, float] = (0.68, 0.48)  # left of the axes and below them

    @property
    def is_wide(self) -> bool:
        return self.size[0] > 4


def shorten(text: str, width: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= width else text[: width - 1] + "…"


def wrap(text: str, width: int, lines: int = 2) -> str:
    parts = textwrap.wrap(text, width) or [""]
    return "\n".join([*parts[: lines - 1], shorten(" ".join(parts[lines - 1 :]), width)]).strip()


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a browser finds its own font
        yield


def _place(
    canvas: Canvas, figure: Figure, panel: Panel, x: float, y: float, is_synthetic: bool
) -> None:
    """Draw a panel with its lower left corner (x, y) inches into the canvas."""
    (width, height), (left, bottom) = figure.size, figure.margins
    across, up = canvas.get_size_inches()
    box = (
        (x + left) / across,
        (y + bottom) / up,
        (width - left - 0.18) / across,
        (height - bottom - 0.46) / up,
    )
    axes = canvas.add_axes(box)
    # Fixed label positions spare matplotlib from measuring every tick, which is most of its time.
    axes.set_title("", y=1)
    axes.xaxis.set_label_coords(0.5, -0.29 / (box[3] * up))
    axes.yaxis.set_label_coords(-0.46 / (box[2] * across), 0.5)
    panel.draw(axes)
    title = shorten(panel.title, int(width * 11.5))
    canvas.text((x + 0.06) / across, (y + height - 0.2) / up, title, weight="bold", size=9)
    if is_synthetic:
        at = (x + width - 0.18) / across, (y + height - 0.38) / up
        canvas.text(*at, SYNTHETIC, ha="right", size=7.5, color="#a3261b", weight="bold")


def panel_svg(figure: Figure, index: int, is_synthetic: bool) -> str:
    """The inside of an <svg> element, `figure.size` × 72 units large, with text kept as text."""
    with _styled():
        matplotlib.rcParams["svg.hashsalt"] = f"{figure.name}{index}"  # ids unique on the page
        canvas, file = Canvas(figure.size), io.StringIO()
        _place(canvas, figure, figure.panels[index], 0, 0, is_synthetic)
        canvas.savefig(file, format="svg")
    body = file.getvalue().split("</metadata>", 1)[1].rsplit("</svg>", 1)[0]
    body = re.sub(r"<style.*?</style>", "", re.sub(r'<g id="[^"]*"', "<g", body), flags=re.S)
    return re.sub(r">\n\s*<", "><", body)


def save_files(figure: Figure, folder: Path, is_synthetic: bool, description: str) -> None:
    columns = 1 if figure.is_wide else min(len(figure.panels), 2 if len(figure.panels) <= 8 else 4)
    rows = math.ceil(len(figure.panels) / columns)
    width, height = figure.size
    labels = [shorten(swatch.label, 30) for swatch in figure.legend]
    per_line = max(int(columns * width / (0.6 + 0.07 * max(map(len, labels), default=0))), 1)
    words = textwrap.wrap(description, int(columns * width * 19))
    foot = 0.1 + 0.11 * len(words)
    below = foot + 0.1 + 0.22 * math.ceil(len(labels) / per_line)
    with _styled():
        canvas = Canvas((columns * width, rows * height + below))
        for index, panel in enumerate(figure.panels):
            row, column = divmod(index, columns)
            _place(
                canvas,
                figure,
                panel,
                column * width,
                below + (rows - 1 - row) * height,
                is_synthetic,
            )
        across, up = canvas.get_size_inches()
        canvas.text(0.06 / across, 0.06 / up, "\n".join(words), size=6.3, color=colours.MUTED)
        if labels:
            marks = [
                Line2D([], [], color=s.colour, marker=s.marker, linestyle="") for s in figure.legend
            ]
            canvas.legend(
                marks,
                labels,
                loc="lower center",
                bbox_to_anchor=(0.5, foot / up),
                ncols=per_line,
                frameon=False,
                handletextpad=0.1,
            )
        for format, undated in _UNDATED.items():
            text = f"{figure.alt} {description}"
            about = {"Subject" if format == "pdf" else "Description": text, **undated}
            canvas.savefig(folder / f"{figure.name}.{format}", dpi=DOTS_PER_INCH, metadata=about)
