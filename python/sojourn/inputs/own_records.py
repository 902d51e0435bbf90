"""`extract` with `columns`: person records of any census, under their own names and codes."""

from collections.abc import Iterable
from dataclasses import dataclass

import duckdb

from sojourn.errors import InputError, listed, suggest
from sojourn.inputs import needs, places
from sojourn.inputs.geography import Geography, read_geography, state_names
from sojourn.readers.extracts.records import RecordFile, variable_names
from sojourn.readers.extracts.variables import LABEL, OWN, Variable
from sojourn.readers.text import marks
from sojourn.readers.text.streams import Source
from sojourn.readers.text.tables import read_table
from sojourn.study.settings import Study, code

REQUIRED = ("age", "origin", "destination", "weight")
UNWEIGHTED = "none"


@dataclass(frozen=True)
class Columns:
    """The file's name for each of Sojourn's columns, and for any trait that has another."""

    study: Study
    names: dict[str, str]

    @classmethod
    def of(cls, study: Study) -> "Columns":
        given = dict(study.columns)
        if absent := [name for name in REQUIRED if name not in given]:
            fix = f"Name each one's column; for a full count, give weight: {UNWEIGHTED}"
            raise InputError(study.name, f"columns lacks {listed(absent)}", fix)
        for name in given.keys() - {*map(str.lower, OWN), *study.traits(study.by), "sex", "race"}:
            cause = f"columns has '{name}', which is no column of Sojourn's and no trait in use"
            raise InputError(study.name, cause, suggest(name, map(str.lower, OWN)))
        if not study.interval:
            fix = "Set interval: 5 or interval: 1"
            raise InputError(study.name, "it does not say how far back the question looks", fix)
        if study.uncertainty == "replicate_weights":
            fix = "Name household in columns, for the bootstrap"
            raise InputError(study.name, "replicate_weights are for the ACS alone", fix)
        if given["weight"].lower() == UNWEIGHTED:
            del given["weight"]
        return cls(study, {name: variable_names([h])[0] for name, h in given.items()})

    def named(self, name: str, file: RecordFile) -> str | None:
        """A column YEAR need not be named."""
        return self.names.get(name, "YEAR" if name == "year" and "YEAR" in file.columns else None)

    def of_traits(self, traits: list[str]) -> list[str]:
        return [self.names.get(trait, trait.upper()) for trait in traits if trait != "birthplace"]

    def variables(self, file: RecordFile, traits: list[str]) -> dict[str, Variable]:
        roles = {self.named(name.lower(), file): kind for name, kind in OWN.items()}
        return dict.fromkeys(self.of_traits(traits), LABEL) | {n: k for n, k in roles.items() if n}

    def refuse_if_lacking(
        self, file: RecordFile, groupings: tuple[tuple[str, ...], ...], uncertainty: str
    ) -> None:
        traits = self.study.traits(groupings)
        settings = {trait: needs.trait_settings(self.study, groupings, trait) for trait in traits}
        for name in self.variables(file, traits):
            if name not in file.columns:
                named = ["columns"] if name in self.names.values() else []
                named += [s for t in traits if self.of_traits([t]) == [name] for s in settings[t]]
                cause = f"it has no column {name}{needs.for_settings(named)}"
                raise InputError(file.source, cause, suggest(name, file.columns))
        for name, named in (
            ("birthplace", settings.get("birthplace", [])),
            ("household", [f"uncertainty: {uncertainty}"] * (uncertainty == "household_bootstrap")),
        ):
            if named and name not in self.names:
                cause = f"it needs a {name}{needs.for_settings(named)}"
                raise InputError(self.study.name, cause, "Name one in columns")


def coded_places(study: Study, records: str, where: object) -> tuple[Geography, dict[str, str]]:
    """The places that people live in, and the place of each code. `records` is their query."""
    query = f"""
        select role, list(distinct code order by code)
        from (unpivot (select origin, destination, birthplace from ({records}))
            on columns(*) into name role value code)
        group by role
    """
    with duckdb.connect(config={"memory_limit": study.memory_limit}) as connection:
        seen: dict[str, list[str]] = dict(connection.execute(query).fetchall())
    lived_in, came_from = (
        [c for c in seen.get(role, []) if code(c) not in no_places and not marks.is_unknown(c)]
        for role, no_places in (
            ("destination", study.unknown_places),
            ("origin", study.unknown_places + study.did_not_move),
        )
    )
    geography = _geography(study, lived_in)
    found = {c: geography.place_of.get(_key(c)) for codes in seen.values() for c in codes}
    place_of = {c: p for c, p in found.items() if p and code(c) not in study.unknown_places}
    if strange := [c for c in dict.fromkeys(lived_in + came_from) if c not in place_of]:
        raise InputError(
            where,
            f"these codes are of no place of the study: {listed(strange, most=20)}",
            "List each under did_not_move or unknown_places (unknown or abroad), or give it a "
            "place in a geography file",
        )
    if both := [c for c in lived_in if code(c) in study.did_not_move]:
        raise InputError(where, f"people live in {both[0]}", "Take it off did_not_move")
    if "birthplace" in seen and not place_of.keys() & seen["birthplace"]:
        cause = f"no code of birthplace ({listed(seen['birthplace'], most=3)}) is a place's"
        raise InputError(where, cause, "Give both sets of codes their places in a geography file")
    return geography, place_of


def _key(cell: str) -> str:
    return places.fold(code(cell))


def _geography(study: Study, lived_in: Iterable[str]) -> Geography:
    """`place_of` is by the key of a code."""
    if "geography" not in study.given:
        return Geography("codes", {_key(c): p for c, p in places.spellings(lived_in).items()})
    path = study.resolve(study.geography)
    if not path.is_file():  # the codes are those of US states
        us = read_geography(study)
        return Geography(us.name, {k: us.place_of[state] for k, state in state_names().items()})
    table = read_table(Source(path), ["place"])
    others = [name for name in table.columns if name != "place" and "unnamed" not in name]
    if "code" not in others and len(others) != 1:
        raise InputError(path, "it has no column named code", "Give it the columns code and place")
    codes = table.texts("code" if "code" in others else others[0])
    spelling, place_of = places.spellings(table.texts("place")), dict[str, str]()
    for row, (cell, place) in enumerate(zip(codes, table.texts("place"), strict=True)):
        if place_of.setdefault(_key(cell), spelling[place]) != spelling[place]:
            raise table.error(row, f"{cell} is put in a second place", "Give each code once")
    return Geography(path.name, place_of, path, table.notes)
