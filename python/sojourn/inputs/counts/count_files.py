"""Tables of counts or probabilities as agencies publish them, each read into a frame."""

from dataclasses import dataclass, field, replace
from operator import itemgetter
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from sojourn.errors import Note, listed
from sojourn.inputs.counts.count_tables import STANDARD_NAMES, WRITTEN
from sojourn.inputs.places.geography import Geography
from sojourn.readers import limits
from sojourn.readers.extracts.variables import LABEL, PLACE, conform
from sojourn.readers.text import marks
from sojourn.readers.text.ages import AgeLabel, age_part, read_ages
from sojourn.readers.text.numbers import is_count
from sojourn.readers.text.tables import Table
from sojourn.readers.text.years import read_periods, year_column
from sojourn.study.settings import HOUSEHOLD_GROUPS

VALUES = ("persons", "records", "squared_weights", "probability")
BIRTHPLACE = ("birthplace", "born", "place_of_birth", "birth_place")  # the names of that column
OTHER = "column "  # starts the name, in a frame, of each column that Sojourn has no use for


@dataclass(frozen=True)
class Counts:
    rows: pd.DataFrame
    population: pd.DataFrame | None
    paths: list[Path]
    places: list[str]
    ignored: list[str]
    traits: list[str]
    interval: int
    summed: dict[str, dict[str, list[str]]] = field(default_factory=dict)  # by file and column
    geography: Geography | None = None
    codes: dict[str, str] = field(default_factory=dict)  # the official one of each place

    @property
    def ages(self) -> list[int]:
        return sorted(map(int, self.rows.age.dropna().unique()))

    def is_complete(self, column: str) -> bool:
        return column in self.rows and bool(self.rows[column].notna().all())


def frame_of(
    table: Table,
    year: int | None,
    places: tuple[str, ...],
    traits: list[str] | None,
    notes: list[Note],
    past_age: int = limits.OLDEST_AGE,
) -> pd.DataFrame:
    """A row for each of the table's. `places` names its columns of places.

    `traits` is None for a table of probabilities.
    """
    notes += table.notes
    table = _without_labelled_totals(_whole_population(table, notes), notes)
    table = table if traits is None else _only_ages(table, notes)
    years, spans = read_periods(table, year)
    columns: dict[str, Any] = {
        "file_name": table.source.name,
        "line": table.lines,
        "year": years,
        "span": spans,
        "period": table.columns.get(year_column(table) or "", ""),
        **ages_of(table, may_be_unknown=traits is not None),
    }
    if traits is None:
        columns |= {name: table.texts(name) for name in places}
        columns["probability"] = probability = table.numbers("probability")
        table.require(
            (probability < 0) | (probability > 1), "probability", "Give values from 0 to 1"
        )
    else:
        columns |= {name: table.columns[name] for name in places}
        columns |= _counts(table, columns["age"] >= past_age, notes) | _traits(table, traits)
    used = {*places, *VALUES, "age", "household_group", year_column(table)}
    others = {n: c for n, c in table.columns.items() if n not in used and "unnamed" not in n}
    frame = pd.DataFrame(columns | {OTHER + name: cells for name, cells in others.items()})
    keys = [n for n in frame.columns if n not in (*VALUES, "line", "traits", "is_suppressed")]
    # They may be places merged by hand, or a block pasted twice. What `recode` merged is meant.
    written = {name: cells for name, cells in table.columns.items() if name.startswith(WRITTEN)}
    if len(repeats := frame.line[frame[keys].assign(**written).duplicated()]):
        facts = {"rows": len(repeats), "line": repeats.iloc[0]}
        notes.append(Note("repeated_rows", file_name=table.source.name, **facts))
    return frame


def _whole_population(table: Table, notes: list[Note]) -> Table:
    """Sojourn's own tables repeat each person under `all` and under their subgroups."""
    labels = table.columns.get("subgroup", [])
    if "all" not in labels or set(labels) == {"all"}:
        return table
    notes.append(Note("only_all", file_name=table.source.name))
    return table.only([label == "all" for label in labels])


def _without_labelled_totals(table: Table, notes: list[Note]) -> Table:
    """Drops the rows that total all years or all ages, since their labels are not numbers."""
    for name in (year_column(table), "age"):
        cells = table.columns.get(name or "", [])
        totals = set(filter(marks.is_total, set(cells)))
        if totals and totals != set(cells):
            notes.append(totals_note(table.source.name, str(name), totals))
            table = table.only([cell not in totals for cell in cells])
    return table


def _only_ages(table: Table, notes: list[Note]) -> Table:
    """Without rows such as `Median age`, which have no digit."""
    cells = table.columns.get("age", [])
    labels = {cell for cell in set(cells) if cell and not marks.is_unknown(cell)}
    words = {cell for cell in labels if not any(map(str.isdigit, age_part(cell)))}
    if not words or words == labels:
        return table
    named = listed(f"'{word[:60]}'" for word in sorted(words))
    notes.append(Note("not_ages", file_name=table.source.name, labels=named))
    return table.only([cell not in words for cell in cells])


def totals_note(where: str, column: str, labels: set[str]) -> Note:
    named = listed(f"'{label}'" for label in sorted(labels))
    return Note("totals", file_name=where, column=column, labels=named)


def ages_of(table: Table, may_be_unknown: bool) -> dict[str, Any]:
    """Each row's first age, and its last where the label prints one."""
    unknown = AgeLabel(-1, None, False)
    found = read_ages(table.columns["age"])
    found |= {cell: unknown for cell in found if may_be_unknown and marks.is_unknown(cell)}
    groups = [age for cell, age in found.items() if age and not cell.isdigit()]
    if (
        may_be_unknown
        and 2 * len(groups) > len(found)
        and (last := max(groups, key=itemgetter(0))).is_open
    ):
        # Beside 85+, a bare 88 is a code.
        found |= {cell: unknown for cell in found if cell.isdecimal() and int(cell) > last.start}
    labels = [found[cell] for cell in table.columns["age"]]
    unread = {c: "AGE" for c, age in found.items() if not age or age.start > limits.OLDEST_AGE}
    table.require_read("age", unread, "15, 15-19, 85+ or unknown")
    ages = pd.DataFrame(labels, columns=["age", "printed_end", "is_open"])
    return {
        "age": ages.age.where(ages.age >= 0).astype(float),
        "printed_end": ages.printed_end.astype(float),
        "is_open": ages.is_open,
        "age_label": table.columns["age"],
    }


def _counts(table: Table, is_old: pd.Series, notes: list[Note]) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for name in ("persons", "records", "squared_weights", "household_group"):
        if name not in table or not (name == "persons" or any(table.columns[name])):
            continue
        pairs = zip(table.columns[name], is_old.tolist(), strict=True)
        cells = [marks.BLANK if old and not is_count(cell) else cell for cell, old in pairs]
        hidden = set(filter(marks.is_suppressed, set(cells)))
        shown = replace(table, columns={name: ["0" if cell in hidden else cell for cell in cells]})
        columns[name] = values = shown.numbers(name)
        table.require(values < 0, name, "Counts cannot be negative; where can leave out other rows")
        if name == "household_group":
            wrong = (values % 1 > 0) | (values >= HOUSEHOLD_GROUPS)
            table.require(wrong, name, f"Number the groups from 0 to {HOUSEHOLD_GROUPS - 1}")
        elif name != "squared_weights":
            wrong = (values > 1e11) | (name == "records") & (values % 1 > 0)
            table.require(wrong, name, "Give a count")
        if name == "persons":
            columns["is_suppressed"] = flags = [cell in hidden for cell in cells]
            if hidden:
                counts = {"hidden": f"{sum(flags):,}", "cells": f"{len(cells):,}"}
                name, shown_as = table.source.name, listed(sorted(hidden))
                notes.append(Note("suppressed_cells", file_name=name, marks=shown_as, **counts))
    return columns


def _traits(table: Table, traits: list[str]) -> dict[str, Any]:
    labels = []
    for trait in traits:
        standard = STANDARD_NAMES.get(trait, str)
        has_na = trait in BIRTHPLACE and "NA" in table.columns.get("destination", ())
        cells = conform(pa.array(table.columns[trait]), PLACE if has_na else LABEL).to_pylist()
        names = {cell: cell and (standard(cell) or cell) for cell in set(cells)}
        labels.append([names[cell] for cell in cells])
    return {"traits": list(zip(*labels, strict=True))} if labels else {}
