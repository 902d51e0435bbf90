"""Finds places that hold other places: by their people at each age, and then by their moves."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from sojourn.core import Floats
from sojourn.errors import Note
from sojourn.inputs.counts.count_files import totals_note
from sojourn.inputs.counts.count_tables import ROLES
from sojourn.inputs.counts.totals import ROUNDING, SLACK
from sojourn.inputs.places.places import fold
from sojourn.readers import limits
from sojourn.readers.text.advice import as_list
from sojourn.study.settings import Study

MISFIT = 0.05  # the share of a place's moves that may differ from those of its members
VARIETY = 5  # with fewer different counts than this, a sum may be chance


def places_in(flows: pd.DataFrame) -> list[str]:
    return sorted({name for role in ROLES for name in flows[role].dropna().unique()})


def without_places(flows: pd.DataFrame, names: set[str]) -> pd.DataFrame:
    return flows[~(flows.origin.isin(names) | flows.destination.isin(names))]


def without_aggregates(
    study: Study, flows: pd.DataFrame, people: pd.DataFrame | None, notes: list[Note]
) -> tuple[pd.DataFrame, set[str]]:
    """Drops the places that add up others.

    It also returns the doubtful ones: their population is a sum of others', but their moves are
    not.
    """
    found, doubted = set[str](), set[str]()
    ignored, targets = set(map(fold, study.ignore_places)), set(map(fold, study.target))
    for column in ("place", *ROLES)[people is None :]:
        names = places_in(flows)
        if not 3 <= len(names) <= 2 * limits.PLACES:
            break
        moves = _crossed(flows, ["origin"], "destination", names).reindex(names, fill_value=0)
        table = people if column == "place" and people is not None else flows
        counts = _crossed(table, ["year", "age_label"], column, names).to_numpy(float)
        matrix = moves.to_numpy(float)
        # A place is tested as a sum of those before it, so the smallest come first (lexsort's last
        # key leads). The other keys choose which to keep of a place and its only member.
        partners = np.count_nonzero(matrix + matrix.T, axis=0)
        order = np.lexsort(
            np.array(
                [
                    -np.arange(len(names)),
                    [fold(name) not in targets for name in names],
                    -partners,
                    [fold(name) in ignored for name in names],
                    counts.sum(axis=0).round(3),
                ]
            )
        )
        sums = dict(_sums(counts, matrix, order, is_population=column == "place"))
        held = {at for at in sums if _moves_agree(matrix, at, sums)}
        if len(names) - len(held) > 1:
            found |= {names[at] for at in held}
            flows = without_places(flows, found)
        if column == "place":
            doubted = {names[at] for at in sums if len(sums[at]) > 1 or fold(names[at]) in ignored}
    if found:
        notes.append(totals_note(flows.file_name.iloc[0], "place", found))
    return flows, doubted


def _crossed(rows: pd.DataFrame, cells: list[str], column: str, names: list[str]) -> pd.DataFrame:
    sums = rows.groupby([*cells, column]).persons.sum().unstack(fill_value=0)
    return sums.reindex(columns=names, fill_value=0)


def _sums(
    counts: Floats, moves: Floats, order: np.ndarray, is_population: bool
) -> Iterator[tuple[int, np.ndarray]]:
    """Each place whose counts (cell, place) are those of one or more others, and those others."""
    rounding = max(ROUNDING, np.gcd.reduce(counts.astype(np.int64), axis=None))
    between = np.hstack([moves, moves.T]) * np.tile(1 - np.eye(len(moves)), 2)
    leaves: list[int] = []
    for place in order[np.count_nonzero(counts, axis=0)[order] > 0]:
        whole, own = counts[:, place], between[place]
        smaller = np.array(leaves if len(set(whole)) >= VARIETY else [], int)
        smaller = smaller[(counts[:, smaller] <= whole[:, None] + 2 * rounding).all(axis=0)]
        # A member cannot exchange more movers with a third place than the place that holds it does.
        # A 0 for the holder proves nothing, since that stream may be unpublished.
        fits = (between[smaller] <= (1 + MISFIT) * own + ROUNDING) | (own == 0)
        choices = [smaller[fits.all(axis=1)], *[smaller] * is_population]
        for parts in (parts for among in choices for parts in _guesses(counts, whole, among)):
            gap = np.abs(whole - counts[:, parts].sum(axis=1))
            slack = SLACK if len(parts) > 1 else SLACK / 10
            if gap.max() <= rounding * (len(parts) + 1) and gap.sum() <= slack * whole.sum():
                yield int(place), parts
                break
        else:
            leaves.append(int(place))


def _guesses(counts: Floats, whole: Floats, among: np.ndarray) -> Iterator[np.ndarray]:
    """Which of the places `among` might add up to the whole."""
    parts = counts[:, among]
    if parts.sum() < (1 - SLACK) * whole.sum():
        return
    yield among[[np.abs(parts - whole[:, None]).sum(axis=0).argmin()]]
    yield among
    if len(among) <= len(whole):
        yield among[np.linalg.lstsq(parts, whole)[0] > 0.5]
    else:  # with more places than cells, least squares needs the bound that no weight is negative
        from scipy.optimize import nnls  # slow to import, and seldom needed

        with suppress(RuntimeError):  # it may find no answer
            yield among[nnls(parts, whole)[0] > 0.5]


def _moves_agree(moves: Floats, place: int, sums: dict[int, np.ndarray]) -> bool:
    """Whether a place's moves equal the sum of its members' moves.

    Moves between the members may be counted or not.
    """
    members = sums[place]
    # Moves to and from other suspected sums are not compared. The exception is a suspect with one
    # member that exchanges movers with these members, since it may be the real place of its pair.
    is_met = moves[members].any(axis=0) | moves[:, members].any(axis=1)
    doubtful = [at for at, parts in sums.items() if len(parts) > 1 or not is_met[at]]
    outside = np.setdiff1d(np.arange(len(moves)), [place, *members, *doubtful])
    for ends, local in ((members, moves.diagonal()[members]), (outside, 0)):
        own = np.array([moves[place, ends], moves[ends, place]])
        summed = np.array([each[members][:, ends].sum(axis=0) for each in (moves, moves.T)])
        misfit = np.minimum(np.abs(own - summed), np.abs(own - summed + local))
        if misfit[own > 0].sum() > MISFIT * own.sum():
            return False
    return True


def doubts(
    study: Study, flows: pd.DataFrame, doubted: set[str], ignored: list[str]
) -> Iterator[Note]:
    """Asks about ignored places that look like sums. Their rows would be taken from the stayers."""
    arrivals = flows[flows.origin != flows.destination].groupby("destination").persons.sum()
    large = {name for name in ignored if arrivals.get(name, 0) > 0.4 * arrivals.sum()}
    if names := sorted((doubted | large) & set(places_in(flows))):
        setting = as_list("aggregate_places", [*study.aggregate_places, *names])
        yield Note("like_an_aggregate", file_name=flows.file_name.iloc[0], setting=setting)
