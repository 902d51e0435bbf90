"""CSV extracts of any size, streamed."""

from collections.abc import Iterator
from itertools import chain, islice

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from sojourn.errors import InputError
from sojourn.readers import limits
from sojourn.readers.extracts.records import Batch, RecordFile, variable_names
from sojourn.readers.extracts.variables import known_among
from sojourn.readers.text.encodings import decode, encoding_notes, encoding_of
from sojourn.readers.text.grids import find_delimiter, split_rows
from sojourn.readers.text.numbers import decimal_mark
from sojourn.readers.text.streams import DOWNLOAD_AGAIN, Source, head, open_stream
from sojourn.readers.text.tables import HEADER_WITHIN

BLOCK_BYTES, BATCH_BLOCKS = 2**20, 32
SAMPLE_BYTES, SAMPLE_LINES = 2**19, 2000


class DelimitedFile(RecordFile):
    format = "CSV"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        start = head(source, SAMPLE_BYTES)
        self.encoding = encoding_of(start, source)
        text = decode(start, source)
        self.notes += encoding_notes(start, source)
        lines = text.splitlines(keepends=True)
        if max(map(len, lines), default=0) > limits.LINE_BYTES:
            raise InputError(
                source,
                f"it has a line over {limits.LINE_BYTES:,} bytes long, the limit",
                "Name a CSV file with one person on each line",
            )
        self.delimiter = find_delimiter(text)
        rows = split_rows("".join(lines[:SAMPLE_LINES]), self.delimiter, source)
        headings = [variable_names(row) for row in rows[:HEADER_WITHIN]]
        self.columns = max(headings, key=known_among)
        self.header_lines = headings.index(self.columns) + 1
        body = [row for row in rows[self.header_lines :] if any(row)]
        self.decimal_mark = decimal_mark(chain.from_iterable(body), self.delimiter)
        whole = body[:-1] or body  # the sample's last row may be cut
        if whole and all(len(row) == len(self.columns) + 1 for row in whole):
            # A delimiter ends each row, or R's write.table gave the row names no heading.
            at_end = not any(row[-1] for row in whole)
            self.columns = [*self.columns, ""] if at_end else ["", *self.columns]

    def stored_batches(self, names: list[str]) -> Iterator[Batch]:
        keys = [str(self.columns.index(name)) for name in names]
        reading = csv.ReadOptions(
            use_threads=False,
            block_size=BLOCK_BYTES,
            skip_rows=self.header_lines,
            column_names=[str(index) for index in range(len(self.columns))],
            encoding=self.encoding.removesuffix("-sig"),
        )
        parsing = csv.ParseOptions(
            delimiter=self.delimiter,
            newlines_in_values=True,
            invalid_row_handler=self._on_ragged_row,
        )
        converting = csv.ConvertOptions(
            include_columns=keys,
            column_types=dict.fromkeys(keys, pa.string()),
            null_values=self.blanks,
            strings_can_be_null=True,
        )
        with open_stream(self.source) as stream:
            try:
                reader = csv.open_csv(stream.data, reading, parsing, converting)
                while blocks := list(islice(reader, BATCH_BLOCKS)):
                    batch = pa.concat_batches(blocks).rename_columns(names)
                    # Files that were joined end to end repeat their header.
                    is_header = pc.equal(pc.ascii_upper(batch[0]), names[0]).fill_null(False)
                    rows = batch.filter(pc.invert(is_header)) if is_header.true_count else batch
                    yield rows, stream.fraction_read()
            except (pa.ArrowInvalid, UnicodeError) as error:
                fix = f"If that row is no record, delete it. Otherwise: {DOWNLOAD_AGAIN.lower()}"
                if "CSV parse error" not in str(error):
                    fix = "Give its item an encoding, as in {path: ..., encoding: cp1252}"
                if "Empty CSV" not in str(error):
                    raise InputError(self.source, str(error)[:150], fix) from None

    def _on_ragged_row(self, row: csv.InvalidRow) -> str:
        words = row.text.strip(f' \t\x1a"{self.delimiter}')
        return "error" if words and not words.startswith(("#", "```")) else "skip"
