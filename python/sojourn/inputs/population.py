"""The `population` setting: the persons at risk, beside `flows` that list only movers."""

from pathlib import Path

import pandas as pd

from sojourn.errors import InputError, Note, listed, suggest
from sojourn.inputs.count_files import frame_of, require_traits
from sojourn.inputs.intervals import age_widths
from sojourn.inputs.paths import find_files
from sojourn.inputs.places import fold
from sojourn.inputs.totals import without_totals
from sojourn.readers.text.streams import Source
from sojourn.readers.text.tables import Table, read_table, renamed
from sojourn.study.settings import Study


def read_population(
    study: Study,
    flows: pd.DataFrame,
    places: list[str],
    traits: list[str],
    headings: dict[str, str],
    notes: list[Note],
) -> tuple[pd.DataFrame, list[Path]]:
    """Its rows for the years and places of the flows, with `age` as that of the flows' group."""
    found = find_files(study, "population", study.population)
    frames = [
        frame_of(_table(study, path, headings), entry.year or study.year, ("place",), traits, notes)
        for path, entry in found
    ]
    rows, where = pd.concat(frames, ignore_index=True), found[0][0]
    written = rows.place.unique().tolist()
    known = {fold(place): place for place in places}
    rows["place"] = rows.place.map({name: known.get(fold(name)) for name in written})
    if lacking := sorted(set(flows.year) - set(rows.year)):
        raise InputError(
            where,
            f"it has no rows for {listed(lacking)}",
            "Label the persons at risk with the year of their flows, the last of the interval",
        )
    rows = rows[rows.year.isin(flows.year)].dropna(subset=["place", "age"])
    for year in flows.year.unique():
        for place in sorted(set(places) - set(rows.place[rows.year == year])):
            fix = f"Add it, or list it in ignore_places. {suggest(place, written)}"
            raise InputError(where, f"it has no rows for {place} in {year}", fix)

    rows = without_totals(rows, ("place",), notes)
    rows["age_years"] = age_widths(rows)
    years = [
        _in_groups(year, flows[flows.year == key], where) for key, year in rows.groupby("year")
    ]
    return pd.concat(years), [path for path, _ in found]


def _table(study: Study, path: Path, headings: dict[str, str]) -> Table:
    """The file may share the flows' names for its columns, or use Sojourn's."""
    own = {name: heading for name, heading in headings.items() if name == "place"}
    table = renamed(read_table(Source(path), ["place"], own), headings)
    if "persons" not in table:
        table = renamed(table, {"persons": "population"})
    if "persons" not in table:
        raise InputError(path, "no column named persons", "Give it year, age, place and persons")
    require_traits(study, table)
    return table


def _in_groups(rows: pd.DataFrame, flows: pd.DataFrame, where: Path) -> pd.DataFrame:
    """Single years add up to the flows' groups. An age at which no one moved keeps its own."""
    groups = flows.dropna(subset="age").sort_values("age").drop_duplicates("age")
    group_of: dict[float, tuple[float, float]] = {}
    for start, years, is_open in groups[["age", "age_years", "is_open"]].to_numpy():
        ages = rows.age[(rows.age >= start) & (is_open | (rows.age < start + years))]
        group_of |= dict.fromkeys(ages, (start, years))
    own = list(zip(rows.age, rows.age_years, strict=True))
    starts, years = zip(*(group_of.get(pair[0], pair) for pair in own), strict=True)
    grouped = rows.assign(age=starts, age_years=years)
    is_wider = (rows.age + rows.age_years > grouped.age + grouped.age_years) | rows.is_open
    if (wrong := rows[is_wider & (grouped.age < groups.age.max())]).size:
        raise InputError(
            where,
            f"its age group {wrong.age_label.iloc[0]} is wider than those of the flows",
            "Give both the same age groups",
        )
    return grouped
