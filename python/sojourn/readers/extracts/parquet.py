"""Parquet extracts, streamed."""

from collections.abc import Iterator

import pyarrow.parquet as pq

from sojourn.readers.extracts.records import Batch, RecordFile, variable_names
from sojourn.readers.text.streams import Source, read_errors

BATCH_RECORDS = 2**17


class ParquetFile(RecordFile):
    format = "Parquet"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.path = self.unpacked()
        with read_errors(source):
            self.stored_names = pq.read_schema(self.path).names
        self.columns = variable_names(self.stored_names)

    def stored_batches(self, names: list[str]) -> Iterator[Batch]:
        stored, done = [self.stored_names[self.columns.index(name)] for name in names], 0
        with (
            read_errors(self.source),
            pq.ParquetFile(self.path, pre_buffer=False, buffer_size=2**20) as file,
        ):
            for batch in file.iter_batches(BATCH_RECORDS, columns=stored):
                done += batch.num_rows
                yield batch.select(stored).rename_columns(names), done / file.metadata.num_rows
