"""The census year of each row of a table."""

import re

import numpy as np

from sojourn.errors import InputError
from sojourn.readers.text.tables import Table

_YEAR = r"[12][,. ]?\d{3}"
# A date or a part of a year: one number of four digits, and a few of one or two.
_DATED = re.compile(
    r"\D{0,12}(?:\d\d?\D{1,12}){0,2}((?:1[6-9]|2[01])\d\d)(?:\D{1,4}\d\d?){0,6}\D{0,12}"
)


def period_of(cell: str) -> tuple[int, int]:
    """The last year and the years spanned, such as (2024, 1) for 2023-24; (0, 0) for no year."""
    cell = cell.strip("=\"'")
    if found := re.fullmatch(rf"(?:(\d{{4}})\D{{1,4}})?({_YEAR})(?:[.,]0+)?", cell):
        last = int(re.sub(r"\D", "", found[2]))
        return last, last - int(found[1] or last)
    if found := re.fullmatch(r"([12]\d{3}) ?[^\w.,] ?(\d\d)", cell):
        span = (int(found[2]) - int(found[1])) % 100
        if 0 < span <= 10:
            return int(found[1]) + span, span
    return (int(found[1]), 0) if (found := _DATED.fullmatch(cell)) else (0, 0)


def parts_in_year(cell: str) -> int | None:
    """4 for a quarter such as 2016-Q1 or 2016K1, and likewise for months and halves."""
    marks = {4: r"[QKT] ?[1-4](?!\d)|(?<!\d)[1-4] ?[QT]", 12: r"M\d\d?$", 2: r"[HS][12](?!\d)"}
    return next((parts for parts, mark in marks.items() if re.search(mark, cell.upper())), None)


def within_year(cell: str) -> tuple[int, ...]:
    """Orders the dates or quarters of one year. Those that it cannot tell apart keep theirs."""
    numbers = [int(number) for number in re.findall(r"\d+", cell) if len(number) < 4]
    is_named = re.search(r"[^\W\d]{3}", cell)
    return () if is_named else tuple(numbers if re.match(r"\d{4}", cell) else sorted(numbers))


def year_column(table: Table) -> str | None:
    return next((name for name in ("year", "period") if name in table), None)


def read_periods(table: Table, given: int | None) -> tuple[np.ndarray, np.ndarray]:
    """Each row's year and span. A period such as 1965-1970 counts as its last year."""
    name = year_column(table)
    if name is None:
        if given is None:
            year = max(map(int, re.findall(r"\b(?:19|20)\d\d\b", table.title)), default="YEAR")
            fix = "Add one, or set year in the study"
            raise InputError(table.source, "no column named year", fix, year=year)
        return np.full(len(table), given), np.zeros(len(table), int)
    found = {cell: period_of(cell) for cell in set(table.columns[name])}
    years, spans = np.array([found[cell] for cell in table.columns[name]]).T
    unread = {cell: "YEAR" for cell in sorted(found) if not found[cell][0]}
    table.require_read(name, unread, "a year such as 2000; `where` can leave out other rows")
    return years, spans
