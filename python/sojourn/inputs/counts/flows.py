"""The `flows` input, from its files to rows in which each person is counted once."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from pathlib import Path

import pandas as pd

from sojourn.errors import InputError, Note, listed
from sojourn.inputs.counts import ages, aggregates, place_labels, summed_columns
from sojourn.inputs.counts.aggregates import places_in, without_places
from sojourn.inputs.counts.count_files import BIRTHPLACE, OTHER, Counts, frame_of
from sojourn.inputs.counts.count_tables import (
    ROLES,
    CountFile,
    cells_of,
    open_counts,
    shared_filters,
)
from sojourn.inputs.counts.intervals import age_widths, past_age, settle_interval, with_open_group
from sojourn.inputs.counts.population import at_risk
from sojourn.inputs.counts.totals import without_totals
from sojourn.inputs.places import labels, places
from sojourn.inputs.places.geography import Geography, grouping, official_codes
from sojourn.inputs.places.places import fold, key
from sojourn.study.settings import Study

_SAMPLE_SIZES = ["records", "squared_weights", "household_group"]


def read_flows(study: Study, notes: list[Note]) -> Counts:
    files, people_files = open_counts(study, notes)
    where, traits = files[0].path, _traits(study, files, people_files)
    written, peopled = cells_of(files, *ROLES), cells_of(people_files, "place")
    place_labels.check_settings(study, written, peopled, notes)

    rows = _frame(study, files, ROLES, traits, notes)
    blanks = place_labels.empty_labels(study, rows, peopled)
    notes += labels.blank_origins(study, place_labels.moves(rows), blanks, where.name)
    rows = place_labels.with_unknowns(study, rows, blanks, where)
    spelling = places.spellings(pd.concat([rows[role] for role in ROLES]).dropna())
    rows = _renamed(rows, spelling, ROLES)
    published = places_in(rows)
    people = None
    if people_files:
        people = _frame(study, people_files, ("place",), traits, notes)
        people = _spelt_as(people, published, ("place",))

    named = set(map(key, study.aggregate_places))
    rows = without_places(rows, {name for name in published if key(name) in named})
    if rows.empty:
        raise InputError(study.name, "aggregate_places leaves no rows", "List only sums of others")
    with_totals, doubted = aggregates.without_aggregates(study, rows, people, notes)
    rows = without_totals(with_totals, ROLES, notes)
    totals = set(published) - set(places_in(rows))
    _refuse_total_as_target(study, totals, where)
    summed = list(summed_columns.summed_columns(study, rows, with_totals, ROLES))
    rows = place_labels.with_stayers(study, rows, where)

    empty = place_labels.emptied(study, files, rows, people_files, people)
    empty_places = [name for name in places_in(rows) if fold(name) in empty]
    geography, group_of, ignored = _grouping(study, rows, written, empty_places, notes)
    names = places.checked(set(group_of.values()) - set(ignored), where)

    rows = rows if people is None else ages.within_population(study, rows, people)
    rows["age_years"] = age_widths(study, rows)
    ages.require_ages(study, rows)
    rows["is_open"] = ages.with_open_end(study, rows)
    interval = settle_interval(study, where.name, rows, notes)
    rows["age_years"] = with_open_group(study, rows, interval)
    grouped = _renamed(rows, group_of, ROLES)
    members = {name: group for name, group in group_of.items() if group in names}
    if people is None:
        place_labels.require_both_roles(grouped, names, where)
        ages.require_stayers(study, rows[rows.origin.isin(members)], "origin")
    else:
        ages.require_stayers(study, people[people.place.isin(members)], "place")
        people, more = at_risk(study, people, grouped, members, people_files[0].path, notes)
        summed += more
        notes += aggregates.doubts(study, rows, doubted, ignored)
        # Stayers are then the population less the movers, so their sample size is unknown.
        grouped = grouped.drop(columns=_SAMPLE_SIZES, errors="ignore")
    outside = [name for name in group_of if name not in members]
    notes += place_labels.doubts(study, rows, outside, interval, where)
    notes += [
        *summed_columns.questions(study, summed),
        *_doubts_about_ages(study, where, rows, interval),
    ]

    # The people whom `where` leaves out go to SQL too, which counts them in sample_audit.
    if people is None:
        rest = _rest(study, files, ROLES, traits, published, blanks)
        grouped = pd.concat([grouped, *(without_places(each, totals) for each in rest)])
    else:
        for each in _rest(study, people_files, ("place",), traits, published, blanks):
            is_used = each.place.isin(members) & each.year.isin(rows.year) & each.age.notna()
            people = pd.concat([people, _renamed(each[is_used], members, ("place",))])
    if geography:
        grouped = _born_in_groups(study, grouped, traits, group_of)
        people = people if people is None else _born_in_groups(study, people, traits, group_of)
    paths = [file.path for file in files + people_files]
    by_file = summed_columns.by_file(summed)
    codes = geography.codes if geography else _codes(rows)
    return Counts(
        grouped, people, paths, names, ignored, traits, interval, by_file, geography, codes
    )


def _codes(rows: pd.DataFrame) -> dict[str, str]:
    """From a column that gives every origin, or every destination, a code of its own."""
    for name, role in product((name for name in rows if name.startswith(OTHER)), ROLES):
        pairs = rows[[role, name]].dropna().drop_duplicates()
        codes = official_codes(pairs[role], pairs[name])
        if len(codes) == len(pairs) > 1:
            return codes
    return {}


def _traits(study: Study, files: list[CountFile], people: list[CountFile]) -> list[str]:
    groupings = study.by if "by" in study.given else ()
    held = [name for name in BIRTHPLACE if not people and all(name in f.whole for f in files)]
    partial = dict(study.where).keys() - shared_filters(study, files + people)
    # Races are kept apart, since each has its own life table.
    races = [cells_of(each, "race") for each in (files, people) if _all_have(each, "race")]
    has_races = len(races) == 1 + bool(people) and races[0] == races[-1]
    traits = study.traits(groupings, *held[:1], "race" if has_races else None)
    return [trait for trait in traits if trait not in partial]


def _all_have(files: list[CountFile], column: str) -> bool:
    return bool(files) and all(column in file.whole for file in files)


def _frame(
    study: Study,
    files: list[CountFile],
    roles: tuple[str, ...],
    traits: list[str],
    notes: list[Note],
) -> pd.DataFrame:
    past = past_age(study)
    frames = [frame_of(f.kept, f.year, roles, traits, notes, past) for f in files if len(f.kept)]
    return pd.concat(frames, ignore_index=True)


def _renamed(rows: pd.DataFrame, names: dict[str, str], roles: tuple[str, ...]) -> pd.DataFrame:
    return rows.assign(**{role: rows[role].map(names) for role in roles})


def _spelt_as(rows: pd.DataFrame, names: list[str], roles: tuple[str, ...]) -> pd.DataFrame:
    find = places.finder(names)
    written = {name for role in roles for name in rows[role].dropna().unique()}
    return _renamed(rows, {name: find(name) or name for name in written}, roles)


def _refuse_total_as_target(study: Study, totals: set[str], where: Path) -> None:
    for name in totals if "geography" not in study.given else ():
        if fold(name) in map(fold, study.target):
            cause = f"the target '{name}' only adds up other places"
            raise InputError(where, cause, "List those places as the target")


def _grouping(
    study: Study, rows: pd.DataFrame, written: set[str], empty: list[str], notes: list[Note]
) -> tuple[Geography | None, dict[str, str], list[str]]:
    """The geography, the study's place for each place in the files, and the places to ignore.

    A place is ignored if `ignore_places` lists it, or if `where` has left it `empty`.
    """
    names = places_in(rows)
    unwanted = list(filter(None, map(places.finder(names), study.ignore_places)))
    lived_in = set(rows.origin.dropna()) & set(rows.destination.dropna())
    geography, group_of = grouping(study, names, {*unwanted, *empty}, lived_in, notes)
    if left_out := [name for name in empty if name not in unwanted]:
        notes.append(Note("emptied_places", places=listed(left_out)))
    known = [*sorted(written - {""}), *sorted(group_of.values())]
    ignored = [name for name in places.ignored(study, known) if name in group_of.values()]
    # A group of places counts as empty only if all its members are.
    lived_in = {group for name, group in group_of.items() if name not in empty}
    emptied = [group_of[name] for name in empty if group_of[name] not in lived_in]
    return geography, group_of, list(dict.fromkeys(ignored + emptied))


def _born_in_groups(
    study: Study, rows: pd.DataFrame, traits: list[str], group_of: dict[str, str]
) -> pd.DataFrame:
    """A place of birth is grouped as a place of residence is, unless `where` picks some."""
    born = [trait in BIRTHPLACE and trait not in dict(study.where) for trait in traits]
    if not any(born):
        return rows
    groups = {key(name): group for name, group in group_of.items()}
    grouped = {
        values: tuple(
            groups.get(key(value), value) if value and is_place else value
            for value, is_place in zip(values, born, strict=True)
        )
        for values in set(rows.traits)
    }
    return rows.assign(traits=[grouped[values] for values in rows.traits])


def _rest(
    study: Study,
    files: list[CountFile],
    roles: tuple[str, ...],
    traits: list[str],
    names: list[str],
    blanks: set[str],
) -> Iterator[pd.DataFrame]:
    """The rows that `where` leaves out. A file's are skipped if they cannot be read as counts."""
    for file in (file for file in files if len(file.rest)):
        with suppress(InputError):
            rows = frame_of(file.rest, file.year, roles, traits, [])
            if roles == ROLES:
                rows = place_labels.with_unknowns(study, rows, blanks, file.path)
            rows = without_totals(_spelt_as(rows, names, roles), roles, []).assign(age_years=1)
            yield place_labels.with_stayers(study, rows, file.path) if roles == ROLES else rows


def _doubts_about_ages(
    study: Study, where: Path, rows: pd.DataFrame, interval: int
) -> Iterator[Note]:
    if "flows_age" in study.given:
        return
    if study.age_at == "census":
        yield Note("shifted_flows", file_name=where.name, interval=interval)
    # A census asks the youngest nothing, and may list them under no origin or with counts of 0.
    is_unasked = rows.origin.isna().any() and not study.population
    asked = rows[rows.origin.notna() & (rows.persons > 0)]
    youngest = int((asked if is_unasked and len(asked) else rows).age.min())
    if youngest == interval or (youngest > 0 and OTHER + "subgroup" in rows):
        yield Note("census_like_ages", file_name=where.name, youngest=youngest)
