"""A small file as rows of text cells, before any header is looked for."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from python_calamine import CalamineError, CalamineWorkbook

from sojourn.errors import InputError, Note, listed, suggest
from sojourn.readers import limits
from sojourn.readers.text.encodings import read_bytes, read_text
from sojourn.readers.text.folding import folded
from sojourn.readers.text.numbers import decimal_mark
from sojourn.readers.text.streams import Source, head, read_errors, zipped

DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Grid:
    rows: list[list[str]]
    decimal_mark: str | None = "."
    notes: list[Note] = field(default_factory=list)
    name: str = ""  # of the sheet
    merged: Sequence[Any] = ()  # each range of merged cells, by its first and last (row, column)


def column_key(heading: str) -> str:
    """A heading without the differences that do not matter: case, quotes, spacing."""
    return re.sub(r"[\s-]+", "_", heading.strip(" \t\u00a0\u200b\ufeff\"'#")).lower()


def find_delimiter(text: str) -> str:
    """The delimiter that splits most lines into the same number of cells; ' ' if none does."""
    declared = re.match(r'"?sep=(.)', text)
    if declared:
        return declared[1]
    lines = [line for line in text[:200_000].splitlines()[:200] if line.strip()]

    def fit(delimiter: str) -> tuple[int, bool]:
        widths = Counter(
            len(next(csv.reader([line[:100_000]], delimiter=delimiter))) for line in lines
        )
        widths.pop(1, None)
        # On a tie the comma loses: it may be a decimal mark.
        return max(widths.values(), default=0), delimiter != ","

    best = max(DELIMITERS, key=fit)
    spaced = Counter(len(line.split()) for line in lines if len(line.split()) > 2)
    return best if 2 * fit(best)[0] >= max(spaced.values(), default=0) else " "


def split_rows(text: str, delimiter: str, source: Source) -> list[list[str]]:
    if delimiter == " ":
        text = re.sub(r"(?<=\d) and (over|older)", "+", text)
        text = "\n".join(line.replace("\t", " ").strip() for line in text.splitlines())
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        return [[cell.strip().strip("\u200b\ufeff") for cell in row] for row in reader]
    except csv.Error:
        raise InputError(
            f"{source}, line {reader.line_num}",
            "a cell is far too long, perhaps after a quote that is never closed",
            "Close the quote, or save the file as CSV again",
        ) from None


def read_grids(source: Source) -> list[Grid]:
    """One grid for each sheet; CSV and Parquet files have one."""
    start = head(source, 4096)
    if start.startswith(b"PAR1"):
        return [_parquet_grid(source)]
    if start.startswith(b"PK\x03\x04") and not source.member and (members := zipped(source)):
        # Offices send a file of notes with the table.
        data = [each for each in members if "metadata" not in each.name.lower()] or members
        if len(data) > 1:
            held = listed(each.member for each in data)
            raise InputError(source, f"it holds several files ({held})", "Unzip it and name one")
        return read_grids(data[0])
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook_grids(source)
    text, notes = read_text(source, limits.TABLE_BYTES)
    delimiter = find_delimiter(text)
    rows = split_rows(text, delimiter, source)
    mark = decimal_mark(chain.from_iterable(islice(rows, 20_000)), delimiter)
    return [Grid(rows, mark, notes=notes)]


def _workbook_grids(source: Source) -> list[Grid]:
    def text(value: object) -> str:
        return (
            str(int(value))
            if isinstance(value, float) and value.is_integer()
            else str(value).strip()
        )

    data = read_bytes(source, limits.TABLE_BYTES)
    is_ods = b"META-INF/manifest.xml" in data  # whose merged cells calamine cannot tell
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = workbook.sheet_names
        chosen = [name for name in names if folded(name) == folded(source.sheet or name)]
        sheets = list(map(workbook.get_sheet_by_name, chosen))
    except CalamineError:
        raise InputError(
            source,
            "it is a damaged workbook, or a zip file of something else",
            "Download it again, or unzip it",
        ) from None
    if source.sheet and not sheets:
        raise InputError(source, f"it has no sheet '{source.sheet}'", suggest(source.sheet, names))
    return [
        Grid(
            [list(map(text, row)) for row in sheet.to_python(skip_empty_area=False)],
            name=sheet.name,
            merged=() if is_ods else sheet.merged_cell_ranges or (),
        )
        for sheet in sheets
    ]


def _parquet_grid(source: Source) -> Grid:
    with read_errors(source):
        table = pq.read_table(pa.BufferReader(read_bytes(source, limits.TABLE_BYTES)))
    columns = [["" if v is None else str(v).strip() for v in c.to_pylist()] for c in table.columns]
    return Grid([table.column_names, *map(list, zip(*columns, strict=True))])
