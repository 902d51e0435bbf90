"""Place names: one spelling for each, and which of them make up the target."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from itertools import product

from sojourn.core import DEAD, OUTSIDE_TARGET
from sojourn.errors import InputError, suggest
from sojourn.readers import limits
from sojourn.readers.text import marks
from sojourn.readers.text.advice import as_list, as_recode
from sojourn.readers.text.folding import folded
from sojourn.study import project
from sojourn.study.settings import AREAS, Study

# The columns of the seed `states` that a target may name, and the geography of each.
_LEVELS = {"region": "region", "division": "division", "state": "state", "postal_code": "state"}


def fold(name: str) -> str:
    """Names that differ only in case, spacing, a final stop or Unicode form are one name."""
    words = unicodedata.normalize("NFKC", name).casefold().replace("i\u0307", "i").split()
    return " ".join(words).rstrip(".")


def key(name: str) -> str:
    """`fold` for a name that may be a code, so that 07 and 7 are one place."""
    return fold(folded(name))


def finder(places: Iterable[str]) -> Callable[[str], str | None]:
    """From a name to its place. A code may have lost its zeros, unless two places then fit."""
    by_fold = {fold(place): place for place in places}
    keys = Counter(map(key, by_fold))
    by_key = {key(name): place for name, place in by_fold.items() if keys[key(name)] == 1}
    return lambda name: by_fold.get(fold(name)) or by_key.get(key(name))


def spellings(names: Iterable[str]) -> dict[str, str]:
    """Maps each spelling of a name to its commonest spelling."""
    first: dict[str, str] = {}
    return {name: first.setdefault(fold(name), name) for name, _ in Counter(names).most_common()}


def checked(names: Iterable[str], where: object) -> list[str]:
    """A study's places, in order."""
    places = sorted(set(names))
    for place in places:
        if fold(place) in map(fold, (DEAD, OUTSIDE_TARGET, "total", "grand total", "all")):
            raise InputError(
                where,
                f"'{place}' cannot be a place",
                f"If it is a total, set {as_list('aggregate_places', [place])}; if it is a place, "
                f"give it another name: {as_recode('place', {place: 'NAME'})}",
            )
    if not 2 <= len(places) <= limits.PLACES:
        raise InputError(
            where, f"it has {len(places)} places", f"Use from 2 to {limits.PLACES}, the limit"
        )
    return places


def ignored_states(study: Study, places: Iterable[str]) -> set[str]:
    """Those that `ignore_places` names, alone or in a region that is no place of the study."""
    find = finder(places)
    return {state for name in study.ignore_places if not find(name) for state in states_in(name)}


def ignored(study: Study, places: list[str]) -> list[str]:
    """The places that `ignore_places` names. It may also name what is left out anyway."""
    find, found = finder(places), []
    for name in study.ignore_places:
        own = list(filter(None, [find(name)])) or sorted(states_in(name).intersection(places))
        if not own and not (marks.is_unknown(name) or marks.is_total(name)):
            raise InputError(
                study.name, f"ignore_places has '{name}', which is no place", suggest(name, places)
            )
        found += own
    return found


def targets(
    study: Study,
    places: list[str],
    place_of_state: dict[str, str],
    named: list[str] | None,
    states: dict[str, list[str]],
) -> dict[str, list[str]]:
    """Each target's name, and its places. With `named`, the other places only fill the map."""
    if study.is_each_a_target:
        is_chosen = study.within and study.geography.strip().lower() not in AREAS
        inside = among(study, "within", study.within, places, states) if is_chosen else places
        if not (each := [place for place in inside if named is None or place in named]):
            raise InputError(study.name, "within holds no place of the study", "Name a wider area")
        return {place: [place] for place in each}
    known = _areas(place_of_state) | {fold(place): (place, [place]) for place in places}
    chosen: dict[str, list[str]] = {}
    for name in (finder(places)(name) or name for name in study.target):
        if fold(name) not in known:
            fix = suggest(name, [*places, "each"])
            if place_of_state and (states_named := states_in(name)):
                level = "state" if len(states_named) == 1 else "division"
                fix = f"It is a {level}, so set geography: {level}"
            raise InputError(study.name, f"target '{name}' is not a place", fix)
        chosen |= [known[fold(name)]]
    members = [place for place in places if any(place in inside for inside in chosen.values())]
    if not members:
        raise InputError(study.name, "ignore_places has the whole target", "Take it off that list")
    if len(members) == len(places):
        raise InputError(study.name, "target covers every place", "Leave at least one outside it")
    return {" + ".join(chosen): members}


def states_of(places: list[str], place_of_state: dict[str, str]) -> dict[str, list[str]]:
    """The states of each place. Without a geography, a place may be named as one."""
    return {
        place: [state for state, own in place_of_state.items() if own == place]
        or sorted(states_in(place))
        for place in places
    }


def states_in(name: str) -> set[str]:
    """Those of a region or division, or the one state of that name."""
    return _states_by_name().get(fold(name), set())


@cache
def _states_by_name() -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for row, column in product(project.read_seed("states"), _LEVELS):
        found.setdefault(fold(row[column]), set()).add(row["state"])
    return found


def among(
    study: Study,
    setting: str,
    names: tuple[str, ...],
    places: list[str],
    states: dict[str, list[str]],
) -> list[str]:
    """The places that a setting lists, or else that lie wholly in a region or state of the name."""
    found, find = set(), finder(places)
    for name in names:
        area = states_in(name)
        inside = {place for place in places if states[place] and area.issuperset(states[place])}
        if not (inside := set(filter(None, [find(name)])) or inside):
            cause = f"{setting} has '{name}', which is no place, and holds none"
            raise InputError(study.name, cause, suggest(name, places))
        found |= inside
    return sorted(found)


def origins(
    study: Study, places: list[str], targets: dict[str, list[str]], states: dict[str, list[str]]
) -> list[str] | None:
    """The places in which outsiders start, if not in all."""
    if not study.outsiders_from:
        return None
    found = among(study, "outsiders_from", study.outsiders_from, places, states)
    for name in (name for name, members in targets.items() if set(found) <= set(members)):
        raise InputError(study.name, f"outsiders_from has no place outside {name}", "Add one")
    return found


def _areas(place_of_state: dict[str, str]) -> dict[str, tuple[str, list[str]]]:
    """The regions, divisions and states that are made up of whole places."""
    states = project.read_seed("states") if place_of_state else []
    areas = {}
    for row, (column, level) in product(states, _LEVELS.items()):
        inside = {other["state"] for other in states if other[level] == row[level]}
        members = {place_of_state[state] for state in inside}
        if inside == {state for state, place in place_of_state.items() if place in members}:
            areas[fold(row[column])] = row[level], sorted(members)
    return areas
