"""Whether a study's places are those of the US, and which states each of them has."""

import re
from collections import defaultdict
from collections.abc import Iterable

from sojourn.inputs.places.geography import BUILT_IN, state_names
from sojourn.inputs.places.places import fold, key, states_in
from sojourn.readers.text.tables import read_table
from sojourn.study import project
from sojourn.study.settings import Study

_REST_OF_US = re.compile(r"(rest|remainder) of (the )?(u\.?s\.?a?|united states)")
_REST = re.compile(
    rf"(the )?rest( of the country)?|elsewhere|(all )?others?( states)?|{_REST_OF_US.pattern}"
)
_ABROAD = re.compile(r"abroad|foreign.*|puerto rico")
_MANY_CODES = 40  # other countries number their places too, but not as FIPS does

States = dict[str, set[str]]


def place_states(
    study: Study, places: list[str], known: dict[str, list[str]] | None
) -> list[dict[str, str]]:
    """The rows of the source place_states; none unless the places are of the US.

    `known` has each place's states, if the input was placed by state as it was read.
    """
    if known:
        found = {place: set(states) for place, states in known.items()}
    elif study.has_own_columns and "geography" in study.given and _is_built_in(study):
        found = {place: states_in(place) for place in places}
    else:
        found = _by_geography_file(study) or _by_name(
            [*places, *filter(states_in, study.ignore_places)]
        )
    ignored = {state_names().get(key(name)) for name in study.ignore_places}
    return [
        {"place": place, "state": state}
        for place in places
        for state in sorted(found.get(place, set()) - ignored or found.get(place, set()))
    ]


def _is_built_in(study: Study) -> bool:
    return study.geography.strip().lower() in BUILT_IN


def _by_geography_file(study: Study) -> States:
    """A file that groups states makes places of the US, whatever it calls them."""
    if "geography" not in study.given or not study.geography_file.path.is_file():
        return {}
    table, found = read_table(study.geography_file, ["place"]), defaultdict[str, set[str]](set)
    for column in table.columns.keys() - {"place"}:
        states = _by_name(table.columns[column])
        for label, place in zip(table.columns[column], table.texts("place"), strict=True):
            found[fold(place)] |= states.get(label, set())
    return {place: found[fold(place)] for place in table.texts("place") if found[fold(place)]}


def _by_name(labels: Iterable[str]) -> States:
    """The states that each label stands for, if the labels as a whole are of the US.

    Many countries have a South, Georgia is a country, and WA is in Australia. So it takes three US
    names and hardly any other; or a majority, with one that can mean nothing else.
    """
    labels = {label for label in labels if not _ABROAD.fullmatch(fold(label))}
    states = state_names()
    rests = {label for label in labels if _REST.fullmatch(fold(label))}
    is_fips = sum(key(label).isdigit() and key(label) in states for label in labels) >= _MANY_CODES
    found = {label: states_in(label) for label in labels if states_in(label)}
    found |= {
        label: {states[key(label)]}
        for label in labels
        if key(label) in states and (is_fips or not key(label).isdigit())
    }
    telling = {fold(row["state"]) for row in project.read_seed("states")} - {"georgia"}
    is_told = any(fold(label) in telling or _REST_OF_US.fullmatch(fold(label)) for label in labels)
    share = len(found) / max(len(labels - rests), 1)
    if not ((len(found) >= 3 and share >= 0.9) or (is_told and share > 0.5)):
        return {}
    if len(rests) == 1 and share == 1:
        found[rests.pop()] = set(states.values())
    # Beside Minnesota, Midwest means the rest of it.
    return {
        label: own.difference(*(other for other in found.values() if other < own)) or own
        for label, own in found.items()
    }
