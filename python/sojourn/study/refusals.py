"""One refusal with all that a study lacks, found by reading again as each fix would have it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

import yaml

from sojourn.errors import InputError, Note, if_misread
from sojourn.study import project
from sojourn.study.settings import SETTINGS, Study

T = TypeVar("T")
MOST_TRIES = 8
SOME_YEAR = 2199  # stands in for YEAR, which the user must fill in


def read_or_refuse(study: Study, read: Callable[[Study, list[Note]], T]) -> T:
    """A result that rests on a guess is never returned. `read` adds its notes to the list."""
    errors: list[InputError] = []
    lines: dict[str, Any] = {}
    while True:
        notes: list[Note] = []
        try:
            result = read(study, notes)
        except InputError as error:
            errors.append(error)
            own = {name: lines.get(name, study.lines.get(name)) for name in error.guess}
            more = _merged(own, error.guess)
            if study.flows and more != own and len(errors) < MOST_TRIES:
                lines |= more
                study = _amended(study, more)
                continue
            later = [if_misread(notes), *_still_to_come(study)]
        else:
            if not errors:
                return result
            later = []
        break
    matters = filter(None, [*map(str, errors), *_questions(study, notes), *later])
    text = "\nAlso: ".join(dict.fromkeys(matters)).replace(str(SOME_YEAR), "YEAR")
    if lines:
        block = yaml.safe_dump(lines, default_flow_style=False, allow_unicode=True, sort_keys=False)
        text += f"\nThe file suggests these lines. Check them, and put them in the study:\n{block}"
    errors[0].args = (text.rstrip(),)
    raise errors[0]


def _merged(own: Any, guess: Any) -> Any:
    """What the study already says is kept."""
    if isinstance(own, dict) and isinstance(guess, dict):
        return own | {name: _merged(own.get(name), value) for name, value in guess.items()}
    if own is not None and isinstance(guess, list):
        return list(dict.fromkeys([*(own if isinstance(own, list) else [own]), *guess]))
    return guess if own is None else own


def _amended(study: Study, lines: dict[str, Any]) -> Study:
    values = {n: SETTINGS[n].parse(SOME_YEAR if v == "YEAR" else v) for n, v in lines.items()}
    values |= values.pop("columns", {})
    return replace(study, given=study.given.union(lines), **values)


def _questions(study: Study, notes: list[Note]) -> Iterator[str]:
    """As the macro `worded` puts them, which a refusal by a reader never reaches."""
    seed = {row["message_id"]: row for row in project.read_seed("messages")}
    asked = [(seed[n.message_id], n) for n in notes if seed[n.message_id]["severity"] == "question"]
    doubts = {row["kind"] for row, _ in asked if "{as_given}" in row["wording"]}
    line = f"as_given: [{', '.join(sorted(doubts.union(study.as_given)))}]"
    for row, note in asked:
        if not ("{as_given}" in row["wording"] and row["kind"] in study.as_given):
            yield row["wording"].format(as_given=line, **note.facts)


def _still_to_come(study: Study) -> Iterator[str]:
    """The questions that reading did not get far enough to ask."""
    if study.flows and not study.interval:
        yield "Unless its years are periods such as 2010-2011, set interval: 1 or interval: 5"
    if (study.flows or study.has_own_columns) and not (study.life_tables or "race" in study.given):
        yield "Unless its places are those of the US, add life_tables: FILE"
