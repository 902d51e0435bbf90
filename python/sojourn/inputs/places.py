"""Place names: one spelling for each, and which of them make up the target."""

import unicodedata
from collections import Counter
from collections.abc import Iterable

from sojourn import limits, project
from sojourn.errors import InputError, suggest
from sojourn.settings import Study

DEAD = "Dead"
OUTSIDE_TARGET = "Outside target"


def fold(name: str) -> str:
    """Names that differ only in case, spacing, a final stop or Unicode form are one name."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def spellings(names: Iterable[str], where: object) -> dict[str, str]:
    """Each name as written, to its commonest spelling."""
    first: dict[str, str] = {}
    written = {name: first.setdefault(fold(name), name) for name, _ in Counter(names).most_common()}
    for reserved in (DEAD, OUTSIDE_TARGET, "total", "grand total", "all"):
        if fold(reserved) in first:
            raise InputError(
                where,
                f"'{first[fold(reserved)]}' cannot be a place",
                "Delete rows of totals, and rename a place that has this name",
            )
    if not 2 <= len(first) <= limits.PLACES:
        raise InputError(
            where, f"it has {len(first)} places", f"Use from 2 to {limits.PLACES}, the limit"
        )
    return written


def builtin_places(geography: str) -> list[str]:
    return sorted({row[geography] for row in project.read_seed("states")})


def targets(study: Study, places: list[str]) -> dict[str, list[str]]:
    """The target's name, and its places."""
    known = {fold(place): place for place in places}
    members = []
    for name in study.target:
        if fold(name) not in known:
            raise InputError(study.name, f"target '{name}' is not a place", suggest(name, places))
        members.append(known[fold(name)])
    members = list(dict.fromkeys(members))
    if len(members) == len(places):
        raise InputError(study.name, "target covers every place", "Leave at least one outside it")
    return {" + ".join(members): members}
