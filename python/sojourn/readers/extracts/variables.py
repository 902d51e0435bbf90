"""The variables that Sojourn reads from an extract, and the values each can hold."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sojourn.readers.text.numbers import MISSING, NotANumber, clean, to_numbers


@dataclass(frozen=True)
class Variable:
    type: pa.DataType
    low: int = 0
    high: int = 0
    unused: range = range(0)  # codes between low and high that mean nothing


def code(high: int, low: int = 0, unused: range = range(0)) -> Variable:
    return Variable(pa.int32() if high < 2**31 else pa.int64(), low, high, unused)


WEIGHT = Variable(pa.float64())
LABEL = Variable(pa.string())
PLACE = Variable(pa.string(), high=1)  # a label, which may be NA, as Naples's and Namibia's are
PLACE_BLANKS = tuple(blank for blank in MISSING if blank.lower() != "na")
_PLACE = code(999, low=-9, unused=range(-8, 0))  # -9 in a pooled file: see another year's column
_AREA = code(99999, low=-9)

IPUMS = {
    "YEAR": code(2200, low=1850),
    "SAMPLE": code(220099),
    "DATANUM": code(99),
    "SERIAL": code(10**15),
    "PERNUM": code(9999),
    "PERWT": WEIGHT,
    "HHWT": WEIGHT,
    "SLWT": WEIGHT,
    "SLREC": code(2),
    "STATEFIP": code(99, unused=range(73, 97)),
    "GQ": code(6),
    "RELATE": code(13),
    "RELATED": code(9999),
    "SEX": code(9),
    "AGE": code(999, unused=range(141, 999)),
    "RACE": code(9),
    "RACED": code(999),
    "HISPAN": code(9),
    "HISPAND": code(999),
    "EDUC": code(99),
    "EDUCD": code(999),
    "BPL": code(999),
    "BPLD": code(99999),
    "MIGRATE5": code(9),
    "MIGRATE5D": code(99),
    "MIGPLAC5": code(999, unused=range(69, 99)),
    "MIGRATE1": code(9),
    "MIGRATE1D": code(99),
    "MIGPLAC1": code(999, unused=range(69, 99)),
    "MIGSAMP": code(2),
    "PUMA": _AREA,
    "MIGPUMA1": _AREA,
}
# Under one name each. The seed pums_vintages has the names of each year.
PUMS = {
    "YEAR": code(2200, low=1996),
    "SERIALNO": LABEL,
    "SPORDER": code(99),
    "PWGTP": WEIGHT,
    "WGTP": WEIGHT,
    "ST": code(99),
    "AGEP": code(140),
    "SEX": code(9),
    "RAC1P": code(9),
    "HISP": code(99),
    "SCHL": code(99),
    "POBP": _PLACE,
    "CIT": code(5),
    "MIGSP": _PLACE,
    "RELP": code(99),
    "TYPEHUGQ": code(3),
    "PUMA": _AREA,
    "MIGPUMA": _AREA,
}
# The variables of any other census. The setting `columns` gives the file's name for each.
OWN = {
    "YEAR": code(2200, low=1600),
    "AGE": LABEL,
    "ORIGIN": PLACE,
    "DESTINATION": PLACE,
    "BIRTHPLACE": PLACE,
    "WEIGHT": WEIGHT,
    "HOUSEHOLD": LABEL,
    "PERSON": code(10**15),
    "MOVED": LABEL,
}
REPLICATE_WEIGHTS = 80
KNOWN = {"ipums": IPUMS, "pums": PUMS}
# The Bureau's dictionary prints a blank as b's, and tidycensus writes them out.
_DICTIONARY_BLANKS = pa.array([b * width for b in "bB" for width in range(1, 10)])


def known_among(names: list[str]) -> tuple[int, int]:
    """Ranks a row as a header: by how many known variables it names, then by its words."""
    known = len(set(names) & {*IPUMS, *PUMS})
    return known * (known > 1), sum(any(map(str.isalpha, name)) for name in names)


class OutOfRange(NotANumber):
    """A number that the variable cannot hold."""


def conform(column: pa.Array, variable: Variable, decimal_mark: str | None = ".") -> pa.Array:
    """A column of any stored type, as the variable's type."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    is_number = pa.types.is_integer(column.type) or pa.types.is_floating(column.type)
    if variable.type == pa.string():
        return _labels(column, PLACE_BLANKS if variable == PLACE else MISSING)
    if not is_number:
        text = column.cast(pa.string())
        try:
            column = to_numbers(text, decimal_mark)
        except NotANumber:
            is_blank = pc.is_in(pc.ascii_trim_whitespace(text), _DICTIONARY_BLANKS)
            column = to_numbers(pc.if_else(is_blank, None, text), decimal_mark)
    if pa.types.is_floating(column.type) and pc.any(pc.is_nan(column)).as_py():
        column = pc.if_else(pc.is_nan(column), pa.scalar(None, column.type), column)
    if variable is WEIGHT:
        if column.type == pa.float32():  # by way of its shortest decimal: 12.3, not 12.30000019
            column = column.cast(pa.string())
        return column.cast(pa.float64(), safe=False)

    values = (column.fill_null(pc.min(column)) if column.null_count else column).to_numpy(False)
    if column.null_count < len(column):
        whole = values.dtype.kind != "f" or (values % 1 == 0).all()
        gap = variable.unused
        lowest, highest = values.min(), values.max()
        may_be_unused = gap and highest >= gap.start
        unused = (values >= gap.start) & (values < gap.stop) if may_be_unused else np.False_
        if unused.any() or not (whole and variable.low <= lowest and highest <= variable.high):
            wrong = (values < variable.low) | (values > variable.high) | (values % 1 != 0) | unused
            row = int(np.argmax(wrong))
            raise OutOfRange(row, f"{values[row]:.15g}")
    return column if column.type == variable.type else column.cast(variable.type)


def _labels(column: pa.Array, blanks: tuple[str, ...]) -> pa.Array:
    """Text in which 7, 07 and 7.0 are one label, whatever format they came in."""
    if pa.types.is_integer(column.type):
        return column.cast(pa.string())
    if pa.types.is_floating(column.type):
        with suppress(pa.ArrowInvalid):  # as text, a long id would be in scientific notation
            return column.cast(pa.int64()).cast(pa.string())
    text = clean(column.cast(pa.string()), blanks)
    if pc.all(pc.and_not(pc.ascii_is_alnum(text), pc.starts_with(text, "0"))).as_py():
        return text
    coded = text.dictionary_encode()
    text = pc.replace_substring_regex(coded.dictionary, r"^(-?)0*(\d+)(?:[.,]0+)?$", r"\1\2")
    return text.take(coded.indices)
