"""A table, apart from the format that it is written in."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sojourn.report.results import Results
from sojourn.results.answers import decimals, number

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
class Row:
    label: str
    cells: Sequence[Cell] = ()  # a row with none is a heading


@dataclass(frozen=True)
class Table:
    caption: str
    headings: list[str]
    rows: list[Row]
    note: str = ""

    @property
    def notes(self) -> list[str]:
        is_marked = any(cell.is_unreliable for row in self.rows for cell in row.cells)
        return [note for note in (self.note, UNRELIABLE * is_marked) if note]


def estimate(row: Any) -> Cell:
    places = decimals(row.estimate, row.standard_error)
    error = "" if pd.isna(row.standard_error) else number(row.standard_error, places)
    key = "|".join(map(str, (row.perspective, row.year, row.subgroup, row.target, row.measure)))
    is_headline = row.origin == "Outside target"
    is_unreliable = bool(row.is_unreliable and pd.notna(row.estimate))
    return Cell(number(row.estimate, places), error, key * is_headline, is_unreliable)


def errors_note(results: Results) -> str:
    return " Standard errors are in brackets." if results.has_intervals else ""
