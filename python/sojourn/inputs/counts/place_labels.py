"""Origins and destinations in `flows` that are not places, such as "did not move"."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from sojourn.errors import InputError, Note, suggest
from sojourn.inputs.counts.count_tables import ROLES, CountFile, cells_of
from sojourn.inputs.places import labels
from sojourn.inputs.places.places import fold
from sojourn.readers.text import marks
from sojourn.readers.text.advice import as_list, as_recode
from sojourn.study.settings import Study


def check_settings(
    study: Study, in_flows: set[str], in_population: set[str], notes: list[Note]
) -> None:
    """A sum that is left in would count people twice, so that setting must match."""
    notes += labels.unmatched(study, in_flows)
    written = in_flows | in_population
    for name in (name for name in study.aggregate_places if not labels.named([name], written)):
        cause = f"aggregate_places has '{name}', which is no place"
        raise InputError(study.name, cause, suggest(name, sorted(filter(None, written))))


def moves(rows: pd.DataFrame) -> labels.Moves:
    return rows.groupby(list(ROLES)).persons.sum().to_dict()


def empty_labels(study: Study, rows: pd.DataFrame, in_population: set[str]) -> set[str]:
    """The labels that stand for an empty cell. One that has a population is a place."""
    return labels.blanks(study, moves(rows)) - (in_population - {""})


def _listed(names: pd.Series, setting: tuple[str, ...]) -> pd.Series:
    return names.isin(labels.named(setting, names.dropna().unique()))


def with_unknowns(study: Study, rows: pd.DataFrame, empty: set[str], where: Path) -> pd.DataFrame:
    """Unknown places become NULL."""
    for role in ROLES:
        written = set(rows[role].unique())
        unknown = rows[role].isin(labels.unknown(study, written, empty))
        if (blank := unknown & (rows[role] == "")).mean() >= 0.5:
            raise InputError(
                f"{where}, line {rows.line[blank].iloc[0]}",
                f"{role} is blank, as it is in {blank.mean():.0%} of the rows",
                "Fill in every row; a blank counts as unknown, not as the place above it. If they "
                "are those who did not move, set did_not_move: [blank]",
            )
        is_empty = rows[role].isin(empty - labels.named(study.did_not_move, written - {""}))
        rows = rows.assign(**{role: rows[role].mask(is_empty, marks.BLANK).mask(unknown)})
    return rows


def with_stayers(study: Study, rows: pd.DataFrame, where: Path) -> pd.DataFrame:
    """Replaces the label of non-movers with the place in the row's other column."""
    came, went = (_listed(rows[role], study.did_not_move) for role in ROLES)
    if (lived_in := rows.origin[came & went & (rows.persons > 0)]).size:
        raise InputError(where, f"people live in {lived_in.iloc[0]}", "Take it off did_not_move")
    return rows.assign(
        origin=rows.origin.mask(came, rows.destination),
        destination=rows.destination.mask(went, rows.origin),
    )[~(came & went)]


def emptied(
    study: Study,
    files: list[CountFile],
    rows: pd.DataFrame,
    people_files: list[CountFile],
    people: pd.DataFrame | None,
) -> set[str]:
    """The folded names of the places in which `where` leaves no one."""
    if not study.where:
        return set()

    def lost(among: list[CountFile], kept: pd.DataFrame, role: str) -> set[str]:
        return set(map(fold, cells_of(among, role))) - set(map(fold, kept[role].dropna().unique()))

    if people is None:
        return {name for role in ROLES for name in lost(files, rows[rows.persons > 0], role)}
    names = lost(people_files, people[people.persons > 0], "place")
    if all(trait in file.whole for file in people_files for trait, _ in study.where):
        return names  # a place may have people and no movers
    return names.union(*(lost(files, rows, role) for role in ROLES))


def _like_stayers(rows: pd.DataFrame) -> dict[str, str]:
    """Each label on one side only that holds much of the table, and its side."""
    found: dict[str, str] = {}
    for role, other in (ROLES, ROLES[::-1]):
        sizes = rows[~rows[role].isin(rows[other].dropna().unique())].groupby(role).persons.sum()
        found |= dict.fromkeys(sizes.index[sizes > labels.LIKE_STAYERS * rows.persons.sum()], role)
    return found


def what_else(names: list[str]) -> str:
    """Advice for labels that cannot be places. Each kind needs a different setting."""
    return (
        f"For those who did not move, set {as_list('did_not_move', names)}; "
        f"for a sum of other places, {as_list('aggregate_places', names)}; "
        f"for somewhere outside the study, such as abroad, {as_list('ignore_places', names)}"
    )


def _guess(rows: pd.DataFrame, name: str, role: str, places: set[str]) -> str:
    """Where movers' places go by other names, each is the one place that it has no movers with."""
    other = ROLES[role == ROLES[0]]
    sizes = rows[rows[role] == name].groupby(other).persons.sum()
    unmet = [place for place in sorted(places) if not sizes.get(place)]
    is_renamed = len(set(rows[role].dropna().unique()) - places) >= len(places) > 1
    return unmet[0] if is_renamed and len(unmet) == 1 else labels.guess(name, places)


def require_both_roles(rows: pd.DataFrame, names: list[str], where: Path) -> None:
    for role, other in (ROLES, ROLES[::-1]):
        seen = set(rows[other].dropna().unique())
        if lonely := [name for name in names if name not in seen]:
            large = [name for name in lonely if name in _like_stayers(rows)]
            guesses = {name: _guess(rows, name, role, seen) for name in lonely}
            lines = {} if large else labels.likely_lines(role, guesses)
            if not (large or lines or rows.persons[rows.origin == rows.destination].any()):
                continue  # a table of movers may lack a stream. SQL asks for its population
            fix = (
                f"If they are other names for places, set {as_recode(role, guesses)}. "
                f"{what_else(lonely)}"
            )
            if large:
                fix = (
                    "It holds over a quarter of everyone. If they are those who did not move, "
                    f"set {as_list('did_not_move', large)}"
                )
            name = (large or lonely)[0]
            raise InputError(
                where, f"the {role} '{name}' never appears under {other}", fix, **lines
            )


def doubts(
    study: Study, rows: pd.DataFrame, ignored: list[str], interval: int, where: Path
) -> Iterator[Note]:
    """Signs that stayers are missing from the flows, unless `population` supplies them."""
    for name, role in _like_stayers(rows).items():
        if name in ignored and not (study.population and role == "origin"):
            setting = as_list("did_not_move", [*study.did_not_move, name])
            yield Note("ignored_stayers", file_name=where.name, label=name, setting=setting)
    if study.population:
        return
    places = (set(rows.origin.dropna()) & set(rows.destination.dropna())) - set(ignored)
    known = rows[rows.origin.isin(places) & rows.destination.isin(places)]
    moved = known.persons.where(known.origin != known.destination, 0)
    shares = moved.groupby(known.year).sum() / known.groupby("year").persons.sum()
    if shares.max() == 1 and "geography" in study.given:  # grouping would make stayers of some
        raise InputError(where, f"everyone in {shares.idxmax()} is a mover", "Set population")
    if shares.max() > (0.2 if interval == 1 else 0.5):
        sign = f"{shares.max():.0%} of people changed place"
        yield Note("local_moves", file_name=where.name, year=shares.idxmax(), sign=sign)
    elif not study.where and _has_the_ages_of_movers(
        known[known.year == (last := known.year.max())]
    ):
        sign = "it has over twice as many people in their twenties as in their teens or fifties"
        yield Note("local_moves", file_name=where.name, year=last, sign=sign)


def _has_the_ages_of_movers(rows: pd.DataFrame) -> bool:
    """Moving peaks in the twenties, far more sharply than a population does."""
    each_year = rows.persons / rows.age_years
    teens, twenties, fifties = (
        each_year[(rows.age <= age) & (age < rows.age + rows.age_years)].sum()
        for age in (12, 24, 55)
    )
    return bool(min(teens, fifties) > 0 and twenties > 2 * max(teens, fifties))
