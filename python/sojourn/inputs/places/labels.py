"""What the labels of places mean. Person records and counts are read by these same rules."""

import re
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches

from sojourn.errors import Note, listed, suggest
from sojourn.inputs.places.places import fold, key
from sojourn.readers.text import marks
from sojourn.readers.text.advice import as_list, as_recode
from sojourn.study.settings import Study

Moves = Mapping[tuple[str, str], float]  # by origin and destination. An empty cell is ""
LIKE_STAYERS = 0.25  # a label with more of all persons than this may mean those who did not move


def named(setting: Iterable[str], labels: Iterable[str]) -> set[str]:
    """The labels that a setting lists."""
    keys = set(map(key, setting))
    return {label for label in labels if key(label or marks.BLANK) in keys}


def unmatched(study: Study, labels: set[str]) -> Iterator[Note]:
    """A code that no row has may be a slip, or one that these years never used."""
    known = {key(label or marks.BLANK) for label in labels}
    for setting in ("did_not_move", "unknown_places", "born_here"):
        for name in (name for name in getattr(study, setting) if key(name) not in known):
            advice = suggest(name, sorted(filter(None, labels)))
            yield Note("unmatched_label", setting=setting, label=name, advice=advice)


def blanks(study: Study, moves: Moves) -> set[str]:
    """The labels that stand for an empty cell. NA does unless most people in it stay there."""
    labels = {label for move in moves for label in move}
    doubtful = {label for label in labels if fold(label) == "na"}
    stays = named(study.did_not_move, labels) - doubtful
    left = stayed = came = 0.0
    for (origin, destination), size in moves.items() if doubtful else ():
        was, lives = origin in doubtful, destination in doubtful
        if (was and lives) or (was and destination in stays) or (lives and origin in stays):
            stayed += size
        elif was or lives:
            left, came = left + size * was, came + size * lives
    return {""} | (set() if stayed > max(left, came) and min(left, came) > 0 else doubtful)


def unknown(study: Study, labels: set[str], empty: set[str]) -> set[str]:
    """The labels of no known place. `empty` are those that stand for an empty cell."""
    marked = {label for label in labels if marks.is_unknown(label) and fold(label) != "na"}
    return (empty | marked | named(study.unknown_places, labels)) - staying(study, labels, empty)


def blank_origins(study: Study, moves: Moves, empty: set[str], where: object) -> Iterator[Note]:
    """Many files give no origin for those who did not move, who are a large share of everyone."""
    written = {label for move in moves for label in move}
    doubted = unknown(study, written, empty) - named(study.unknown_places, written)
    sizes = [(origin, size) for (origin, _), size in moves.items() if origin in doubted]
    share = sum(size for _, size in sizes) / (sum(moves.values()) or 1)
    if share > LIKE_STAYERS:
        largest = max(sizes, key=lambda each: each[1])[0]
        label = marks.BLANK if largest in empty else largest
        yield Note(
            "blank_origins",
            file_name=where,
            percent=round(100 * share),
            labels=f"'{label}'",
            setting=as_list("did_not_move", [*study.did_not_move, label]),
        )


def staying(study: Study, labels: set[str], empty: set[str]) -> set[str]:
    """The labels of those who did not move."""
    return named(study.did_not_move, labels) | (empty if named(study.did_not_move, [""]) else set())


def guess(label: str, places: Iterable[str]) -> str:
    """The place that a label most likely spells, for advice alone."""
    known = {fold(place): place for place in places}
    own = fold(label)
    within = [name for name in known if f" {name} " in f" {own} " or own in name.split()]
    is_code = label.isupper() or any(map(str.isdigit, label))  # one character makes another place
    found = sorted(within, key=len)[-1:] or get_close_matches(own, [] if is_code else known, 1, 0.8)
    return known[found[0]] if found else "PLACE"


def likely_lines(column: str, guesses: Mapping[str, str]) -> dict[str, object]:
    """The lines of a study for those strange labels that can be guessed."""
    abroad = [label for label in guesses if re.search("overseas|abroad|foreign", fold(label))]
    known = {old: new for old, new in guesses.items() if new != "PLACE" and old not in abroad}
    lines = {"ignore_places": abroad, "recode": {column: known} if known else {}}
    return {name: value for name, value in lines.items() if value}


def recode_block(column: str, labels: Iterable[str], places: Iterable[str]) -> str:
    places = list(places)
    return as_recode(column, {label: guess(label, places) for label in labels})


def births(
    place_of: Mapping[str, str | None], targets: Mapping[str, list[str]], where: str
) -> Iterator[Note]:
    """`place_of` has each label of a birthplace, with None for those of no place of the study."""
    abroad = sorted(label for label, place in place_of.items() if not place)
    lacking = {name: own for name, own in targets.items() if not set(own) & set(place_of.values())}
    if abroad and lacking:
        places = [place for own in lacking.values() for place in own]
        likely = [label for label in abroad if guess(label, places) != "PLACE"]
        block = recode_block("birthplace", likely or abroad[:60], places)
        yield Note("no_natives", file_name=where, names=listed(lacking), recode=block)
    if abroad:
        yield Note("born_abroad", file_name=where, labels=listed(abroad, 20))
