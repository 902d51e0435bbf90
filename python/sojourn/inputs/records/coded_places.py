"""The places of another census's records, and what each of their codes means."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import duckdb

from sojourn.errors import InputError, listed
from sojourn.inputs.places import labels, places
from sojourn.inputs.places.geography import Geography, of_codes
from sojourn.readers.text.advice import as_list
from sojourn.readers.text.marks import BLANK
from sojourn.readers.text.streams import Source
from sojourn.study.settings import Study


class _Codes(NamedTuple):
    """A blank is empty text."""

    origin: str
    destination: str
    birthplace: str
    moved: str
    records: int


@dataclass(frozen=True)
class Coded:
    geography: Geography
    place_of: dict[str, str]
    births: dict[str, str | None]  # the place of each birthplace; None for abroad
    settings: dict[str, list[str] | None]  # labels for SQL, exactly as the records have them


def coded_places(study: Study, records: str, where: Source) -> Coded:
    """`records` is their query."""
    query = f"""
        select coalesce(columns(*), ''), count(*)
        from (select origin, destination, birthplace, moved from ({records}))
        group by all order by all
    """
    with duckdb.connect(config={"memory_limit": study.memory_limit}) as connection:
        rows = [_Codes(*row) for row in connection.execute(query).fetchall()]
    written = {label for row in rows for label in row[:3]}
    movers = _movers(study, rows, where)
    moves = Counter[tuple[str, str]]()
    for row in rows:
        has_moved = movers is None or row.moved in movers
        moves[row.origin if has_moved else row.destination, row.destination] += row.records
    empty = labels.blanks(study, moves)
    unknown, stays = (find(study, written, empty) for find in (labels.unknown, labels.staying))
    lived_in = sorted({place for _, place in moves} - unknown - empty)
    came_from = sorted({place for place, _ in moves} - unknown - stays)
    here = labels.named(study.born_here, written) | (
        empty if labels.named(study.born_here, [""]) else set()
    )
    born = {row.destination if row.birthplace in here else row.birthplace for row in rows} - empty

    if "geography" in study.given:
        geography, by_key = of_codes(study)
    else:
        geography = Geography("codes", {})
        by_key = {places.key(c): place for c, place in places.spellings(lived_in).items()}
    known = sorted(written - labels.named(study.unknown_places, written) - {""})
    place_of = {code: by_key[places.key(code)] for code in known if places.key(code) in by_key}
    if strange := [code for code in dict.fromkeys(lived_in + came_from) if code not in place_of]:
        raise InputError(
            where,
            f"these codes are of no place of the study: {listed(strange, most=20)}",
            f"If they are unknown or abroad, set {as_list('unknown_places', strange)}; for those "
            "who did not move, did_not_move. Or give each a place, in a geography file or with "
            + labels.recode_block("place", strange, sorted(set(place_of))),
        )
    _refuse_a_code_of_two_meanings(study, moves, lived_in, stays, where)
    if born and not place_of.keys() & born:
        cause = f"no code of birthplace ({listed(sorted(born), most=3)}) is a place's"
        block = labels.recode_block("birthplace", sorted(born), lived_in)
        fix = f"Give both sets of codes their places in a geography file, or set {block}"
        raise InputError(where, cause, fix)
    notes = [*geography.notes, *labels.unmatched(study, written)]
    notes += labels.blank_origins(study, moves, empty, where.name)
    return Coded(
        replace(geography, place_of=by_key, notes=notes),
        place_of,
        {label: place_of.get(label) for label in born},
        {
            "stayer_labels": sorted(label or BLANK for label in stays),
            "native_labels": sorted(label or BLANK for label in here),
            "mover_labels": sorted(label or BLANK for label in movers or ()) or None,
        },
    )


def _movers(study: Study, rows: list[_Codes], where: object) -> set[str] | None:
    """The labels of those who moved, if the study names a column that tells."""
    held = {row.moved for row in rows}
    if study.moved_codes and not labels.named(study.moved_codes, held):
        cause = f"no one's {dict(study.columns)['moved']} is {listed(study.moved_codes)}"
        codes = listed(sorted(label or BLANK for label in held))
        raise InputError(where, cause, f"Give moved some of its codes: {codes}")
    return labels.named(study.moved_codes, held) or None


def _refuse_a_code_of_two_meanings(
    study: Study, moves: labels.Moves, lived_in: list[str], stays: set[str], where: object
) -> None:
    """Refuses an origin code that means both "did not move" and a place, as 0 in MIGMET131 does."""
    came_from, live_in = Counter[str](), Counter[str]()
    for (origin, destination), records in moves.items():
        live_in[destination] += int(records)
        came_from[origin] += int(records) * (origin != destination)
    for place in lived_in:
        others, is_listed = live_in.total() - live_in[place], place in stays
        if is_listed and study.moved_codes:
            raise InputError(
                where, f"people live in {place}", "Remove did_not_move; moved replaces it"
            )
        # If over half of those who live elsewhere have this origin, it must mean "did not move".
        if is_listed or (len(lived_in) > 2 and others >= 100 and came_from[place] > others / 2):
            raise InputError(
                where,
                f"the origin {place} stands for those who did not move, but people also live in "
                f"{place}, so it cannot tell stayers from those who came from there",
                "Add to columns a column that says who moved, with its codes of movers, as in "
                "moved: {MIGRATE1: [2, 3]}" + ", and remove did_not_move" * is_listed,
            )
