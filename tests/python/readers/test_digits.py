"""The digit arithmetic of the fixed-width reader, against Python's own int()."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sojourn.readers.extracts.codebook import Field
from sojourn.readers.extracts.digits import BadField, Lines, decode_fields


def decode(columns, decimals=0):
    fields, start = {}, 0
    for index, cells in enumerate(columns):
        fields[str(index)] = Field(start, start + len(cells[0]), decimals, False, "")
        start += len(cells[0])
    text = "".join(map("".join, zip(*columns, strict=True)))
    lines = Lines.of(np.frombuffer(text.encode(), np.uint8).reshape(-1, start))
    return [column.to_pylist() for column in decode_fields(lines, fields).values()]


# Each position has its own few digits, so that some never change and some seldom do.
POSITIONS = st.lists(st.text("0123456789", min_size=1, max_size=3), min_size=1, max_size=18)


@given(st.lists(POSITIONS, min_size=1, max_size=4), st.sampled_from([1, 2, 700]), st.booleans())
def test_any_layout_of_digits(layout, lines, is_space_padded):
    random = np.random.default_rng(0)
    columns = [
        list(map("".join, zip(*(random.choice(list(d), lines) for d in field), strict=True)))
        for field in layout
    ]
    expected = [list(map(int, cells)) for cells in columns]
    if is_space_padded:
        columns = [[str(int(cell)).rjust(len(cell)) for cell in cells] for cells in columns]
    assert decode(columns) == expected


def test_the_edge_of_32_bits():
    assert decode([["2147483647", "2147483648"]]) == [[2**31 - 1, 2**31]]


def test_blanks_signs_and_implied_decimals():
    columns = [["0150", "0007"], [" 150", "    "], ["-150", "1.25"]]
    assert decode(columns, decimals=2) == [[1.5, 0.07], [1.5, None], [-1.5, 1.25]]


@pytest.mark.parametrize("cell", ["1/", ":1"])
def test_the_characters_next_to_the_digits_are_refused(cell):
    with pytest.raises(BadField) as caught:
        decode([["12"] * 5000 + [cell]])
    assert (caught.value.row, caught.value.value) == (5000, cell)
