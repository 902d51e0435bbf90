"""The `life_tables` setting: a user's own mortality, labelled as the study says."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from sojourn.core.mortality import male_share
from sojourn.errors import InputError, Note, listed, suggest
from sojourn.inputs.paths import find_files
from sojourn.inputs.places import fold
from sojourn.inputs.schemas import as_source
from sojourn.readers.life_tables import LifeTable, read_life_table_file
from sojourn.readers.streams import Source
from sojourn.settings import FileEntry, Study


@dataclass(frozen=True)
class _Key:
    year: int
    race: str | None
    sex: str
    place: str | None


_Tables = dict[_Key, tuple[str, LifeTable]]  # with the name of the file


def read_life_tables(study: Study, places: list[str]) -> tuple[pa.Table, list[Path], list[Note]]:
    tables: _Tables = {}
    notes: list[Note] = []
    known = {fold(place): place for place in places}
    found = [] if study.transitions else find_files(study, "life_tables", study.life_tables)
    for path, entry in found:
        in_file, file_notes = read_life_table_file(Source(path))
        notes += file_notes
        for table in _chosen(in_file, entry, path, notes):
            place = entry.place or table.label.place
            if place and fold(place) not in known:
                raise InputError(path, f"'{place}' is not a place", suggest(place, places))
            for year in _years(table, entry, study, path):
                race, sex = entry.race or table.label.race, entry.sex or table.label.sex or "both"
                key = _Key(year, race, sex, known[fold(place)] if place else None)
                if key in tables:
                    raise InputError(
                        path,
                        f"it gives a second life table for {year} (the first is in "
                        f"{tables[key][0]})",
                        "Keep one, or give each its own year, sex, race or place",
                    )
                tables[key] = path.name, table
    tables = _both_sexes(tables) | tables
    parts = [as_source("given_life_tables", _rows(key, *named)) for key, named in tables.items()]
    rows = pa.concat_tables([as_source("given_life_tables", []), *parts])
    return rows, [path for path, _ in found], notes


def _chosen(
    tables: list[LifeTable], entry: FileEntry, path: Path, notes: list[Note]
) -> list[LifeTable]:
    """What the study says of a file picks among several tables, and relabels a single one."""
    periods = sorted({table.label.years for table in tables if table.label.years})
    if entry.year and len(periods) > 1:
        tables = [
            t
            for t in tables
            if t.label.years and t.label.years[0] <= entry.year <= t.label.years[1]
        ]
        if not tables:
            raise InputError(
                path,
                f"it has no table for {entry.year}",
                f"Give a year it has, from {periods[0][0]} to {periods[-1][1]}",
            )
    for name in ("sex", "race", "place"):
        wanted, held = getattr(entry, name), {getattr(t.label, name) for t in tables}
        if not wanted or held == {None}:
            continue
        matching = [t for t in tables if fold(getattr(t.label, name) or "") == fold(wanted)]
        if not matching and len(held) > 1:
            raise InputError(
                path,
                f"it has no table for {name}: {wanted}",
                f"Use one of: {listed(sorted(filter(None, held)))}",
            )
        if not matching:
            message = (
                f"{path.name} says it is for {name}: {held.pop()}, but the study lists it as "
                f"{wanted}."
            )
            notes.append(Note("life_table_group", message))
        tables = matching or tables
    return tables


def _years(table: LifeTable, entry: FileEntry, study: Study, path: Path) -> range:
    if table.label.years and not entry.year:
        return range(table.label.years[0], table.label.years[1] + 1)
    year = entry.year or study.year
    if year is None:
        raise InputError(
            path, "it does not say which year it is for", "List it as {path: ..., year: ...}"
        )
    return range(year, year + 1)


def _both_sexes(tables: _Tables) -> _Tables:
    combined = {}
    for key, (name, male) in tables.items():
        other, female = tables.get(replace(key, sex="female"), ("", None))
        if key.sex == "male" and female and np.array_equal(male.ages, female.ages):
            share = male_share(male.qx, female.qx)
            both = replace(
                male,
                qx=female.qx + share * (male.qx - female.qx),
                ex=female.ex + share * (male.ex - female.ex),
            )
            names = " and ".join(dict.fromkeys([name, other]))
            combined[replace(key, sex="both")] = f"{names}, sexes combined", both
    return combined


def _rows(key: _Key, name: str, table: LifeTable) -> pa.Table:
    about = [str(key.year), key.race, None if key.sex == "both" else key.sex, key.place]
    labels = vars(key) | {"source": f"{name} ({', '.join(filter(None, about))})"}
    columns = {
        "age": table.ages,
        "width": table.widths,
        "qx": table.qx,
        "ex": pa.array(table.ex, from_pandas=True),
    }
    return pa.table({name: [value] * len(table.ages) for name, value in labels.items()} | columns)
