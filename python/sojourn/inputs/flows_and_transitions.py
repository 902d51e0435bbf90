"""The `flows` and `transitions` inputs: tables by year, age, origin and destination."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from sojourn import limits
from sojourn.core import Floats
from sojourn.errors import InputError, Note, suggest
from sojourn.inputs import places
from sojourn.inputs.paths import find_files
from sojourn.readers.ages import parse_age
from sojourn.readers.life_table_labels import race_in, sex_in
from sojourn.readers.streams import Source
from sojourn.readers.tables import Table, read_table
from sojourn.readers.variables import LABEL, conform
from sojourn.readers.years import read_years
from sojourn.settings import HOUSEHOLD_GROUPS, Study, traits_of

_VALUES = ("persons", "records", "squared_weights", "probability")


@dataclass(frozen=True)
class Counts:
    rows: pa.Table
    paths: list[Path]
    places: list[str]
    interval: int
    notes: list[Note]

    @property
    def ages(self) -> list[int]:
        return sorted(self.rows["age"].unique().to_pylist())

    def is_complete(self, column: str) -> bool:
        return column in self.rows.column_names and not self.rows[column].null_count


def read_counts(study: Study) -> Counts:
    kind = study.input_kind
    value = "persons" if kind == "flows" else "probability"
    notes: list[Note] = []
    parts, widths = [], set()
    found = find_files(study, kind, getattr(study, kind))
    for path, entry in found:
        table = read_table(Source(path), ["origin", "destination", value])
        table = _whole_population(table, notes)
        notes += table.notes
        notes += _repeated_rows(table)
        ages, printed_widths = _ages(table)
        widths |= printed_widths
        columns = {
            "file_name": [path.name] * len(table),
            "year": read_years(table, entry.year or study.year),
            "age": ages,
            "origin": table.texts("origin"),
            "destination": table.texts("destination"),
        }
        parts.append(
            pa.table(columns | (_flows(table, study) if kind == "flows" else _transitions(table)))
        )
    rows = pa.concat_tables(parts, promote_options="default")

    where = found[0][0]
    origins, destinations = rows["origin"].to_pylist(), rows["destination"].to_pylist()
    dead = {n for n in set(destinations) if kind == "transitions" and places.fold(n) == "dead"}
    spelling = places.spellings([*origins, *(n for n in destinations if n not in dead)], where)
    names = sorted(set(spelling.values()))
    spelling |= dict.fromkeys(dead, places.DEAD)
    for name, cells in (("origin", origins), ("destination", destinations)):
        column = pa.array([spelling[cell] for cell in cells])
        rows = rows.set_column(rows.column_names.index(name), name, column)
    for role, other in (("origin", "destination"), ("destination", "origin")):
        for name in sorted(set(names) - set(rows[other].unique().to_pylist())):
            if kind == "flows" or role == "destination":
                raise InputError(
                    where,
                    f"the {role} '{name}' never appears under {other}",
                    "Correct its spelling, delete its rows, or add its stayers",
                )
    interval = _interval(study, where, rows["age"].to_numpy(), widths, notes)
    return Counts(rows, [path for path, _ in found], names, interval, notes)


def _whole_population(table: Table, notes: list[Note]) -> Table:
    """Sojourn's own tables repeat each person under `all` and under their subgroups."""
    labels = table.columns.get("subgroup", [])
    if "all" not in labels or set(labels) == {"all"}:
        return table
    message = (
        f"{table.source.name}: only the rows of subgroup 'all' were used; the others repeat them."
    )
    notes.append(Note("subgroups", message))
    return table.only([label == "all" for label in labels])


def _repeated_rows(table: Table) -> list[Note]:
    """Rows that no column tells apart may be places merged by hand, or a block pasted twice."""
    keys = [
        cells
        for name, cells in table.columns.items()
        if name not in _VALUES and not name.startswith("unnamed")
    ]
    repeats = len(table) - len(set(zip(*keys, strict=True)))
    message = (
        f"{table.source.name}: {repeats} rows repeat the year, age and places of another, and were "
        "added to it."
    )
    return [Note("overlap", message)] if repeats else []


def _ages(table: Table) -> tuple[np.ndarray, set[int]]:
    """Each row's first age, and the widths (last minus first age) that the labels print."""
    if "age" not in table:
        raise InputError(
            table.source,
            "no column named age, and a life table needs ages",
            "Add the age at the start of the interval",
        )
    labels = {cell: parse_age(cell) for cell in set(table.columns["age"])}
    ages = np.array(
        [label.start if (label := labels[cell]) else -1 for cell in table.columns["age"]]
    )
    table.require(
        (ages < 0) | (ages > limits.OLDEST_AGE),
        "age",
        "Write ages as 15, 15-19 or 85+, or delete a row that is no data",
    )
    return ages, {label.end - label.start for label in labels.values() if label and label.end}


def _flows(table: Table, study: Study) -> dict[str, object]:
    columns: dict[str, object] = {}
    for name in ("persons", "records", "squared_weights", "household_group"):
        if name in table and (name == "persons" or any(table.columns[name])):
            columns[name] = values = table.numbers(name)
            table.require(values < 0, name, "Counts cannot be negative")
            if name == "household_group":
                wrong = (values % 1 > 0) | (values >= HOUSEHOLD_GROUPS)
                table.require(wrong, name, f"Number the groups from 0 to {HOUSEHOLD_GROUPS - 1}")
            elif name != "squared_weights":
                table.require(
                    (values > 1e11) | (name == "records") & (values % 1 > 0), name, "Give a count"
                )

    labels = []
    for trait in traits_of(study.by) if "by" in study.given else []:
        if trait not in table:
            raise InputError(
                table.source, f"no column named {trait} (for by)", suggest(trait, table.columns)
            )
        standard = {"sex": sex_in, "race": race_in}.get(trait, str)
        cells = conform(pa.array(table.columns[trait]), LABEL).to_pylist()
        labels.append([cell and (standard(cell) or cell) for cell in cells])
    return columns | ({"traits": list(map(list, zip(*labels, strict=True)))} if labels else {})


def _transitions(table: Table) -> dict[str, Floats]:
    probability = table.numbers("probability")
    table.require((probability < 0) | (probability > 1), "probability", "Give values from 0 to 1")
    return {"probability": probability}


def _interval(
    study: Study, where: Path, ages: np.ndarray, widths: set[int], notes: list[Note]
) -> int:
    distinct = np.unique(ages)
    spacing = int(np.gcd.reduce(np.diff(distinct))) if len(distinct) > 1 else study.interval
    if spacing is None:
        raise InputError(where, "it has one age only", "Give every age, or set interval")
    interval = study.interval or spacing
    summable = study.input_kind == "flows" and spacing == 1  # single years add up to groups
    if (
        interval not in (1, 5)
        or (spacing != interval and not summable)
        or max(widths, default=0) > interval
    ):
        raise InputError(
            where,
            f"its age groups do not match the interval (ages {', '.join(map(str, distinct[:6]))}, "
            "…)",
            "Give five-year age groups for a five-year question, single years for a one-year "
            "question",
        )
    if spacing == 5 and study.input_kind == "flows" and distinct[0] % 5:
        raise InputError(where, f"its age groups start at {distinct[0]}", "Use 0-4, 5-9 and so on")
    if summable and study.interval is None:
        message = (
            f"{where.name} has single years of age, so its moves were taken to be over one year. "
            "Set interval: 5 if they are over five, or interval: 1 to confirm."
        )
        notes.append(Note("interval", message))
    return interval
