"""Every life table in a file, with its ages checked."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from sojourn import limits
from sojourn.core import Floats
from sojourn.errors import InputError, Note
from sojourn.readers.ages import AgeLabel, parse_age
from sojourn.readers.grids import Grid, read_grids
from sojourn.readers.life_table_labels import race_in, sex_in, years_in
from sojourn.readers.life_table_layout import Layout, find_layout, is_number
from sojourn.readers.streams import Source
from sojourn.readers.tables import Table


@dataclass(frozen=True)
class Label:
    """What the file says of a table; None where it says nothing."""

    years: tuple[int, int] | None = None
    sex: str | None = None
    race: str | None = None
    place: str | None = None

    def updated(self, text: str) -> "Label":
        return Label(
            years_in(text) or self.years, sex_in(text) or self.sex, race_in(text) or self.race
        )


@dataclass(frozen=True)
class LifeTable:
    label: Label
    ages: np.ndarray
    widths: np.ndarray
    qx: Floats
    ex: Floats  # NaN where the file gives none


def read_life_table_file(source: Source) -> tuple[list[LifeTable], list[Note]]:
    tables: list[LifeTable] = []
    grids = read_grids(source)
    for grid in grids:
        if layout := find_layout(grid):
            found = [
                t
                for nth in range(len(layout.columns["qx"]))
                for t in _tables(source, grid, layout, nth)
            ]
            # A working sheet may repeat the published one, without its title.
            tables = [t for t in tables if not any(_repeats(t, other) for other in found)]
            tables += [t for t in found if not any(_repeats(t, other) for other in tables)]
    if not tables:
        raise InputError(
            source,
            "it has no death probabilities by age",
            "Use a life table with a qx column; death rates and life expectancies alone will not "
            "do",
        )
    return tables, [note for grid in grids for note in grid.notes]


def _repeats(table: LifeTable, other: LifeTable) -> bool:
    return (
        table.label in (Label(), other.label)
        and len(table.qx) == len(other.qx)
        and np.allclose(table.qx, other.qx, rtol=0, atol=1e-6)
    )


def _tables(source: Source, grid: Grid, layout: Layout, nth: int) -> list[LifeTable]:
    """The tables in the nth qx column: one for each label that its rows have."""
    side_by_side = len(layout.columns["qx"])
    at = {
        role: found[nth] if role in ("qx", "lx", "tx", "ex") else found[0]
        for role, found in layout.columns.items()
        if found and (len(found) >= side_by_side or role not in ("lx", "tx", "ex"))
    }
    titled = Label().updated(layout.title)
    if side_by_side > 1:
        heading = layout.headings[at["qx"]].replace("qx", " ")
        titled = replace(titled, sex=sex_in(heading) or "both")

    cells: dict[str, list[str]] = {role: [] for role in at}
    lines: list[int] = []
    groups: dict[Label, list[int]] = defaultdict(list)
    for line, row in enumerate(grid.rows[layout.first_row :], layout.first_row + 1):
        values = {role: row[column] if column < len(row) else "" for role, column in at.items()}
        if not (is_number(values["qx"]) or (parse_age(values["age"]) and sum(map(bool, row)) > 1)):
            titled = titled.updated(" ".join(row).strip())  # the title of a table further down
            continue
        groups[_label(titled, values, f"{source}, line {line}")].append(len(lines))
        lines.append(line)
        for role, value in values.items():
            cells[role].append(value)

    table = Table(source, cells, lines, grid.decimal_mark, [])
    labels = [parse_age(cell) for cell in cells["age"]]
    table.require(
        np.array([not label or label.start > limits.OLDEST_AGE for label in labels]),
        "age",
        "Write ages as 15, 15-16 or 100+",
    )
    ages = [label for label in labels if label]
    _mend_misprints(table, ages, grid.notes)
    cells["qx"] = [
        "1" if age.is_open and not is_number(q.strip(".")) else q
        for age, q in zip(ages, cells["qx"], strict=True)
    ]
    qx, ex = table.numbers("qx"), _expectancies(table)
    table.require((qx < 0) | (qx > 1), "qx", "Give probabilities from 0 to 1, not per 1,000")

    tables = []
    for label, rows in groups.items():
        rows.sort(key=lambda row: ages[row].start)
        starts = np.array([ages[row].start for row in rows])
        tables.append(LifeTable(label, starts, _widths(table, rows, ages), qx[rows], ex[rows]))
    return tables


def _mend_misprints(table: Table, ages: list[AgeLabel], notes: list[Note]) -> None:
    """NCHS has printed 70-80 between 78-79 and 80-81. One end and both neighbours settle it."""
    for row, (before, age, after) in enumerate(zip(ages, ages[1:], ages[2:], strict=False), 1):
        slot = AgeLabel(before.start + 1, before.start + 2, False)
        is_squeezed = before.end == slot.start and after.start == slot.end
        if (
            is_squeezed
            and age != slot
            and age.end
            and (age.start == slot.start or age.end == slot.end)
        ):
            ages[row] = slot
            message = (
                f"{table.source.name}, line {table.lines[row]}: the age "
                f"'{table.columns['age'][row]}' "
                f"was taken for a misprint of {slot.start}-{slot.end}."
            )
            notes.append(Note("life_table_misprint", message))


def _label(titled: Label, values: dict[str, str], where: str) -> Label:
    label = titled
    if "year" in values:
        label = replace(label, years=years_in(values["year"]))
        if not label.years:
            raise InputError(where, f"year is '{values['year'][:40]}'", "Give a year such as 2000")
    if "sex" in values:
        label = replace(label, sex=sex_in(values["sex"] or "both"))
        if not label.sex and values["sex"] != "NA":
            raise InputError(where, f"sex is '{values['sex'][:40]}'", "Use male, female or both")
    race, place = (
        None if values.get(name) in ("", "NA") else values.get(name) for name in ("race", "place")
    )
    return replace(label, race=(race_in(race) or race.lower()) if race else label.race, place=place)


def _expectancies(table: Table) -> Floats:
    """The printed ex; or Tx / lx, where that has more digits and agrees with it."""

    def column(name: str, mark: str | None = table.decimal_mark) -> Floats:
        if name not in table:
            return np.full(len(table), np.nan)
        cells = [c if is_number(c) and c.strip(".") else "" for c in table.columns[name]]
        return replace(table, columns={name: cells}, decimal_mark=mark).numbers(name, optional=True)

    ex = column("ex")
    try:
        lx, tx = column("lx"), column("tx")
    except InputError:  # counts that kept their thousands commas when qx was given a decimal one
        lx, tx = column("lx", "."), column("tx", ".")
    table.require((ex < 0) | (ex > limits.OLDEST_AGE), "ex", "Give life expectancy in years")
    finer = tx / np.where(lx >= 500, lx, np.nan)
    return np.where(np.abs(finer - ex) <= 0.051, finer, np.where(np.isnan(ex), finer, ex))


def _widths(table: Table, rows: list[int], ages: list[AgeLabel]) -> np.ndarray:
    """The years that each row covers, once it is sure that they leave no gap."""
    labels = [ages[row] for row in rows]
    steps = np.diff([label.start for label in labels])
    if not len(steps):
        raise table.error(rows[0], "this row is the only one of its table", "Give every age")
    # 15-19 and 15-20 both mean five years; a table's rows show which way it is written.
    printed = [label.end - label.start if label.end else None for label in labels]
    inclusive = int(
        np.median([s - p for s, p in zip(steps, printed, strict=False) if p] or [0]) >= 1
    )
    usual = 5 if np.median(steps) >= 5 else 1

    widths = []
    for label, span in zip(labels, printed, strict=True):
        infancy = {0: 1, 1: 4}.get(label.start) if usual == 5 and 1 in steps[:1] else None
        is_under_one = (label.start, label.end) == (0, 1)
        widths.append(
            1 if label.is_open or is_under_one else span + inclusive if span else infancy or usual
        )
    for row, label, width, step in zip(rows[1:], labels, widths, steps, strict=False):
        if step == 0:
            raise table.error(
                row,
                f"age {label.start} appears twice",
                "Keep one table, or add a year, sex, race or place column",
            )
        if step != width:
            raise table.error(
                row,
                f"the ages have a gap or an overlap: {label.start + width} should follow "
                f"{label.start}",
                "Give every age once",
            )
    return np.array(widths)
