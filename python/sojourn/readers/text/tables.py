"""A small table with named columns, whose errors name the line."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise

import numpy as np
import pyarrow as pa

from sojourn.errors import InputError, Note, if_misread, listed
from sojourn.readers.text.advice import as_pairs, as_recode
from sojourn.readers.text.grids import Grid, column_key, read_grids
from sojourn.readers.text.marks import BLANK
from sojourn.readers.text.numbers import AMBIGUOUS_FIX, NotANumber, to_numbers
from sojourn.readers.text.streams import Source

HEADER_WITHIN = 50  # lines


@dataclass(frozen=True)
class Table:
    source: Source
    columns: dict[str, list[str]]
    lines: list[int]
    decimal_mark: str | None
    notes: list[Note]
    headings: dict[str, str] = field(default_factory=dict)  # each column's, as printed
    title: str = ""  # the text above the header

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, row: int, cause: str, fix: str) -> InputError:
        line = self.lines[row]  # 0 for a label that stands for many records
        return InputError(f"{self.source}, line {line}" if line else self.source, cause, fix)

    def require(self, wrong: np.ndarray, name: str, fix: str) -> None:
        """Refuse the first row at which `wrong` holds, quoting its value."""
        if wrong.any():
            row = int(wrong.argmax())
            value = self.columns[name][row]
            raise self.error(row, f"{name} is '{value[:60]}'" if value else f"{name} is blank", fix)

    def require_read(self, name: str, guesses: Mapping[str, str], forms: str) -> None:
        """Refuses the labels that have a guess, and shows how to recode them."""
        if guesses:
            wrong = np.array([cell in guesses for cell in self.columns[name]])
            block = as_recode(name, {label or BLANK: guess for label, guess in guesses.items()})
            self.require(wrong, name, f"Say what each such label means ({forms}): {block}")

    def texts(self, name: str) -> list[str]:
        values = self.columns[name]
        self.require(np.array([not value for value in values]), name, "Fill in every row")
        return values

    def numbers(self, name: str, optional: bool = False) -> np.ndarray:
        """NaN marks a blank in an optional column."""
        try:
            parsed = to_numbers(pa.array(self.columns[name], pa.string()), self.decimal_mark)
        except NotANumber as bad:
            cause = "could be read as two different numbers" if bad.ambiguous else "is not a number"
            fix = (
                AMBIGUOUS_FIX if bad.ambiguous else "Correct it, or delete the row if it is no data"
            )
            raise self.error(bad.row, f"{name} '{bad.value[:60]}' {cause}", fix) from None
        values: np.ndarray = parsed.to_numpy(zero_copy_only=False)
        if not optional:
            self.require(np.isnan(values), name, "Give a number in every row")
        return values

    def only(self, keep: Sequence[bool] | np.ndarray) -> "Table":
        return self.take(np.flatnonzero(keep).tolist())

    def take(self, rows: list[int]) -> "Table":
        columns = {name: [cells[row] for row in rows] for name, cells in self.columns.items()}
        return replace(self, columns=columns, lines=[self.lines[row] for row in rows])


def read_table(
    source: Source, *headers: Sequence[str], headings: Mapping[str, str] | None = None
) -> Table:
    """The table with the first such list of columns. `headings` has their other names."""
    keys = {name: column_key(heading) for name, heading in (headings or {}).items()}
    choices = [each for names in headers for each in ([keys.get(n, n) for n in names], names)]
    grids, required = read_grids(source), choices[0]
    for tables in filter(None, (_find_tables(source, grids, names) for names in choices)):
        return renamed(_joined(tables) if len(tables) > 1 else tables.popitem()[1], keys)
    candidates = [row for grid in grids for row in grid.rows[:HEADER_WITHIN]] or [[]]
    nearest = max(candidates, key=lambda row: len(set(required) & set(map(column_key, row))))
    missing = [name for name in required if name not in map(column_key, nearest)]
    raise InputError(
        source,
        f"no column named {listed(missing)} (found: {listed(cell[:30] for cell in nearest)})",
        f"Give it a header row with {listed(required)}. {if_misread(grids[0].notes)}".strip(". "),
    )


def renamed(table: Table, headings: Mapping[str, str]) -> Table:
    """`headings` maps new names to old. A column that already has a new name gains a `_`."""
    names = {column_key(old): new for new, old in headings.items() if column_key(old) in table}
    new = {
        key: names.get(key) or (f"{key}_" if key in names.values() else key)
        for key in table.columns
    }
    return replace(
        table,
        columns={new[key]: cells for key, cells in table.columns.items()},
        headings={new[key]: text for key, text in table.headings.items() if key in new},
    )


def _joined(sheets: dict[str, Table]) -> Table:
    """A sheet for each year, which its name or a column gives, makes one table."""
    first, *others = tables = [
        table
        if "year" in table or not (years := re.findall(r"\b[12]\d{3}(?:-\d\d+)?\b", name))
        else replace(table, columns={"year": years[:1] * len(table), **table.columns})
        for name, table in sheets.items()
    ]
    is_alike = all(table.columns.keys() == first.columns.keys() for table in others)

    def tells_them_apart(name: str) -> bool:
        held = [cell for table in tables for cell in set(table.columns[name])]
        is_year = all(re.search(r"(?<!\d)(19|20)\d\d(?!\d)", cell) for cell in held)
        return is_year and len(held) == len(set(held))

    if not (is_alike and any(map(tells_them_apart, first.columns))):
        block = as_pairs("", {"path": first.source.path.name, "sheet": next(iter(sheets))})
        raise InputError(
            first.source,
            f"several sheets have these columns ({listed(sheets)})",
            f"List each that you need, as in {block.removeprefix(': ')}",
        )
    columns = {n: [cell for table in tables for cell in table.columns[n]] for n in first.columns}
    return replace(first, columns=columns, lines=[line for each in tables for line in each.lines])


def _find_tables(source: Source, grids: list[Grid], required: Sequence[str]) -> dict[str, Table]:
    tables = {}
    for grid in grids:
        top = grid.rows[:HEADER_WITHIN]
        for above, row in pairwise(top):
            # A pivot table heads its counts a row above its labels.
            labels = sum(map(bool, row))
            if labels > 1 and all(row[:labels]) and not any(above[: labels - 1]):
                is_words = all(cell.lower() != cell.upper() for cell in row[:labels])
                row[labels:] = above[labels:] if is_words and any(above[labels:]) else row[labels:]
        found = [at for at, row in enumerate(top) if set(required) <= set(map(column_key, row))]
        if not required:  # the header is then the row with the most words
            found.sort(key=lambda at: -sum(cell.lower() != cell.upper() for cell in top[at]))
        if found:
            tables[grid.name] = _table_below(source, grid, found[0])
    return tables


def _table_below(source: Source, grid: Grid, header_row: int) -> Table:
    heading = grid.rows[header_row]
    names = [column_key(cell) for cell in heading]
    repeated = [name for name, times in Counter(names).items() if name and times > 1]
    if repeated:
        raise InputError(source, f"two columns are named {repeated[0]}", "Rename or delete one")
    for (top, left), (bottom, right) in grid.merged:
        for row in grid.rows[top + 1 : bottom + 1] if top > header_row and left == right else ():
            row[left] = grid.rows[top][left]
    body = [
        (line, row)
        for line, row in enumerate(grid.rows[header_row + 1 :], header_row + 2)
        if any(row)
        and row != heading
        and not (row[0].startswith("#") and names[0] in ("year", "age"))
    ]
    body = _without_notes(body, len(names)) if len(names) > 2 else body
    if not body:
        raise InputError(source, "there are no rows under the header", "Add the data")
    if all(len(row) == len(names) + 1 and row[-1] for _, row in body):
        names.insert(0, "")  # R's write.table gives the row names no heading
    for line, row in body:
        if any(row[len(names) :]):
            raise InputError(
                f"{source}, line {line}",
                "this row has more cells than the header",
                "Put quotes round any value that contains the delimiter",
            )
    columns = {
        name: [row[index] if index < len(row) else "" for _, row in body]
        for index, name in enumerate(names)
        if name
    }
    for name, cells in columns.items():
        if not (filled := _written_once(cells)):
            break
        columns[name] = filled
    lines, printed = [line for line, _ in body], {column_key(c): c for c in heading if c}
    title = " ".join(chain.from_iterable(grid.rows[: max(header_row - 1, 0)]))
    return Table(source, columns, lines, grid.decimal_mark, grid.notes, printed, title)


def _written_once(cells: list[str]) -> list[str] | None:
    """Fills in a column whose labels each head a block of rows, if all blocks are of one size."""
    labels = list(filter(None, cells))
    size = len(cells) // max(len(labels), 1)
    is_regular = labels and cells[::size] == labels and size * len(labels) == len(cells)
    return [label for label in labels for _ in range(size)] if is_regular else None


def _without_notes(body: list[tuple[int, list[str]]], width: int) -> list[tuple[int, list[str]]]:
    """Numbered notes count only after a gap or a note, since they could be rows that were cut."""
    end = len(body)
    for at in reversed(range(end)):
        line, row = body[at]
        filled = list(filter(None, row))
        is_numbered = len(filled) < width and len(filled) > 1 and filled[1].count(" ") > 1
        if not (_is_footnote(row) or (is_numbered and _is_footnote(filled[1:]))):
            break
        if _is_footnote(row) or (at and body[at - 1][0] < line - 1):
            end = at
    return body[:end]


def _is_footnote(row: list[str]) -> bool:
    """Whether a row is a footnote: it has words, and no cell that is only a number."""
    filled = [cell for cell in row if cell]
    return not any(re.fullmatch(r"[\d.,+\-\s]+", cell) for cell in filled) and (
        len(filled) == 1 or " " in filled[0]
    )
