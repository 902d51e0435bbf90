"""The places of another census's records, and what each of their codes means."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import duckdb
import pandas as pd

from sojourn.errors import InputError, Note, listed
from sojourn.inputs.counts import intervals
from sojourn.inputs.counts.ages import require_ages
from sojourn.inputs.counts.count_files import ages_of
from sojourn.inputs.places import labels, places
from sojourn.inputs.places.geography import Geography, of_codes
from sojourn.inputs.records.extract import Extract
from sojourn.readers.text.advice import as_list
from sojourn.readers.text.ages import parse_age
from sojourn.readers.text.folding import folded
from sojourn.readers.text.marks import BLANK
from sojourn.readers.text.streams import Source
from sojourn.readers.text.tables import Table
from sojourn.study.settings import Study


class _Codes(NamedTuple):
    """A blank is empty text."""

    origin: str
    destination: str
    birthplace: str
    moved: str
    is_kept: bool  # by `where`
    size: float  # their persons, in records of average weight


@dataclass(frozen=True)
class Coded:
    geography: Geography
    place_of: dict[str, str]
    births: dict[str, str | None]  # the place of each birthplace; None for abroad
    settings: dict[str, list[str] | None]  # labels for SQL, exactly as the records have them
    ages: pd.DataFrame


def coded_places(extract: Extract, records: str, notes: list[Note]) -> Coded:
    """`records` is their query."""
    study, where, tests = extract.study, extract.files[0].file.source, ["true"]
    with duckdb.connect(config={"memory_limit": study.memory_limit}) as connection:
        people = connection.sql(records)
        for trait, column in zip(extract.traits, extract.trait_columns, strict=True):
            if trait != "birthplace" and (wanted := dict(study.where).get(trait)):
                held = people.select(column).distinct().fetchall()
                kept = [value for (value,) in held if value and folded(value) in wanted]
                tests.append(f"list_contains({duckdb.ConstantExpression(kept)}, {column})")
        people = people.select(f"*, ({' and '.join(tests)}) is true as is_kept")
        query = """
            select coalesce(columns('^(origin|destination|birthplace|moved)$'), ''), is_kept,
                coalesce(sum(weight) / nullif((select avg(weight) from people), 0), 0)
            from (select origin, destination, birthplace, moved, is_kept, weight from people)
            group by all order by all
        """
        counted = people.query("people", query)
        assert counted is not None
        rows = [_Codes(*row) for row in counted.fetchall()]
        ages = people.filter("age is not null").aggregate("age, bool_or(is_kept)").fetchall()
    written = {label for row in rows for label in row[:3]}
    movers = _movers(study, rows, where)
    moves = defaultdict[tuple[str, str], float](float)
    for row in rows:
        has_moved = movers is None or row.moved in movers
        moves[row.origin if has_moved else row.destination, row.destination] += (
            row.size * row.is_kept
        )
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
    unplaced = {code for row in rows if row.is_kept for code in row[:2]} - place_of.keys()
    if strange := [code for code in dict.fromkeys(lived_in + came_from) if code in unplaced]:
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
    notes += labels.unmatched(study, written)
    notes += labels.blank_origins(study, moves, empty, where.name)
    return Coded(
        replace(geography, place_of=by_key),
        place_of,
        {label: place_of.get(label) for label in born},
        {
            "stayer_labels": sorted(label or BLANK for label in stays),
            "native_labels": sorted(label or BLANK for label in here),
            "mover_labels": sorted(label or BLANK for label in movers or ()) or None,
        },
        _ages(study, dict(sorted(ages)), where) if ages else pd.DataFrame({"age": [0]}),
    )


def _ages(study: Study, is_kept: dict[str, bool], where: Source) -> pd.DataFrame:
    """Each label's first age and years. A negative number, or one like 999, is an unknown age."""
    is_code = re.compile(r"-\d+|1[4-9]\d|[2-9]\d{2}|\d{4}").fullmatch
    cells = [
        "unknown" if is_code(label) or not (kept or parse_age(label)) else label
        for label, kept in is_kept.items()
    ]
    rows = pd.DataFrame(ages_of(Table(where, {"age": cells}, [0] * len(cells), ".", []), True))
    rows = rows.assign(label=list(is_kept), year=0, span=0, file_name=where.name, age_years=1)
    study = replace(study, flows_age="census")
    used = rows[rows.label.map(is_kept) & rows.age.notna()]
    if len(used):
        widths = intervals.age_widths(study, used)
        require_ages(study, used.assign(age_years=widths))
        used = used.assign(age_years=widths.where(used.printed_end.notna(), 1))
        interval = intervals.settle_interval(study, where.name, used, [])
        rows.loc[used.index, "age_years"] = intervals.with_open_group(study, used, interval)
    return rows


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
        live_in[destination] += round(records)
        came_from[origin] += round(records) * (origin != destination)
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
