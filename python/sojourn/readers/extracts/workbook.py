"""Extracts saved as a workbook. A sheet is small enough to read whole."""

from collections.abc import Iterator

import pyarrow as pa

from sojourn.errors import InputError
from sojourn.readers.extracts.records import Batch, RecordFile, variable_names
from sojourn.readers.extracts.variables import known_among
from sojourn.readers.text.grids import read_grids
from sojourn.readers.text.streams import Source
from sojourn.readers.text.tables import HEADER_WITHIN

XLS_ROWS = 2**16


class WorkbookFile(RecordFile):
    format = "workbook"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        sheets = []
        for grid in read_grids(source):
            headings = [variable_names(row) for row in grid.rows[:HEADER_WITHIN]] or [[]]
            header = max(headings, key=known_among)
            sheets.append((header, grid.rows[headings.index(header) + 1 :]))
        self.columns, rows = max(sheets, key=lambda sheet: known_among(sheet[0]))
        if any(self.columns) and [names for names, _ in sheets].count(self.columns) > 1:
            raise InputError(source, "several sheets hold records", "Save each sheet as CSV")
        if len(rows) == XLS_ROWS - 1:
            raise InputError(
                source,
                f"it has exactly {XLS_ROWS:,} rows, which is where an .xls file is cut off",
                "Use the file as it was downloaded",
            )
        self.rows = [row for row in rows if any(row)]

    def stored_batches(self, names: list[str]) -> Iterator[Batch]:
        columns = ([row[at] for row in self.rows] for at in map(self.columns.index, names))
        yield pa.record_batch([pa.array(cells, pa.string()) for cells in columns], names), 1
