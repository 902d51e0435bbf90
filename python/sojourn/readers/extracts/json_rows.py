"""JSON extracts, streamed: the Census API's array of arrays, or an array of objects."""

import json
from collections.abc import Iterator

import duckdb
import pyarrow as pa

from sojourn.errors import InputError
from sojourn.readers.extracts.records import Batch, RecordFile, variable_names
from sojourn.readers.text.encodings import encoding_of
from sojourn.readers.text.streams import DOWNLOAD_AGAIN, Source, head

ROWS = "read_json_objects($path, format = 'array')"


class JsonFile(RecordFile):
    format = "JSON"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.path = str(self.unpacked(encoding_of(head(source, 2**20), source)))
        rows = list(map(json.loads, next(self._query(f"from {ROWS} limit 20000"))[0].to_pylist()))
        self.header = rows[0] if isinstance(rows[0], list) else None
        # R leaves a missing value's key out, so one object may not have them all.
        self.keys = self.header or list(dict.fromkeys(key for row in rows for key in row))
        self.columns = variable_names(map(str, self.keys))

    def stored_batches(self, names: list[str]) -> Iterator[Batch]:
        positions = map(self.columns.index, names)
        paths = [f"/{at if self.header else self.keys[at]}" for at in positions]
        query = f"""
            select unnest(row({", ".join(f"cells[{n + 1}]" for n in range(len(names)))}))
            from (select json, json_extract_string(json, $paths) as cells from {ROWS})
            where if(json_array_length(json) = $width, cells[1] is distinct from $key, error(''))
        """
        key = self.keys[self.columns.index(names[0])]
        for batch in self._query(query, paths=paths, width=len(self.header or ()), key=key):
            yield batch.rename_columns(names), 1

    def _query(self, query: str, **values: object) -> Iterator[pa.RecordBatch]:
        try:
            with duckdb.connect() as connection:
                yield from connection.sql(
                    query, params=values | {"path": self.path}
                ).to_arrow_reader()
        except (duckdb.InvalidInputException, OSError):
            raise InputError(
                self.source, "the JSON is cut off or damaged", DOWNLOAD_AGAIN
            ) from None
