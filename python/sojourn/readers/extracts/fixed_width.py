"""IPUMS fixed-width data, streamed in blocks of whole lines."""

import codecs
from collections.abc import Iterator
from contextlib import closing
from itertools import chain, repeat

import numpy as np
import pyarrow as pa
from numpy.lib.stride_tricks import sliding_window_view

from sojourn.errors import InputError
from sojourn.readers import limits
from sojourn.readers.extracts.codebook import Codebook
from sojourn.readers.extracts.digits import BadField, Bytes, Lines, decode_fields
from sojourn.readers.extracts.hierarchy import RECORD_TYPE
from sojourn.readers.extracts.records import Batch, RecordFile
from sojourn.readers.text.encodings import encoding_of
from sojourn.readers.text.streams import (
    DOWNLOAD_AGAIN,
    Source,
    Stream,
    head,
    open_stream,
    read_ahead,
)

BLOCK_BYTES = 2**24
SMALL_BLOCKS = 32  # to start with, so that every thread has work soon, and a short file ends soon
NEWLINE, RETURN = 10, 13


class FixedWidthFile(RecordFile):
    format = "IPUMS fixed width"

    def __init__(self, source: Source, codebook: Codebook) -> None:
        super().__init__(source)
        self.codebook = codebook
        self.parts.append(codebook.source)
        self.columns = list(codebook.fields)
        self.is_synthetic = codebook.is_synthetic
        self.width = codebook.width
        self.range_fix = (
            f"Check that {codebook.source.name} is this file's codebook: "
            "both must come from the same IPUMS extract"
        )

    def stored_batches(self, names: list[str]) -> Iterator[Batch]:
        lines_before = 0
        with (
            open_stream(self.source) as stream,
            closing(read_ahead(self._blocks(stream))) as blocks,
        ):
            for block, fraction in blocks:
                records, lines = self._records(block, lines_before)
                try:
                    yield pa.record_batch(self._decode(records, names)), fraction
                except BadField as bad:
                    raise InputError(
                        f"{self.source}, line {lines_before + bad.row + 1}",
                        f"{bad.name} is '{bad.value}', which is not a number",
                        self.range_fix,
                    ) from None
                lines_before += lines

    def _decode(self, records: Lines, names: list[str]) -> dict[str, pa.Array]:
        fields = {name: self.codebook.fields[name] for name in names}
        if not self.codebook.is_hierarchical:
            return decode_fields(records, fields)
        # The same bytes mean one variable in a household's line and another in a person's.
        kinds = records.cells[:, self.codebook.fields[RECORD_TYPE].start]
        columns: dict[str, pa.Array] = {}
        for types in {field.record_types for field in fields.values()}:
            held = np.isin(kinds, list(types.encode())) | (len(types) > 1)
            rows = pa.array(held.cumsum() - 1, mask=~held)
            of_types = {
                name: field for name, field in fields.items() if field.record_types == types
            }
            try:
                decoded = decode_fields(Lines.of(records.cells[held]), of_types)
                columns |= {name: column.take(rows) for name, column in decoded.items()}
            except BadField as bad:
                raise BadField(bad.name, int(np.flatnonzero(held)[bad.row]), bad.value) from None
        return columns

    def _blocks(self, stream: Stream) -> Iterator[tuple[Bytes, float]]:
        """Blocks that each end with a newline."""
        start = head(self.source, 2 * limits.LINE_BYTES)
        data, encoding = stream.data, encoding_of(start, self.source)
        if encoding.startswith(("utf-16", "utf-32", "utf-8-sig")):
            data = codecs.EncodedFile(data, "latin-1", encoding, "replace")
        only_returns = b"\r" in start and b"\n" not in start
        # Reading whole lines at a time leaves no rest to copy in front of the next block.
        line = self.width + (2 if b"\r\n" in start else 1)
        sizes = chain(repeat(BLOCK_BYTES // 4, SMALL_BLOCKS), repeat(BLOCK_BYTES))
        rest = b""
        while chunk := data.read(max(next(sizes) // line, 1) * line):
            chunk = rest + (chunk.replace(b"\r", b"\n") if only_returns else chunk)
            end = chunk.rfind(b"\n") + 1
            rest = chunk[end:]
            if len(rest) > limits.LINE_BYTES:
                raise InputError(
                    self.source,
                    f"it has a line over {limits.LINE_BYTES:,} bytes long, the limit",
                    "Name the data file as IPUMS supplied it",
                )
            if end:
                yield np.frombuffer(chunk, np.uint8, end), stream.fraction_read()
        if rest.strip(b"\x1a"):
            yield np.frombuffer(rest + b"\n", np.uint8), 1.0

    def _records(self, block: Bytes, lines_before: int) -> tuple[Lines, int]:
        """The block's records, and its count of lines."""
        for ending in (b"\n", b"\r\n"):
            if len(block) % (self.width + len(ending)) == 0:
                records = Lines.of(block.reshape(-1, self.width + len(ending)))
                ends_alike = records.lowest[self.width :] == ending == records.highest[self.width :]
                if ends_alike and min(records.lowest[: self.width]) > RETURN:
                    return records, len(records.cells)

        # Two types of record, mixed line endings, empty lines, trailing spaces, or a fault.
        ends = np.flatnonzero(block == NEWLINE)
        starts = np.append(0, ends[:-1] + 1)
        lengths = ends - starts - (block[ends - 1] == RETURN)
        filled = np.append(0, np.cumsum(block > ord(" "), dtype=np.int32))
        used = filled[ends] > filled[starts]
        expected = np.full(len(ends), self.codebook.widths["P"])
        if self.codebook.is_hierarchical:
            kinds = block[np.minimum(starts + self.codebook.fields[RECORD_TYPE].start, ends)]
            expected[kinds == ord("H")] = self.codebook.widths["H"]
        overrun = filled[ends] > filled[np.minimum(starts + self.width, ends)]
        wrong = used & ((lengths < expected) | overrun)
        if wrong.any():
            row = int(wrong.argmax())
            raise self._wrong_length(lines_before + row + 1, int(lengths[row]), int(expected[row]))
        padded = np.append(block, np.zeros(self.width, np.uint8))
        return Lines.of(sliding_window_view(padded, self.width)[starts[used]]), len(ends)

    def _wrong_length(self, line: int, length: int, expected: int) -> InputError:
        return InputError(
            f"{self.source}, line {line}",
            f"the line has {length} characters, but {self.codebook.source.name} describes "
            f"{expected}",
            self.range_fix if line == 1 else f"The file is cut off or damaged. {DOWNLOAD_AGAIN}",
        )
