"""The `margins` setting: published totals of in- and out-migrants."""

from pathlib import Path

import pyarrow as pa

from sojourn.errors import Note, suggest
from sojourn.inputs.places.places import finder
from sojourn.readers.text.streams import Source
from sojourn.readers.text.tables import read_table
from sojourn.readers.text.years import read_periods


def read_margins(path: Path, year: int | None, places: list[str], notes: list[Note]) -> pa.Table:
    table = read_table(Source(path), ["place", "in_migrants", "out_migrants"])
    find = finder(places)
    for row, name in enumerate(table.texts("place")):
        if not find(name):
            raise table.error(row, f"'{name}' is not a place", suggest(name, places))
    years, _ = read_periods(table, year)
    totals = {name: table.numbers(name) for name in ("in_migrants", "out_migrants")}
    for column, values in totals.items():
        table.require(values < 0, column, "Give a count of people")
    names = list(map(find, table.columns["place"]))
    columns = {"file_name": [path.name] * len(table), "year": years, "place": names, **totals}
    notes += table.notes
    return pa.table(columns)
