"""The `geography` setting: which place each state, or each place of a file, is in."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from sojourn.errors import InputError, Note, listed, suggest
from sojourn.inputs.places.places import checked, fold, key, spellings
from sojourn.readers.text.advice import as_list, as_recode
from sojourn.readers.text.tables import Table, read_table
from sojourn.study import project
from sojourn.study.settings import AREAS, Study

BUILT_IN = ("region", "division", "state")
THE_REST = "other"
T = TypeVar("T")


@dataclass(frozen=True)
class Geography:
    name: str  # one of BUILT_IN, or the file's
    place_of: dict[str, str]  # by the state's name
    path: Path | None = None
    notes: list[Note] = field(default_factory=list)
    codes: dict[str, str] = field(default_factory=dict)  # of the places that have one


def state_names() -> dict[str, str]:
    """Each state, by its folded name, postal code and FIPS code."""
    keys = ("state", "postal_code", "state_code")
    names = {fold(row[each]): row["state"] for row in project.read_seed("states") for each in keys}
    return names | dict.fromkeys(("washington dc", "d.c"), "District of Columbia")


def read_geography(study: Study) -> Geography:
    states, name = project.read_seed("states"), study.geography.strip().lower()
    if name in BUILT_IN:
        return Geography(name, {row["state"]: row[name] for row in states})
    if name in AREAS:
        fix = "Give an extract of the ACS, without columns; or group the places in a geography file"
        raise InputError(study.name, f"geography: {name} is only for the ACS's own records", fix)
    path = study.resolve(study.geography)
    if not path.is_file():
        fix = f"{suggest(name, BUILT_IN + AREAS)}, or a CSV of state and place"
        raise InputError(
            study.name, f"geography '{study.geography}' is no geography and no file", fix
        )

    table = read_table(study.geography_file, ["state", "place"])
    if "migpuma" in table:
        fix = "List the file that ties each PUMA to its migration PUMA under crosswalks"
        raise InputError(path, "its places are made of migration PUMAs", fix)
    known = state_names() | {THE_REST: THE_REST}
    for row, cell in enumerate(table.texts("state")):
        if key(cell) not in known:
            fix = suggest(cell, (s["state"] for s in states))
            raise table.error(row, f"'{cell}' is not one of the 50 states or DC", fix)
    names = [known[key(cell)] for cell in table.columns["state"]]
    place_of = placed(table, names, names)
    checked(place_of.values(), path)
    rest = place_of.pop(THE_REST, None)
    missing = [row["state"] for row in states if row["state"] not in place_of]
    if missing and rest is None:
        raise InputError(
            path,
            f"it gives no place for {listed(missing)}",
            f"Add them, or a row whose state is '{THE_REST}'",
        )
    return Geography(path.name, place_of | dict.fromkeys(missing, rest or ""), path, table.notes)


def grouping(
    study: Study, names: list[str], ignored: set[str], lived_in: set[str], notes: list[Note]
) -> tuple[Geography | None, dict[str, str]]:
    """The study's place for each place of a table of counts."""
    same = {name: name for name in names}
    if "geography" not in study.given:
        return None, same
    geography, place_of = of_codes(study)
    # With a built-in geography, names that are no states are regions already, or not in the US.
    if not geography.path and not place_of.keys() & map(key, names):
        notes.append(Note("unused_settings", input_kind="flows", names="geography"))
        return None, same
    groups = {key(place): place for place in place_of.values()}
    rest = place_of.get(THE_REST) if THE_REST not in map(key, names) else None
    found = {name: place_of.get(key(name)) or groups.get(key(name)) or rest for name in names}
    found |= {name: name for name in ignored if key(name) not in groups}
    if strange := [name for name, place in found.items() if not place]:
        fix = f"If they are outside the study, set {as_list('ignore_places', strange)}"
        if not lived_in.issuperset(strange):
            labels = [name for name in strange if name not in lived_in]
            fix = f"For those who did not move, set {as_list('did_not_move', labels)}. {fix}"
        raise InputError(
            geography.path or study.name,
            f"geography gives no place for {listed(strange)}",
            f"{fix}; for a sum of other places, aggregate_places. Or give each a place, in a file "
            f"of code and place or with {as_recode('place', dict.fromkeys(strange, 'PLACE'))}",
        )
    notes += geography.notes
    return geography, {name: place for name, place in found.items() if place}


def of_codes(study: Study) -> tuple[Geography, dict[str, str]]:
    """The study's geography, and its places by the key of a code. A state has several codes."""
    path = study.resolve(study.geography)
    if not path.is_file():
        built_in = read_geography(study)
        return built_in, {name: built_in.place_of[state] for name, state in state_names().items()}
    table = read_table(study.geography_file, ["place"])
    others = [name for name in table.columns if name != "place" and "unnamed" not in name]
    column = next((name for name in ("code", "state") if name in others), None)
    if not column and len(others) != 1:
        raise InputError(path, "it has no column named code", "Give it the columns code and place")
    states = state_names() if column == "state" else {}
    codes = table.texts(column or others[0])
    keys = [states.get(key(cell), key(cell)) for cell in codes]
    place_of = placed(table, keys, codes)
    own = official_codes(map(place_of.__getitem__, keys), codes)
    by_key = {key(code): place for code, place in place_of.items()}
    by_key |= {name: place_of[state] for name, state in states.items() if state in place_of}
    return Geography(path.name, {}, path, table.notes, own), by_key


def placed(table: Table, members: list[T], names: list[str]) -> dict[T, str]:
    """The place of each row's member, in one spelling. An error gives a member's name."""
    spelling, place_of = spellings(table.texts("place")), dict[T, str]()
    for row, (member, place) in enumerate(zip(members, table.columns["place"], strict=True)):
        if place_of.setdefault(member, spelling[place]) != spelling[place]:
            raise table.error(row, f"{names[row]} is put in a second place", "Give each once")
    return place_of


def official_codes(places: Iterable[str], codes: Iterable[str]) -> dict[str, str]:
    """The code of each place that has just one, if no other place shares it and it has a digit."""
    pairs = set(zip(places, codes, strict=True))
    of_place, of_code = (Counter(pair[side] for pair in pairs) for side in (0, 1))
    return {
        place: code
        for place, code in pairs
        if of_place[place] == of_code[code] == 1 and re.fullmatch(r"[\w.-]*\d[\w.-]*", code)
    }
