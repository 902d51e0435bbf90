"""Text to numbers, as R, pandas, Stata and spreadsheets in any locale write them."""

import re
from collections import Counter
from collections.abc import Iterable

import pyarrow as pa
import pyarrow.compute as pc

MISSING = (
    "",
    "NA",
    "N/A",
    "n/a",
    "na",
    "NaN",
    "nan",
    "NULL",
    "null",
    "None",
    "<NA>",
    "#N/A",
    ".",
    "\\N",
)
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_SPACES = " \u00a0\u202f\u2009'’"


class NotANumber(ValueError):
    """`row` counts from 0 in the array that was given."""

    def __init__(self, row: int, value: str, ambiguous: bool = False) -> None:
        self.row, self.value, self.ambiguous = row, value, ambiguous


def _grouped(separator: str, point: str) -> str:
    return rf"^[+-]?[1-9]\d{{0,2}}([{separator}]\d{{3}})+([{point}]\d+)?$"


def decimal_mark(cells: Iterable[str], delimiter: str) -> str | None:
    """'.' or ',', or None if nothing in the file tells whether 1,234 is over a thousand."""
    marked = Counter(cell for cell in cells if "." in cell or "," in cell)
    votes = {}
    for mark, other in ((".", ","), (",", ".")):
        fits = re.compile(rf"[+-]?\d*([{mark}]\d+)?([eE][+-]?\d+)?%?|{_grouped(other, mark)}")
        votes[mark] = sum(times for cell, times in marked.items() if fits.fullmatch(cell))
    if votes["."] != votes[","]:
        return "." if votes["."] > votes[","] else ","
    return "." if delimiter == "," else None


def mark_of_counts(cells: Iterable[str], mark: str | None) -> str | None:
    """The decimal mark of a column of counts, given that of its file.

    802 beside 92.530 shows a thousands separator: decimals would be written 802.000, or 92.53.
    """
    numbers = {cell for cell in set(cells) if re.fullmatch(r"[\d.,]*\d", cell) and cell != "0"}
    bare = set(filter(str.isdigit, numbers))
    marked = numbers - bare
    if not bare or max(map(len, bare)) > 3 or len(marked) < 10:
        return mark
    for separator, point in ((".", ","), (",", ".")):
        is_grouped = all(re.fullmatch(rf"[1-9]\d{{0,2}}([{separator}]\d{{3}})+", n) for n in marked)
        if is_grouped and (mark is None or any(n.endswith("0") for n in marked)):
            return point
    return mark


def is_count(cell: str) -> bool:
    """Whether a cell looks like a number that is not negative, in any locale."""
    return bool(re.fullmatch(r"""[="'+]*[.,]?\d[\d.,\s'’]*([eE][+-]?\d+)?"?""", cell))


def clean(cells: pa.Array, blanks: tuple[str, ...] = MISSING) -> pa.Array:
    """Trimmed text, with null for each way of writing a missing value."""
    cells = pc.utf8_trim_whitespace(cells)
    return pc.if_else(pc.is_in(cells, pa.array(blanks)), pa.scalar(None, cells.type), cells)


def to_numbers(cells: pa.Array, mark: str | None = ".") -> pa.Array:
    """float64, null where missing. Raises NotANumber for anything else that is no number."""
    for plain in (pa.int64(), pa.float64()) if mark == "." else (pa.int64(),):
        try:
            pc.cast(cells[:100], plain)  # a cast that fails is slow, for every cell that fails it
            numbers = pc.cast(pc.cast(cells, plain), pa.float64(), safe=False)
        except pa.ArrowInvalid:
            continue
        if pc.all(pc.is_finite(numbers)).as_py() is not False:
            return numbers

    original = clean(cells)
    cells = pc.replace_substring(original, "\u2212", "-")
    cells = pc.replace_substring_regex(cells, r"""^(?:="(.*)"|'(.*))$""", r"\1\2")  # Excel's text
    if mark is None:
        _refuse(pc.match_substring_regex(cells, r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"), original, True)
        mark = "," if pc.any(pc.match_substring(cells, ",")).as_py() else "."
    separators = _SPACES + ("," if mark == "." else ".")
    ungrouped = pc.replace_substring_regex(cells, f"[{separators}]", "")
    cells = pc.if_else(
        pc.match_substring_regex(cells, _grouped(separators, mark)), ungrouped, cells
    )
    if mark == ",":
        cells = pc.replace_substring(cells, ",", ".")
    percent = pc.ends_with(cells, "%")
    cells = pc.utf8_rtrim(cells, "% \u00a0")
    _refuse(pc.invert(pc.match_substring_regex(cells, _NUMBER)), original)
    numbers = pc.cast(cells, pa.float64())
    _refuse(pc.invert(pc.is_finite(numbers)), original)
    return pc.if_else(percent, pc.divide(numbers, 100.0), numbers)


def _refuse(wrong: pa.Array, cells: pa.Array, ambiguous: bool = False) -> None:
    row = pc.index(wrong, True).as_py()
    if row >= 0:
        raise NotANumber(row, cells[row].as_py(), ambiguous)


AMBIGUOUS_FIX = "Save the file with no thousands separators and a point as the decimal mark"
