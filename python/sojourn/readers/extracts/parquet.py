"""Parquet extracts, streamed."""

from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.parquet as pq

from sojourn.errors import InputError
from sojourn.readers.extracts.records import Batch, RecordFile, variable_names
from sojourn.readers.text.streams import DOWNLOAD_AGAIN, Source

BATCH_RECORDS = 2**17


class ParquetFile(RecordFile):
    format = "Parquet"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.path = self.unpacked()
        with self._open() as file:
            self.stored_names = file.schema_arrow.names
        self.columns = variable_names(self.stored_names)

    @contextmanager
    def _open(self) -> Iterator[pq.ParquetFile]:
        try:
            with pq.ParquetFile(self.path, pre_buffer=False, buffer_size=2**20) as file:
                yield file
        except (pa.ArrowException, OSError):
            raise InputError(
                self.source, "the file is cut off or damaged", DOWNLOAD_AGAIN
            ) from None

    def stored_batches(self, names: list[str]) -> Iterator[Batch]:
        stored = {name: self.stored_names[self.columns.index(name)] for name in names}
        with self._open() as file:
            done = 0
            for batch in file.iter_batches(BATCH_RECORDS, columns=list(stored.values())):
                done += batch.num_rows
                columns = {name: batch.column(key) for name, key in stored.items()}
                yield columns, done / file.metadata.num_rows
