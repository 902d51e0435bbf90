"""The tables that stand side by side on a sheet, and what their headings say of each."""

import re
from collections import Counter
from dataclasses import dataclass

from sojourn.readers.life_tables.content import is_period
from sojourn.readers.life_tables.labels import sex_in_any_language, years_in
from sojourn.readers.life_tables.layout import Layout, by_heading
from sojourn.readers.life_tables.sheets import Sheet


@dataclass(frozen=True)
class Series:
    columns: dict[str, list[int]]  # by measure: one, or one for each age
    years: tuple[int, int] | None = None
    sex: str | None = None
    areas: tuple[str, ...] = ()  # headings that tell it from others of its year and sex


def side_by_side(sheet: Sheet, layout: Layout) -> list[Series]:
    if sheet.ages_across:
        return [Series(layout.measures)]
    wanted = layout.measures[layout.main]
    # The study may pick one column, but its neighbours are still needed to match it with its lx and
    # ex.
    peers = by_heading(sheet, layout.main)
    peers = peers if set(wanted) <= set(peers) else wanted
    over = {at: _headings(sheet, at, peers) for found in layout.measures.values() for at in found}
    over |= {at: _headings(sheet, at, peers) for at in peers}
    said = {at: (_years(cells, peers), _sex(cells, peers)) for at, cells in over.items()}

    sexes = {said[at][1] for at in peers}
    # A column beside males and females is taken for both sexes. Beside an unknown word, M is not
    # trusted: it may mean mujeres.
    unnamed = "both" if {"male", "female"} <= sexes else None
    is_sexed = unnamed or None not in sexes
    labels = {at: (said[at][0], said[at][1] or unnamed if is_sexed else None) for at in wanted}
    is_alike = len(set(labels.values())) < len(labels)
    uses = Counter(cell for at in wanted for cell in set(over[at]))

    series = []
    for at in wanted:
        columns = {layout.main: [at]}
        for name, found in layout.measures.items():
            same = [other for other in found if said[other] == said[at]]
            if name != layout.main and len(found) == len(peers):
                columns[name] = [found[peers.index(at)]]
            elif name != layout.main and same and len({said[p] for p in peers}) == len(peers):
                columns[name] = same[:1]
        own = [cell for cell in over[at] if uses[cell] < len(wanted)]
        own = [c for c in own if not (is_period(c) or (is_sexed and sex_in_any_language(c)))]
        areas = tuple(own or [f"column {at + 1}"]) if is_alike else ()
        series.append(Series(columns, *labels[at], areas))
    return series


def _headings(sheet: Sheet, at: int, peers: list[int]) -> list[str]:
    """What stands over a column, from the bottom up. A banner may be centred over its table."""
    cells = []
    for row in reversed(sheet.header):
        sexes = [cell for cell in row if _is_sex(cell)]
        left = [cell for cell in row[: at + 1] if cell]
        if row[at]:
            cells.append(row[at])
        elif at in peers and len(sexes) == len(peers) > 1:
            cells.append(sexes[peers.index(at)])
        elif left and len(peers) > 1 and len(left[-1]) < 40:
            cells.append(left[-1])
    return cells


def _is_sex(cell: str) -> bool:
    return len(cell.split()) <= 2 and not cell.isdigit() and bool(sex_in_any_language(cell))


def _sex(cells: list[str], peers: list[int]) -> str | None:
    words = [re.sub(r"n?[qle]\(?x\)?(?![a-z])|_", " ", cell).strip(" .-()") for cell in cells]
    sexes = [sex_in_any_language(word) for word in words if not word.isdigit()]
    if len(peers) == 1:  # a lone "Total" or "Persons" may be part of a heading, or a unit
        return next(
            (sex_in_any_language(w) for w in words if _is_sex(w) and "both" not in sexes), None
        )
    return next((sex for sex in sexes if sex in ("male", "female")), None) or (
        "both" if "both" in sexes else None
    )


def _years(cells: list[str], peers: list[int]) -> tuple[int, int] | None:
    dated = [cell for cell in cells if is_period(cell)] or (cells[:1] if len(peers) > 1 else [])
    return years_in(dated[0]) if dated else None
