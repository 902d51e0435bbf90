"""What every reader of person records provides."""

import codecs
import re
import shutil
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import reduce
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import pyarrow.compute as pc

from sojourn.errors import InputError, Note
from sojourn.readers.extracts.hierarchy import RECORD_TYPE, flatten
from sojourn.readers.extracts.variables import (
    LABEL,
    PLACE,
    PLACE_BLANKS,
    OutOfRange,
    Variable,
    conform,
)
from sojourn.readers.text.advice import as_recode
from sojourn.readers.text.folding import folded
from sojourn.readers.text.grids import column_key
from sojourn.readers.text.marks import BLANK
from sojourn.readers.text.numbers import AMBIGUOUS_FIX, MISSING, NotANumber
from sojourn.readers.text.recoding import Recode
from sojourn.readers.text.streams import Source, open_stream

# Columns by upper-case name, and the fraction of the file read so far.
Batch = tuple[pa.RecordBatch, float]
EXCEL_ROWS = 2**20


def variable_names(headings: Iterable[str]) -> list[str]:
    """In upper case, without what R and pandas add to a name that occurs twice.

    The second column of a name becomes NAME*, the third NAME**.
    """
    keys = [column_key(heading).upper() for heading in headings]
    stems = [re.sub(r"(?<=\w)(\.[XY]|_[XY]|\.\.\.\d+)$", "", key) for key in keys]
    given, of_stem, seen, names = set(keys), Counter(stems), Counter[str](), []
    for key, stem in zip(keys, stems, strict=True):
        name = stem if stem not in given and of_stem[stem] > 1 else key
        names.append(name and name + "*" * seen[name])
        seen[name] += 1
    return names


def _without_empty_rows(batch: pa.RecordBatch) -> pa.RecordBatch:
    if not all(column.null_count for column in batch.columns):
        return batch
    return batch.filter(reduce(pc.or_, map(pc.is_valid, batch.columns)))


class RecordFile(ABC):
    """Opening one reads its header only."""

    format: str
    columns: list[str]  # as `variable_names` gives them
    decimal_mark: str | None = "."
    is_synthetic = False
    range_fix = "Use the codes as IPUMS or the Census Bureau gives them, not recoded ones"

    def __init__(self, source: Source) -> None:
        self.source = source
        self.parts = [source]  # every file that the records depend on
        self.notes: list[Note] = []
        self.blanks: tuple[str, ...] = MISSING
        self.recode = Recode()  # by the file's names for its columns
        self.roles: dict[str, str] = {}  # the study's name for each column that it may recode
        self.value_labels: dict[str, dict[object, str]] = {}  # by column, then code
        self.where: dict[str, list[str]] = {}  # the labels to keep, by column
        self.is_excused = False  # whether a record that `where` drops had a cell that is no number

    def unpacked(self, encoding: str | None = None) -> Path:
        """For a library that needs a plain file, or text in UTF-8. A copy goes with this object."""
        with open_stream(self.source) as stream:
            if not (stream.is_packed or encoding):
                return self.source.path
            data = codecs.EncodedFile(stream.data, "utf-8", encoding) if encoding else stream.data
            self._folder = TemporaryDirectory(prefix="sojourn-")
            with (path := Path(self._folder.name, "extract")).open("wb") as copy:
                shutil.copyfileobj(data, copy, 2**22)
            return path

    @abstractmethod
    def stored_batches(self, names: list[str]) -> Iterator[Batch]:
        """The named columns, in whatever types the file holds them."""

    def batches(self, variables: Mapping[str, Variable]) -> Iterator[tuple[pa.Table, float]]:
        """Person records with the variables' types, and the fraction of the file read."""
        batches = self._typed_batches(variables)
        if RECORD_TYPE in self.columns:
            batches = flatten(self._typed_batches({**variables, RECORD_TYPE: LABEL}), self.source)
        persons = 0
        for table, fraction in batches:
            persons += table.num_rows
            yield table, fraction
        if not persons:
            raise InputError(self.source, "it has no person records", "Download the extract again")
        if persons == EXCEL_ROWS - 1:
            raise InputError(
                self.source,
                f"it has exactly {persons:,} records, which is where Excel cuts a longer file off",
                "Use the file as it was downloaded",
            )

    def _typed_batches(self, variables: Mapping[str, Variable]) -> Iterator[tuple[pa.Table, float]]:
        wanted = [name for name in self.columns if name.rstrip("*") in variables]
        before, self.blanks = 0, PLACE_BLANKS if PLACE in variables.values() else MISSING
        for stored, fraction in self.stored_batches(wanted):
            stored = _without_empty_rows(stored)
            columns: dict[str, pa.Array] = dict.fromkeys(variables)
            for heading in wanted:
                name = heading.rstrip("*")
                try:
                    column = self._typed(stored, heading, variables[name])
                except NotANumber as bad:
                    raise self.bad_value(name, before + bad.row + 1, bad) from None
                if heading != name:
                    column = self._merged(name, columns[name], column, before)
                columns[name] = column
            table = pa.table(columns)
            before += table.num_rows
            yield table, fraction

    def _typed(self, stored: pa.RecordBatch, heading: str, variable: Variable) -> pa.Array:
        column = self._recoded(heading.rstrip("*"), stored[heading])
        with suppress(NotANumber):
            return conform(column, variable, self.decimal_mark)
        # In a hierarchical file, a person's record does not yet have the household's cells.
        for name, kept in self.where.items() if RECORD_TYPE not in self.columns else ():
            labels = conform(self._recoded(name, stored[name]), LABEL).to_pylist()
            is_kept = [folded(label or BLANK) in kept for label in labels]
            column, self.is_excused = pc.if_else(is_kept, column, None), True
        return conform(column, variable, self.decimal_mark)

    def _recoded(self, name: str, column: pa.Array) -> pa.Array:
        if not self.recode.of(name):
            return column
        coded = column.cast(pa.string()).fill_null("").dictionary_encode()
        labels = self.recode.applied(coded.dictionary.to_pylist(), name)
        return pa.array(labels, pa.string()).take(coded.indices)

    def _merged(self, name: str, one: pa.Array, other: pa.Array, before: int) -> pa.Array:
        """Two columns of one name, as the Census API and joined tables give, made into one."""
        row = pc.index(pc.not_equal(one, other), True).as_py()
        if row >= 0:
            raise InputError(
                f"{self.source}, record {before + row + 1}",
                f"two columns are named {name}, and they differ",
                "Delete or rename one",
            )
        return pc.coalesce(one, other)

    def bad_value(self, name: str, record: int, bad: NotANumber) -> InputError:
        where, value = f"{self.source}, record {record}", f"{name} is '{bad.value[:60]}'"
        if isinstance(bad, OutOfRange):
            return InputError(where, f"{value}, which is none of its codes", self.range_fix)
        if bad.ambiguous:
            return InputError(
                where, f"{value}, which could be two different numbers", AMBIGUOUS_FIX
            )
        if role := self.roles.get(name):
            block = as_recode(role, {bad.value: "NUMBER"})
            return InputError(where, f"{value}, which is no number", f"Say what it is: {block}")
        return InputError(
            where,
            f"{value} where a numeric code should be",
            "Correct the cell, or save codes, not value labels (R: zap_labels; Stata: nolabel; "
            "pandas: convert_categoricals=False)",
        )
