"""The `flows` and `transitions` inputs: tables by year, age, origin and destination."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from sojourn.errors import InputError, Note, listed
from sojourn.inputs import places
from sojourn.inputs.count_files import (
    BIRTHPLACE,
    OTHER,
    blank_unknown_places,
    frame_of,
    require_traits,
)
from sojourn.inputs.intervals import age_widths, settle_interval
from sojourn.inputs.paths import find_files
from sojourn.inputs.population import read_population
from sojourn.inputs.totals import without_totals
from sojourn.readers.text.streams import Source
from sojourn.readers.text.tables import read_table
from sojourn.study.settings import Study

ROLES = ("origin", "destination")
_SAMPLE_SIZES = ["records", "squared_weights", "household_group"]


@dataclass(frozen=True)
class Counts:
    rows: pd.DataFrame
    population: pd.DataFrame | None
    paths: list[Path]
    places: list[str]
    ignored: list[str]
    traits: list[str]
    interval: int
    notes: list[Note]

    @property
    def ages(self) -> list[int]:
        return sorted(map(int, self.rows.age.dropna().unique()))

    def is_complete(self, column: str) -> bool:
        return column in self.rows and bool(self.rows[column].notna().all())


def read_counts(study: Study) -> Counts:
    notes: list[Note] = []
    found = find_files(study, study.input_kind, study.flows or study.transitions)
    headings = {"persons" if name == "weight" else name: h for name, h in study.columns}
    required = [*ROLES, "persons" if study.flows else "probability", *set(headings) - {"place"}]
    tables = [
        read_table(Source(path), list(dict.fromkeys(required)), headings) for path, _ in found
    ]
    for table in tables if study.flows else []:
        require_traits(study, table)
    held = [name for name in BIRTHPLACE if not study.population and all(name in t for t in tables)]
    traits = study.traits(study.by if "by" in study.given else (), *held[:1])
    frames = [
        frame_of(table, entry.year or study.year, ROLES, traits if study.flows else None, notes)
        for table, (_, entry) in zip(tables, found, strict=True)
    ]
    rows, where = pd.concat(frames, ignore_index=True), found[0][0]

    if study.flows:
        rows = blank_unknown_places(rows, where)
    spelling = places.spellings(pd.concat([rows[role] for role in ROLES]).dropna())
    if study.transitions:
        spelling |= {name: places.DEAD for name in spelling if places.fold(name) == "dead"}
    rows = rows.assign(**{role: rows[role].map(spelling) for role in ROLES})
    ignored = places.ignored(study, sorted(set(spelling.values()))) if study.flows else []
    if study.flows:
        rows = without_totals(rows, ROLES, notes)
    rows["age_years"] = age_widths(rows)

    origins, destinations = (set(rows[role].dropna()) for role in ROLES)
    named = origins | (destinations - {places.DEAD} if study.transitions else destinations)
    names = places.checked(named - set(ignored), where)
    interval = settle_interval(study, where.name, rows, notes)
    paths, population = [path for path, _ in found], None
    if study.flows and study.population:
        population, population_paths = read_population(study, rows, names, traits, headings, notes)
        paths += population_paths
        # Stayers who are a remainder have no sample size.
        rows = rows.drop(columns=_SAMPLE_SIZES, errors="ignore")
    else:
        _require_both_roles(where, names, origins, destinations if study.flows else set(names))
    if study.flows:
        notes += _doubts_about_ages(study, where.name, rows, interval)
    return Counts(rows, population, paths, names, ignored, traits, interval, notes)


def _require_both_roles(
    where: Path, names: list[str], origins: set[str], destinations: set[str]
) -> None:
    for role, other, seen in ((*ROLES, destinations), (*ROLES[::-1], origins)):
        if lonely := [name for name in names if name not in seen]:
            raise InputError(
                where,
                f"the {role} '{lonely[0]}' never appears under {other}",
                f"Correct its spelling, add its stayers, or set ignore_places: [{listed(lonely)}]",
            )


def _doubts_about_ages(
    study: Study, name: str, rows: pd.DataFrame, interval: int
) -> Iterator[Note]:
    if "flows_age" in study.given:
        return
    if study.age_at == "census":
        yield Note("shifted_flows", file_name=name, interval=interval)
    youngest = int(rows.age.min())
    if youngest == interval or (youngest > 0 and OTHER + "subgroup" in rows):
        yield Note("census_like_ages", file_name=name, youngest=youngest)
