"""The `life_tables` setting: a user's own mortality, as one tidy table."""

from pathlib import Path
from typing import Any

from sojourn.errors import InputError, Note, suggest
from sojourn.inputs.counts import read_years
from sojourn.inputs.paths import find_files
from sojourn.inputs.places import fold
from sojourn.readers.streams import Source
from sojourn.readers.tables import read_table
from sojourn.settings import Study


def read_life_tables(
    study: Study, places: list[str]
) -> tuple[list[dict[str, Any]], list[Path], list[Note]]:
    rows, notes = [], []
    found = find_files(study, "life_tables", study.life_tables)
    known = {fold(place): place for place in places}
    for path, entry in found:
        table = read_table(Source(path), ["age", "qx"])
        notes += table.notes
        years, ages, qx = read_years(table, entry.year), table.numbers("age"), table.numbers("qx")
        table.require((qx < 0) | (qx > 1), "qx", "Give probabilities from 0 to 1")
        for row in range(len(table)):
            race, sex, place = (
                getattr(entry, name) or (table.columns[name][row] if name in table else None)
                for name in ("race", "sex", "place")
            )
            if place and fold(place) not in known:
                raise InputError(path, f"'{place}' is not a place", suggest(place, places))
            rows.append(
                {
                    "source": path.name,
                    "year": int(years[row]),
                    "race": race.lower() if race else None,
                    "sex": sex.lower() if sex else "both",
                    "place": known[fold(place)] if place else None,
                    "age": int(ages[row]),
                    "width": 1,
                    "qx": float(qx[row]),
                }
            )
    return rows, [path for path, _ in found], notes
