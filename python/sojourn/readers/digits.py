"""Fixed-width fields to Arrow arrays, by arithmetic on whole columns of bytes."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sojourn.readers.codebook import Field
from sojourn.readers.numbers import NotANumber, to_numbers

Bytes = NDArray[np.uint8]
TILE_BYTES = 2**18  # records are transposed a tile at a time, to stay in the processor's cache
MOST_DIGITS = 18  # that an int64 always holds


class BadField(ValueError):
    def __init__(self, name: str, row: int, value: str) -> None:
        self.name, self.row, self.value = name, row, value


def decode_fields(records: Bytes, fields: Mapping[str, Field]) -> dict[str, pa.Array]:
    """records: (record, byte). Bytes outside `fields` are not touched."""
    digits = {n: np.empty((f.stop - f.start, len(records)), np.uint8) for n, f in fields.items()}
    step = max(TILE_BYTES // records.shape[1], 1024)
    for first in range(0, len(records), step):
        tile = records[first : first + step].T
        for name, field in fields.items():
            digits[name][:, first : first + step] = tile[field.start : field.stop]

    columns = {}
    for name, field in fields.items():
        try:
            columns[name] = _decode(digits[name], field)
        except NotANumber as bad:
            raise BadField(name, bad.row, bad.value) from None
    return columns


def _decode(characters: Bytes, field: Field) -> pa.Array:
    """characters: (position, record); it is overwritten."""
    if field.is_text or len(characters) > MOST_DIGITS:
        return _text(characters)
    digits = characters
    digits -= ord("0")
    largest = digits.max(axis=1, initial=0)
    blank = None
    if largest.max() > 9:
        spaces = digits == np.uint8(ord(" ") - ord("0") + 256)
        if ((digits > 9) & ~spaces).any() or (spaces[1:] & ~spaces[:-1]).any():
            # Signs, points and left-aligned numbers are rare enough to go by way of text.
            return _from_text(digits + np.uint8(ord("0")), field)
        blank = spaces[-1]
        digits[spaces] = 0

    used = digits[int(np.argmax(largest > 0)) :]  # leading zeros common to all add nothing
    values = used[0].astype(np.int32 if len(used) <= 9 else np.int64)
    for digit in used[1:]:
        values *= 10
        values += digit
    return pa.array(values / 10**field.decimals if field.decimals else values, mask=blank)


def _text(characters: Bytes) -> pa.Array:
    cells = np.ascontiguousarray(characters.T).view(f"S{len(characters)}").ravel()
    return pa.array(
        cells.astype(str) if characters.max(initial=0) < 128 else np.char.decode(cells, "latin-1")
    )


def _from_text(characters: Bytes, field: Field) -> pa.Array:
    values = to_numbers(_text(characters)).to_numpy(zero_copy_only=False)
    has_point = (characters == ord(".")).any(axis=0)
    return pa.array(np.where(has_point, values, values / 10**field.decimals), from_pandas=True)
