"""The rows of `scenarios` and of `emigration`, checked against the input's places and traits."""

from pathlib import Path
from typing import Any

import numpy as np

from sojourn.core import ABROAD
from sojourn.errors import InputError, Note
from sojourn.inputs.counts.count_tables import STANDARD_NAMES
from sojourn.inputs.paths import find_files, source_of
from sojourn.inputs.places.places import among
from sojourn.readers import limits
from sojourn.readers.text.ages import parse_age
from sojourn.readers.text.folding import folded
from sojourn.readers.text.tables import Table, read_table
from sojourn.study.parsers import FileEntry, trait_name
from sojourn.study.settings import Study

Rows = list[dict[str, Any]]
_EVERYONE = ("", "all", "both", "total")
_RATES = ("emigration", "rate")  # either names the column
_NO_TRAITS = ("age", *_RATES, "note", "notes", "remarks", "comment", "comments", "source")


def read_scenarios(
    study: Study, places: list[str], inside: list[str], states: dict[str, list[str]]
) -> Rows:
    rows = []
    for change in study.scenarios:
        own = among(study, f"scenario '{change.name}'", change.places, places, states)
        if own and set(own) <= set(inside) and not study.is_each_a_target:
            cause = f"scenario '{change.name}' has no place outside the target"
            raise InputError(study.name, cause, "List where people come from or go to")
        first, last = change.ages or (0, limits.OLDEST_AGE)
        rows.append(change._asdict() | {"from_age": first, "to_age": last, "places": own or places})
    return rows


def read_emigration(
    study: Study, traits: list[str], places: list[str], notes: list[Note]
) -> tuple[Rows, list[Path]]:
    """A rule is a set of traits' values. Each of its rates holds until its next age."""
    if study.emigration is None:
        return [], []
    if folded(ABROAD) in map(folded, places):
        fix = f"Set ignore_places: {ABROAD}, or remove emigration"
        raise InputError(study.name, f"emigration needs the name {ABROAD}, which a place has", fix)
    if not isinstance(study.emigration, FileEntry):
        return _rows(study.name, {}, traits, {0: study.emigration}), []
    (path, entry), *others = find_files(study, "emigration", [study.emigration])
    if others:
        raise InputError(study.name, "emigration matches several files", "Name one")
    table = read_table(source_of(path, entry), *([name] for name in _RATES))
    column = next(name for name in _RATES if name in table)
    rates, ages = table.numbers(column), list(map(parse_age, table.columns.get("age", [])))
    table.require((rates < 0) | (rates >= 0.5), column, "Give shares, such as 0.012 for 1.2%")
    table.require(np.array([not age for age in ages]), "age", "Write 20, or 20-24")
    rules: dict[tuple[tuple[str, str], ...], dict[int, float]] = {}
    for row, rate in enumerate(rates.tolist()):
        own = rules.setdefault(tuple(sorted(_values(study, table, row, traits).items())), {})
        age = label.start if ages and (label := ages[row]) else 0
        if own.setdefault(age, rate) != rate:
            raise table.error(row, "an earlier row has the same age and group", "Keep one")
    if (youngest := max(map(min, rules.values()))) > study.first_age:
        cause = f"some rates start at age {youngest}, and the study at {study.first_age}"
        raise InputError(path, cause, "Add the younger ages, or raise first_age")
    rows = [row for rule, own in rules.items() for row in _rows(path.name, dict(rule), traits, own)]
    notes += table.notes
    return rows, [path]


def _values(study: Study, table: Table, row: int, traits: list[str]) -> dict[str, str]:
    """Any other column is a trait, or else `subgroup`, with labels such as sex=male."""
    cells = {n: cells[row] for n, cells in table.columns.items() if n not in _NO_TRAITS}
    cells |= dict(pair.partition("=")[::2] for pair in cells.pop("subgroup", "").split(","))
    values = {trait_name(n): v for n, v in cells.items() if n and folded(v) not in _EVERYONE}
    for name in values.keys() - set(traits):
        fix = f"Add {name} to the setting by, or delete that column"
        raise table.error(row, f"it gives rates by {name}, which the study does not read", fix)
    spell = {} if study.has_own_columns else STANDARD_NAMES
    return {name: folded(spell.get(name, str)(value) or value) for name, value in values.items()}


def _rows(name: str, values: dict[str, str], traits: list[str], rates: dict[int, float]) -> Rows:
    about = {
        "file_name": name,
        "rule": ",".join(map("=".join, values.items())) or "all",
        "trait_indexes": [traits.index(trait) + 1 for trait in values],
        "trait_values": list(values.values()),
    }
    ages = sorted({0, *rates})
    return [
        about | {"from_age": age, "next_age": end, "rate": rates.get(age, 0)}
        for age, end in zip(ages, [*ages[1:], 1000], strict=True)
    ]
