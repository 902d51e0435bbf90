"""Stata, SPSS and SAS extracts. Their codes are read, and SQL checks their value labels."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from sojourn.errors import InputError
from sojourn.readers.extracts.records import Batch, RecordFile, variable_names
from sojourn.readers.text.streams import DOWNLOAD_AGAIN, Source

BATCH_RECORDS = 2**19
READERS = {
    "Stata": "read_dta",
    "SPSS": "read_sav",
    "SAS": "read_sas7bdat",
    "SAS transport": "read_xport",
}


class StatisticalFile(RecordFile):
    def __init__(self, source: Source, format: str) -> None:
        super().__init__(source)
        self.format, self.path = format, self.unpacked()
        _, metadata = self._read(metadataonly=True)
        self.stored_names: list[str] = metadata.column_names
        self.columns = variable_names(self.stored_names)
        self.rows = metadata.number_rows
        labels = (metadata.variable_value_labels.get(name, {}) for name in self.stored_names)
        self.value_labels = dict(zip(self.columns, labels, strict=True))

    def _read(self, **options: Any) -> tuple[dict[str, Any], Any]:
        import pyreadstat  # slow to import, and seldom needed

        read: Any = getattr(pyreadstat, READERS[self.format])
        try:
            return read(
                self.path, output_format="dict", disable_datetime_conversion=True, **options
            )
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
            raise InputError(
                self.source, f"the file is cut off or damaged ({error})", DOWNLOAD_AGAIN
            ) from None

    def stored_batches(self, names: list[str]) -> Iterator[Batch]:
        stored, done = [self.stored_names[self.columns.index(name)] for name in names], 0
        while not self.rows or done < self.rows:
            values, _ = self._read(usecols=stored, row_offset=done, row_limit=BATCH_RECORDS)
            batch = pa.record_batch([pa.array(values[k], from_pandas=True) for k in stored], names)
            if not len(batch):
                break
            done += len(batch)
            yield batch, done / (self.rows or 2 * done)
        if self.rows and done != self.rows:
            raise InputError(self.source, "the file is cut off", DOWNLOAD_AGAIN)
