"""The values that each kind of setting accepts."""

import codecs
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from sojourn.errors import suggest
from sojourn.readers.text.folding import folded

Parser = Callable[[Any], Any]
Recodes = tuple[tuple[str, "FileEntry | tuple[tuple[str, str], ...]"], ...]  # by column
RACES = ("black", "white", "american_indian", "asian_pacific", "other", "multiple", "all")
HEADINGS = "headings"  # in `columns`: the values stand across the top of a wide table
ALL_YEARS = (0, 9999)


@dataclass(frozen=True)
class FileEntry:
    """A path or glob, with what the study says about the files it names."""

    path: str = ""
    year: int | None = None
    table: str | None = None  # in place of a path
    ref: str | None = None  # likewise
    sex: str | None = None
    race: str | None = None
    place: str | None = None
    area: str | None = None
    codebook: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    where: tuple[tuple[str, tuple[str, ...]], ...] = ()
    recode: Recodes = ()
    encoding: str | None = None
    sheet: str | None = None


# A parser returns the value in its one internal form, or raises ValueError with the fix.


def text(value: Any) -> str:
    if isinstance(value, bool | list | dict) or value is None or not str(value).strip():
        raise ValueError("Give one piece of text, in quotes if YAML reads it as something else")
    return str(value)


def choice(*options: str) -> Parser:
    def parse(value: Any) -> str:
        word = str(value).strip().lower()
        if word not in options:
            raise ValueError(suggest(word, options))
        return word

    return parse


def web_page(value: Any) -> str:
    if not text(value).lower().endswith((".html", ".htm")):
        raise ValueError("Give a file name that ends in .html")
    return str(value)


def megabytes(size: str) -> float:
    found = re.fullmatch(r"(\d+(?:\.\d+)?) ?([MGT])i?B", size, re.I)
    return float(found[1]) * 1000 ** "MGT".index(found[2].upper()) if found else 0


def memory_size(value: Any) -> str:
    if megabytes(str(value).strip()) < 200:
        raise ValueError("Give a size of 200MB or more, such as 4GB")
    return str(value).strip()


def flag(value: Any) -> bool:
    return choice("true", "false", "yes", "no")(value) in ("true", "yes")


def _number(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def whole(low: int, high: int) -> Parser:
    def parse(value: Any) -> int:
        number = _number(value)
        if not (low <= number <= high and number.is_integer()):
            raise ValueError(f"Give a whole number from {low} to {high}")
        return int(number)

    return parse


def confidence_level(value: Any) -> float:
    if not 0 < _number(value) < 1:
        raise ValueError("Give a number between 0 and 1, such as 0.95")
    return float(value)


def return_values(value: Any) -> dict[str, float]:
    fixes = {
        "back": "Give back from 0 to below 1: the share of movers who are back an interval later",
        "persistence": "Give persistence from 0 to below 1, such as 0.85",
        "onward": "Give onward from 1 to 20: how many times as often recent movers move on",
        "five_to_one": "Give five_to_one, the ratio of five-year to one-year migrants",
    }
    if not (value and isinstance(value, dict)):
        raise ValueError("Give values such as {back: 0.15, persistence: 0.85, onward: 3}")
    for name, number in value.items():
        if name == "never_move":
            raise ValueError("Remove never_move, which dropped observed moves. See onward")
        if name not in fixes:
            raise ValueError(f"'{name}' has no meaning here. {suggest(str(name), fixes)}")
        size = _number(number)
        ranges = {"five_to_one": 0 < size < math.inf, "onward": 1 <= size <= 20}
        if not ranges.get(name, 0 <= size < 1):
            raise ValueError(fixes[name])
    if {"back", "five_to_one"} <= value.keys():
        raise ValueError("Give back or five_to_one, since each settles the other")
    return {name: float(number) for name, number in value.items()}


def interval_years(value: Any) -> int:
    if _number(value) not in (1, 5):
        raise ValueError("Give 5 or 1, the years that the migration question looks back")
    return int(float(value))


def many(parse: Parser, at_least: int = 0) -> Parser:
    """One value or a list of them."""

    def parse_all(value: Any) -> tuple[Any, ...]:
        items = value if isinstance(value, list | tuple) else [value]
        if len(items) < at_least:
            raise ValueError("Give at least one")
        return tuple(parse(item) for item in items)

    return parse_all


def encoding(value: Any) -> str:
    try:
        b"".decode(text(value))
        return codecs.lookup(value).name
    except (LookupError, TypeError):
        raise ValueError("Give an encoding such as utf-8, cp1250, shift_jis or gb18030") from None


def label(value: Any) -> str:
    """YAML's booleans become yes and no again."""
    return ("yes" if value else "no") if isinstance(value, bool) else text(value)


def recodes(value: Any) -> Recodes:
    if not (isinstance(value, dict) and all(isinstance(v, dict | str) for v in value.values())):
        raise ValueError("Give each column pairs or a file, as in {age: {A04: 0-4}, sex: s.csv}")

    def pairs(own: dict[Any, Any]) -> tuple[tuple[str, str], ...]:
        return tuple((label(old), "" if new is None else label(new)) for old, new in own.items())

    return tuple(
        (text(name), files()(own)[0] if isinstance(own, str) or "path" in own else pairs(own))
        for name, own in value.items()
    )


calendar_year = whole(1600, 2200)
ENTRY_KEYS: dict[str, Parser] = {
    "path": text,
    "table": text,
    "ref": text,
    "year": calendar_year,
    "sex": choice("male", "female", "both"),
    "race": choice(*RACES),
    "place": text,
    "area": text,
    "codebook": text,
    "columns": lambda value: column_names(value),
    "where": lambda value: filters(value),
    "recode": recodes,
    "encoding": encoding,
    "sheet": text,
}


def files(*own: str) -> Parser:
    """Paths, each alone or in a mapping with some of these keys."""
    keys = (*own, "encoding", "sheet")

    def parse(value: Any) -> FileEntry:
        if not isinstance(value, dict):
            return FileEntry(text(value))
        for key in value:
            if key not in ("path", *keys):
                raise ValueError(
                    f"'{key}' has no meaning here. {suggest(str(key), ('path', *keys))}"
                )
        if sum(value.get(key) is not None for key in ("path", "table", "ref")) != 1:
            raise ValueError("Give each entry one 'path'")
        return FileEntry(**{k: ENTRY_KEYS[k](v) for k, v in value.items() if v is not None})

    return many(parse, at_least=1)


def name_or_file(value: Any) -> str | FileEntry:
    return files()(value)[0] if isinstance(value, dict) else text(value)


def emigration_rates(value: Any) -> float | FileEntry:
    """One share a year for everyone, or a file of them."""
    if isinstance(value, dict) or (isinstance(value, str) and not re.match(r"[\d.,%e -]+$", value)):
        return files()(value)[0]
    if not 0 <= _number(value) < 0.5:
        raise ValueError("Give the share who leave each year, such as 0.012 for 1.2%, or a file")
    return float(value)


def trait_name(value: Any) -> str:
    key = "_".join(text(value).lower().replace("-", " ").split())
    return "hispanic" if key == "hispanic_origin" else key


def trait_or_none(value: Any) -> str | None:
    return None if value is False or trait_name(value) == "none" else trait_name(value)


def grouping(value: Any) -> tuple[str, ...]:
    """One item of `by`: a trait, or a list of traits to be crossed."""
    names = (part for item in many(text, at_least=1)(value) for part in item.split("*"))
    return tuple(dict.fromkeys(map(trait_name, names)))


def column_names(value: Any) -> tuple[tuple[str, str], ...]:
    """Pairs of Sojourn's name for a column and the file's."""
    if not isinstance(value, dict):
        raise ValueError("Give pairs such as {origin: region_before, persons: count}")
    pairs = {trait_name(name): text(heading) for name, heading in value.items()}
    named = [heading for heading in pairs.values() if heading.lower() != HEADINGS]
    if len(set(named)) < len(named):
        raise ValueError("Name each of the file's columns once")
    return tuple(pairs.items())


def study_columns(value: Any) -> dict[str, Any]:
    """Splits the setting `columns` into the fields `columns` and `moved_codes`."""
    if not (isinstance(value, dict) and "moved" in value):
        return {"columns": column_names(value)}
    if not (isinstance(value["moved"], dict) and len(value["moved"]) == 1):
        raise ValueError(
            "Give moved as one column and its codes of movers, such as {MIGRATE1: [2, 3]}"
        )
    ((column, codes),) = value["moved"].items()
    names = column_names(value | {"moved": column})
    return {"columns": names, "moved_codes": many(code, at_least=1)(codes)}


def code(value: Any) -> str:
    return folded(label(value))


def filters(value: Any) -> tuple[tuple[str, tuple[str, ...]], ...]:
    if not isinstance(value, dict):
        raise ValueError("Give pairs such as {sex: male, education: [grade_12, some_college]}")
    return tuple((trait_name(name), many(code, at_least=1)(kept)) for name, kept in value.items())


def year_ranges(value: Any) -> tuple[tuple[int, int], ...]:
    if isinstance(value, bool) or str(value).lower() in ("true", "false"):
        return (ALL_YEARS,) * flag(value)
    found = [re.fullmatch(r"(\d{4}) ?[-–] ?(\d{4})", item.strip()) for item in many(text)(value)]
    ranges = sorted((int(match[1]), int(match[2])) for match in found if match)
    if len(ranges) < len(found) or any(first > last for first, last in ranges):
        raise ValueError("Give true, or ranges such as [2015-2019, 2021-2024]")
    if any(one[1] >= other[0] for one, other in pairwise(ranges)):
        raise ValueError("Give ranges that share no year")
    return tuple(ranges)
