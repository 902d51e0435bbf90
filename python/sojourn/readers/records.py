"""What every reader of person records provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping

import pyarrow as pa

from sojourn.errors import InputError, Note
from sojourn.readers.hierarchy import RECORD_TYPE, BadRecordOrder, flatten
from sojourn.readers.numbers import AMBIGUOUS_FIX, NotANumber
from sojourn.readers.streams import Source
from sojourn.readers.variables import LABEL, OutOfRange, Variable, conform

# Columns by upper-case name, and the fraction of the file read so far.
Batch = tuple[Mapping[str, pa.Array], float]


class RecordFile(ABC):
    """Opening one reads its header only."""

    format: str
    columns: list[str]  # upper case
    decimal_mark: str | None = "."
    is_synthetic = False
    range_fix = "Use the codes as IPUMS or the Census Bureau gives them, not recoded ones"

    def __init__(self, source: Source) -> None:
        self.source = source
        self.parts = [source]  # every file that the records depend on
        self.notes: list[Note] = []

    @abstractmethod
    def stored_batches(self, names: list[str]) -> Iterator[Batch]:
        """The named columns, in whatever types the file holds them."""

    def batches(self, variables: Mapping[str, Variable]) -> Iterator[tuple[pa.Table, float]]:
        """Person records with the variables' types, and the fraction of the file read."""
        batches = self._typed_batches(variables)
        if RECORD_TYPE in self.columns:
            batches = flatten(self._typed_batches({**variables, RECORD_TYPE: LABEL}))
        persons = 0
        try:
            for table, fraction in batches:
                persons += table.num_rows
                yield table, fraction
        except BadRecordOrder as cause:
            raise InputError(
                self.source,
                str(cause),
                "Use the file in its original order, or a rectangular extract",
            ) from None
        if not persons:
            raise InputError(self.source, "it has no person records", "Download the extract again")

    def _typed_batches(self, variables: Mapping[str, Variable]) -> Iterator[tuple[pa.Table, float]]:
        for name in variables:
            if self.columns.count(name) > 1:
                raise InputError(self.source, f"two columns are named {name}", "Delete one")
        before = 0
        for stored, fraction in self.stored_batches(list(variables)):
            columns = {}
            for name, variable in variables.items():
                try:
                    columns[name] = conform(stored[name], variable, self.decimal_mark)
                except NotANumber as bad:
                    raise self.bad_value(name, before + bad.row + 1, bad) from None
            table = pa.table(columns)
            before += table.num_rows
            yield table, fraction

    def bad_value(self, name: str, record: int, bad: NotANumber) -> InputError:
        where, value = f"{self.source}, record {record}", f"{name} is '{bad.value[:60]}'"
        if isinstance(bad, OutOfRange):
            return InputError(where, f"{value}, which is none of its codes", self.range_fix)
        if bad.ambiguous:
            return InputError(
                where, f"{value}, which could be two different numbers", AMBIGUOUS_FIX
            )
        return InputError(
            where,
            f"{value} where a numeric code should be",
            "Correct the cell, or save codes, not value labels (R: zap_labels; Stata: nolabel; "
            "pandas: convert_categoricals=False)",
        )
