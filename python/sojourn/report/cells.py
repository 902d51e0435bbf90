"""A table, apart from the format that it is written in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import Any

import pandas as pd

from sojourn.report.numbers import amount, decimals, number
from sojourn.report.results import Results

UNRELIABLE = "† Unreliable: it rests on under 30 movers, or its error is large beside it."


@dataclass(frozen=True)
class Cell:
    text: str
    error: str = ""  # shown in brackets
    key: str = ""  # which row of the database it is
    is_unreliable: bool = False

    def __str__(self) -> str:
        return self.text + "†" * self.is_unreliable + f" ({self.error})" * bool(self.error)


@dataclass(frozen=True)
class Number:
    """A cell whose decimals are left to its column."""

    value: float
    error: float | None = None  # its standard error, which sets the decimals
    beside: Sequence[float] = ()  # shown in brackets: the ends of its interval
    sign: str = ""
    key: str = ""
    is_unreliable: bool = False

    def cell(self, places: int) -> Cell:
        def shown(value: float) -> str:
            return number(value, places, "+") if self.sign else amount(value, places)

        beside = " to ".join(shown(value) for value in self.beside if pd.notna(value))
        return Cell(shown(self.value), beside, self.key, self.is_unreliable)


def common_decimals(values: Sequence[Any], errors: Sequence[Any]) -> int:
    """One number of decimals for them all: those that a typical one's error supports."""
    sizes, errors = ([abs(v) for v in each if pd.notna(v) and v] for each in (values, errors))
    return decimals(median(sizes or [0]), median(errors) if errors else None)


@dataclass(frozen=True)
class Row:
    label: str
    cells: Sequence[Any] = ()  # of Cell or Number. A row with none is a heading.
    bars: tuple[float, ...] = ()  # to the left and to the right, from 0 to 1


@dataclass
class Table:
    caption: str
    headings: list[str]
    rows: list[Row]
    note: str = ""

    def __post_init__(self) -> None:
        places = []
        for column in zip(*(row.cells for row in self.rows if row.cells), strict=True):
            numbers = [cell for cell in column if isinstance(cell, Number)]
            places.append(common_decimals([n.value for n in numbers], [n.error for n in numbers]))
        self.rows = [
            replace(
                row,
                cells=[
                    c.cell(n) if isinstance(c, Number) else c
                    for c, n in zip(row.cells, places, strict=False)
                ],
            )
            for row in self.rows
        ]

    @property
    def notes(self) -> list[str]:
        is_marked = any(cell.is_unreliable for row in self.rows for cell in row.cells)
        return [note for note in (self.note, UNRELIABLE * is_marked) if note]


def estimate(row: Any) -> Number:
    key = "|".join(map(str, (row.perspective, row.year, row.subgroup, row.target, row.measure)))
    return Number(
        row.estimate,
        row.standard_error,
        [row.lower, row.upper],
        key=key * (getattr(row, "origin", "") == "Outside target"),
        is_unreliable=bool(row.is_unreliable and pd.notna(row.estimate)),
    )


def intervals_note(results: Results) -> str:
    return f" {results.level} intervals are in brackets." * results.has_intervals
