"""The `life_tables` setting: a user's own mortality, labelled as the study says."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from sojourn.core.mortality import male_share
from sojourn.errors import InputError, Note, listed, suggest
from sojourn.inputs.mortality.death_probabilities import LifeTable, life_table
from sojourn.inputs.paths import find_files, source_of
from sojourn.inputs.places.places import fold
from sojourn.inputs.recoding import read_recode
from sojourn.inputs.schemas import as_source
from sojourn.readers.life_tables.files import FoundTable, read_life_table_file
from sojourn.readers.life_tables.layout import DIMENSIONS, MEASURES, Description
from sojourn.study.parsers import HEADINGS, FileEntry
from sojourn.study.settings import Study


@dataclass(frozen=True)
class _Key:
    year: int
    race: str | None
    sex: str
    place: str | None


_Tables = dict[_Key, tuple[str, LifeTable]]  # with the name of the file


def read_life_tables(
    study: Study, places: list[str], notes: list[Note]
) -> tuple[pa.Table, list[Path]]:
    # Where periods overlap, a year takes the one centred nearest to it.
    offers: dict[_Key, dict[tuple[int, int], tuple[str, FoundTable]]] = defaultdict(dict)
    found = [] if study.transitions else find_files(study, "life_tables", study.life_tables)
    for path, entry in found:
        in_file = read_life_table_file(source_of(path, entry), _description(study, entry, path))
        chosen = _chosen(in_file, entry, path, notes)
        for table, place in _placed(chosen, entry, places, path, notes):
            race, sex = entry.race or table.label.race, entry.sex or table.label.sex or "both"
            for year in _years(table, entry, study, path):
                first, last = table.label.years or (year, year)
                period = (first, last) if first <= year <= last else (year, year)
                rivals = offers[_Key(year, race, sex, place)]
                if period in rivals:
                    raise InputError(
                        path,
                        f"it gives a second life table for {year} (the first is in "
                        f"{rivals[period][0]})",
                        "Keep one, or give each its own year, sex, race or place",
                    )
                rivals[period] = path.name, table
    tables: _Tables = {}
    for key, rivals in offers.items():
        name, table = rivals[min(rivals, key=lambda p: (abs(sum(p) - 2 * key.year), -p[0]))]
        tables[key] = name, life_table(table)
        notes += table.cells.notes
    tables = _both_sexes(tables) | tables
    parts = [as_source("given_life_tables", _rows(key, *named)) for key, named in tables.items()]
    rows = pa.concat_tables([as_source("given_life_tables", []), *parts])
    return rows, [path for path, _ in found]


def _description(study: Study, entry: FileEntry, path: Path) -> Description:
    columns, where = dict(entry.columns), dict(entry.where)
    unused = {f"unused_{name}": name for name in MEASURES}
    known = [*DIMENSIONS, *MEASURES]
    for name in columns.keys() - {*known, *unused, *where}:
        raise InputError(path, f"a life table has no column '{name}'", suggest(name, known))
    across = {name for name, heading in columns.items() if heading.lower() == HEADINGS}
    left_out = {unused[name] for name in columns if name in unused}
    named = {n: h for n, h in columns.items() if n not in {*across, *unused, *left_out}}
    recode = read_recode(study, entry.recode)
    return Description(
        named, frozenset(across), frozenset(left_out), where, bool(entry.sex), recode
    )


def _placed(
    tables: list[FoundTable], entry: FileEntry, places: list[str], path: Path, notes: list[Note]
) -> list[tuple[FoundTable, str | None]]:
    """Each table to use, with the place that it is for; None stands for every other place."""
    known = {fold(place): place for place in places}
    areas = list(dict.fromkeys(table.label.areas for table in tables))
    wanted = entry.area or entry.place
    if len(areas) > 1:
        own = {
            area: next((known[n] for n in map(fold, area) if n in known), None) for area in areas
        }
        picked = [a for a in areas if wanted and fold(wanted) in map(fold, a)]
        spare = [area for area in areas if not own[area]]
        if not wanted and len(spare) < len(areas):
            rest = spare if len(spare) == 1 else []
            return [
                (t, own[t.label.areas])
                for t in tables
                if own[t.label.areas] or t.label.areas in rest
            ]
        if len(picked) != 1:
            names = dict.fromkeys(
                name for area in picked or areas for name in area[: 9 if picked else 1]
            )
            fix = suggest(wanted or "", names)
            pairs = zip(tables[0].area_columns, (picked or areas)[0], strict=False)
            where = ", ".join(f'"{heading}": "{value}"' for heading, value in pairs)
            fix += f". Or pick by column, as in where: {{{where}}}" if where else ""
            raise InputError(
                path,
                f"it has tables for {len(picked or areas)} areas or variants",
                f"Pick one with {{path: ..., area: ...}}. {fix}. If they are sexes, list the file "
                "once for each, and give its sex",
            )
        tables = [table for table in tables if table.label.areas == picked[0]]
        if entry.place and not entry.area and fold(entry.place) not in known:
            notes.append(Note("life_table_of_no_place", file_name=path.name, place=entry.place))
            return [(table, None) for table in tables]
    named = [entry.place or table.label.place for table in tables]
    for place in filter(None, named):
        if fold(place) not in known:
            raise InputError(path, f"'{place}' is not a place", suggest(place, places))
    return [(t, known[fold(p)] if p else None) for t, p in zip(tables, named, strict=True)]


def _chosen(
    tables: list[FoundTable], entry: FileEntry, path: Path, notes: list[Note]
) -> list[FoundTable]:
    """The tables with the entry's year, sex, race and place. A lone table is kept regardless."""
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
            facts = {"trait": name, "own": held.pop(), "listed_as": wanted}
            notes.append(Note("relabelled_life_table", file_name=path.name, **facts))
        tables = matching or tables
    return tables


def _years(table: FoundTable, entry: FileEntry, study: Study, path: Path) -> range:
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
