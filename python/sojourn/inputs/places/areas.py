"""Metro areas, counties and a user's own areas, as sets of whole migration PUMAs.

The ACS gives the previous residence only as a migration PUMA. If a place had part of one, people
who never left it would seem to cross its border.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

from sojourn.errors import InputError, Note, listed, suggest
from sojourn.inputs.places.crosswalks import CONNECTICUT, Code, Crosswalks, number, read_crosswalks
from sojourn.inputs.places.geography import BUILT_IN, Geography, official_codes, placed, state_names
from sojourn.inputs.places.places import fold, key, states_in
from sojourn.readers.text.streams import Source
from sojourn.readers.text.tables import read_table
from sojourn.study import project
from sojourn.study.description import short, the
from sojourn.study.settings import AREAS, Study

_NEEDED = ["PUMA to migration PUMA", "county to migration PUMA", "county to metro area"]
_KINDS_OF_COUNTY = r" (county|parish|borough|census area|city and borough|municipality|city)$"


@cache
def _states() -> dict[int, dict[str, str]]:
    return {int(row["state_code"]): row for row in project.read_seed("states")}


@cache
def _counties() -> dict[Code, dict[str, str]]:
    rows = project.read_seed("counties")
    return {(int(row["state_code"]), int(row["county_code"])): row for row in rows}


@dataclass(frozen=True)
class Areas:
    crosswalks: Crosswalks
    chosen: dict[Code, str]  # the place of each migration PUMA that the study names
    named: set[Code]  # the counties that the target names
    target: str | None  # None for a user's own areas
    geography: Geography
    codes: dict[str, str]  # the FIPS or CBSA code of each place that has one
    place_of: dict[Code, str]  # of every migration PUMA, in each state that a named place touches

    @property
    def birthplaces(self) -> dict[str, list[str]]:
        """Birthplace is known only by state, so each place has those that it touches."""
        states = defaultdict(set)
        for state, place in self.geography.place_of.items():
            states[place].add(state)
        for (code, _), place in self.place_of.items():
            states[place].add(_states()[code]["state"])
        return {place: sorted(names) for place, names in states.items()}

    def parts(self) -> list[dict[str, str | int | None]]:
        """The rows of the source given_parts."""
        walks, rows = self.crosswalks, []
        counties = sorted(walks.of_county.items())
        for county, migpuma in counties or [
            ((state, 0), code) for state, code in sorted(self.chosen)
        ]:
            place = self.chosen.get((county[0], migpuma))
            metro = walks.metro_of.get(county)
            if place or county in self.named:
                is_added = self.named and county not in self.named
                rows.append(
                    {
                        "place": place or self.target or (metro and short(metro.name)),
                        "state_code": county[0],
                        "migpuma": migpuma,
                        "county_code": county[1] or None,
                        "county": _county_name(walks, county) if counties else None,
                        "status": "left out" if not place else "added" if is_added else "counted",
                    }
                )
        return rows


def read_areas(study: Study) -> Areas:
    kind = study.geography.strip().lower()
    if kind in BUILT_IN:
        fix = "Set geography: metro or county, or remove crosswalks"
        raise InputError(study.name, f"geography: {kind} has no use for crosswalks", fix)
    walks = read_crosswalks(study, _NEEDED[: {"metro": 3, "county": 2}.get(kind, 1)])
    path, target, named = None, None, set[Code]()
    if kind in AREAS and study.within:
        chosen, named = (_each_metro if kind == "metro" else _each_county)(walks, _states_of(study))
    elif kind in AREAS:
        if study.is_each_a_target or "target" not in study.given:
            fix = "Name one, or a list that counts as one. For all those of a state, set within"
            raise InputError(study.name, f"geography: {kind} needs a {kind} as its target", fix)
        find = _metro if kind == "metro" else _county
        found = dict(find(study, walks, name) for name in study.target)
        target, named = " + ".join(found), set[Code]().union(*found.values())
        chosen = dict.fromkeys(_migpumas(walks, target, named, kind), target)
    else:
        path, chosen = study.geography_file.path, _own_areas(study.geography_file, walks)
    place_of = _with_the_rest(walks, chosen)
    geography = Geography(path.name if path else kind, _by_state(place_of), path, walks.notes)
    codes = _codes(walks, chosen, named, kind)
    return Areas(walks, chosen, named, target, geography, codes, place_of)


def _codes(
    walks: Crosswalks, chosen: dict[Code, str], named: set[Code], kind: str
) -> dict[str, str]:
    if kind == "metro" and len(set(chosen.values())) > 1:
        return {short(walks.metro_of[each].name): str(walks.metro_of[each].code) for each in named}
    counties = [each for each in named if (each[0], walks.of_county.get(each)) in chosen]
    return official_codes(
        (chosen[each[0], walks.of_county[each]] for each in counties),
        (str(walks.metro_of[c].code) if kind == "metro" else _fips(c) for c in counties),
    )


def _fips(county: Code) -> str:
    return f"{county[0]:02}{county[1]:03}"


def _states_of(study: Study) -> set[int]:
    for name in (name for name in study.within if not states_in(name)):
        cause = f"within has '{name}', which is no state, division or region"
        raise InputError(study.name, cause, suggest(name, (s["state"] for s in _states().values())))
    names = set[str]().union(*map(states_in, study.within))
    return {code for code, row in _states().items() if row["state"] in names}


def _each_county(walks: Crosswalks, states: set[int]) -> tuple[dict[Code, str], set[Code]]:
    """Each migration PUMA, named for its county, or for the likeliest of several to be known."""
    named, members = {each for each in walks.of_county if each[0] in states}, defaultdict(list)
    for county in sorted(named, key=lambda c: (c not in walks.central, c)):
        members[county[0], walks.of_county[county]].append(county)
    return {
        area: _county_name(walks, own[0]).replace(",", " area," if own[1:] else ",")
        for area, own in members.items()
    }, named


def _each_metro(walks: Crosswalks, states: set[int]) -> tuple[dict[Code, str], set[Code]]:
    """A migration PUMA that two areas need goes to the one with its city, or more counties."""
    counties = defaultdict(set)
    for county, metro in walks.metro_of.items():
        counties[metro].add(county)
    chosen, named, merged = dict[Code, str](), set[Code](), []
    wanted = [m for m in counties if m not in walks.small and states & {s for s, _ in counties[m]}]
    wanted.sort(key=lambda metro: (-len(counties[metro]), metro))
    areas = {m: _migpumas(walks, short(m.name), counties[m], "metro") for m in wanted}
    for metro in wanted:
        core = {(each[0], walks.of_county[each]) for each in _principal(walks, counties[metro])}
        if free := core - chosen.keys():
            chosen |= dict.fromkeys(free, short(metro.name))
            named |= counties[metro]
        else:
            merged.append(short(metro.name))
    for metro in (metro for metro in wanted if short(metro.name) not in merged):
        chosen = dict.fromkeys(areas[metro], short(metro.name)) | chosen
    if merged:
        walks.notes.append(Note("shared_area", names=listed(merged, 20)))
    return chosen, named


def _with_the_rest(walks: Crosswalks, chosen: dict[Code, str]) -> dict[Code, str]:
    touched = {state for state, _ in chosen}
    return {
        (state, code): chosen.get((state, code)) or f"Rest of {the(_states()[state]['state'])}"
        for (state, _), code in sorted(walks.of_puma.items())
        if state in touched
    }


def _by_state(place_of: dict[Code, str]) -> dict[str, str]:
    """One place for each state. No region joins an area that happens to have its name."""
    split = {state: place for (state, _), place in place_of.items()}
    regions = {_states()[state]["region"] for state in split}
    taken = set(map(fold, place_of.values()))

    def filler(region: str) -> str:
        name = "Rest of the " * (region in regions) + region
        return f"{name} (census region)" if fold(name) in taken else name

    return {row["state"]: split.get(n) or filler(row["region"]) for n, row in _states().items()}


def _county_name(walks: Crosswalks, county: Code) -> str:
    name = walks.county_names.get(county) or _counties().get(county, {}).get("county")
    name = name or f"County {_fips(county)}"
    return f"{name}, {_states()[county[0]]['postal_code']}"


def _split(name: str) -> tuple[str, str | None]:
    """A name as given, into its folded words and the postal code of any state that ends it."""
    words, _, last = (part.strip() for part in name.rpartition(","))
    postal = {row["state"]: row["postal_code"] for row in _states().values()}
    if words and (state := state_names().get(fold(last.split("-")[0]))):
        return fold(words), postal[state]
    return fold(name), None


def _the_one(study: Study, name: str, matches: dict[str, str], known: Iterable[str]) -> str:
    """`matches` has the code of each name that fits."""
    if len(matches) == 1:
        return next(iter(matches))
    if matches:
        choices = "; ".join(f"{each} ({code})" for each, code in sorted(matches.items()))
        raise InputError(study.name, f"target '{name}' fits several", f"Give one of: {choices}")
    hint = suggest(name, known).partition("Use one of")[0]
    cause = f"the crosswalks have no {study.geography} '{name}'"
    raise InputError(
        study.name, cause, f"{hint}Give its name with its state, or its five-digit code"
    )


def _county(study: Study, walks: Crosswalks, name: str) -> tuple[str, set[Code]]:
    counties = {_county_name(walks, each): each for each in [*walks.metro_of, *walks.of_county]}
    words, state = _split(name)

    def fits(label: str, county: Code) -> bool:
        own, its_state = _split(label)
        is_named = words in (own, re.sub(_KINDS_OF_COUNTY, "", own)) and state in (None, its_state)
        return is_named or number(name) == 1000 * county[0] + county[1]

    matches = {label: _fips(c) for label, c in counties.items() if fits(label, c)}
    if not matches and (nameless := [each for each in counties if re.match(r"County \d", each)]):
        cause = f"it has no names for {len(nameless)} of its counties, and '{name}' is no other's"
        raise InputError(walks.files[_NEEDED[1]], cause, "Give the county's five-digit code")
    return (label := _the_one(study, name, matches, counties)), {counties[label]}


def _metro(study: Study, walks: Crosswalks, name: str) -> tuple[str, set[Code]]:
    metros, (words, state) = set(walks.metro_of.values()), _split(name)

    def fits(title: str) -> bool:
        cities, _, states = title.rpartition(", ")
        is_named = re.search(rf"(^|[-/]){re.escape(words)}($|[-/])", fold(cities))
        return bool(is_named) and state in (None, *states.split("-"))

    exact = [m for m in metros if m.code == number(name) or fold(m.name) == fold(name)]
    matches = {m.name: str(m.code) for m in exact or metros if exact or fits(m.name)}
    title = _the_one(study, name, matches, (metro.name for metro in metros))
    return title, {county for county, metro in walks.metro_of.items() if metro.name == title}


def _migpumas(walks: Crosswalks, target: str, named: set[Code], kind: str) -> list[Code]:
    """A county's own migration PUMA, or those with a metro's city or half their counties in it."""
    if unknown := sorted(named - walks.of_county.keys()):
        is_renumbered = any(state == CONNECTICUT for state, _ in unknown)
        raise InputError(
            walks.files[_NEEDED[1]],
            f"it has no {listed(_county_name(walks, county) for county in unknown)}"
            + ", since planning regions replaced Connecticut's counties in 2022" * is_renumbered,
            "Use the counties, or the list of metro areas, of the records' own years",
        )
    members = defaultdict(list)
    for county, code in walks.of_county.items():
        members[county[0], code].append(county in named)
    share = {each: sum(inside) / len(inside) for each, inside in members.items() if any(inside)}
    chosen = [each for each in share if kind == "county" or share[each] >= 0.5]
    if kind == "metro":
        core = {(each[0], walks.of_county[each]) for each in _principal(walks, named)}
        chosen += sorted(core - set(chosen))
    if missing := sorted({state for state, _ in chosen} - {state for state, _ in walks.of_puma}):
        cause = f"it has no PUMAs of {_states()[missing[0]]['state']}"
        raise InputError(walks.files[_NEEDED[0]], cause, "Use the whole file, as published")
    counted = [is_named for each in chosen for is_named in members[each]]
    if 2 * sum(counted) <= len(counted):
        walks.notes.append(
            Note("small_part", target=target, own=sum(counted), counted=len(counted))
        )
    return chosen


def _principal(walks: Crosswalks, named: set[Code]) -> Iterator[Code]:
    """The county of each metro's first city. Where that is not known, every one that could be."""
    for metro in {walks.metro_of[county] for county in named}:
        own = [county for county in named if walks.metro_of[county] == metro]
        state = metro.name.rpartition(", ")[2].partition("-")[0]
        home = [county for county in own if _states()[county[0]]["postal_code"] == state] or own
        known = [county for county in home if _counties().get(county, {}).get("is_principal")]
        # A list that marks no central counties leaves only the area with most of the others.
        areas = Counter(walks.of_county[county] for county in sorted(home))
        most = [county for county in home if walks.of_county[county] == areas.most_common(1)[0][0]]
        yield from known or [county for county in home if county in walks.central] or most


def _own_areas(path: Source, walks: Crosswalks) -> dict[Code, str]:
    table = read_table(path, ["state", "migpuma", "place"])
    codes = {row["state"]: code for code, row in _states().items()}
    known = {(state, code) for (state, _), code in walks.of_puma.items()}
    areas = []
    for row, (state, code) in enumerate(zip(*map(table.texts, ("state", "migpuma")), strict=True)):
        areas.append((codes.get(state_names().get(key(state), ""), 0), number(code) or 0))
        if areas[-1] not in known:
            cause = f"{walks.files[_NEEDED[0]].name} has no migration PUMA {code} in {state}"
            raise table.error(row, cause, "Give migration PUMAs, not PUMAs, of that file's decade")
    return placed(table, areas, table.columns["migpuma"])
