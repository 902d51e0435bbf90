"""Arrays to a stream of Arrow rows."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from sojourn.steps.arrays import LifeTable

TEXT = pa.dictionary(pa.int32(), pa.string())
KEY = {"perspective": TEXT, "year": pa.int32(), "subgroup": TEXT}
BATCH_ROWS = 250_000


class Block(NamedTuple):
    """One row for each combination of the axes' labels; each of `values` has those axes.

    An axis may be several columns, with a tuple for its name and for each label.
    NaN becomes NULL, as does any column that a block leaves out.
    """

    constants: Mapping[str, object]
    axes: Mapping[Any, Any]
    values: Mapping[str, np.ndarray]
    where: np.ndarray | None = None


def of_measures(table: LifeTable, about: Mapping[str, Any], named: Mapping[str, Any]) -> Block:
    """An `estimate` for each measure and target, at the table's first age."""
    key = {**table.pooled.key, "age": table.pooled.ages[0], **about}
    axes = {"measure": named, "target": table.targets}
    return Block(key, axes, {"estimate": np.stack(list(named.values()))})


def streamed(
    columns: Mapping[str, pa.DataType],
) -> Callable[[Callable[..., Iterable[Block]]], Callable[..., pa.RecordBatchReader]]:
    """Turns a generator of blocks into the body of a dbt model. It runs as its rows are read."""

    def reader(blocks: Iterable[Block]) -> pa.RecordBatchReader:
        return pa.RecordBatchReader.from_batches(pa.schema(columns), _Rows(columns).batches(blocks))

    return lambda make: lambda *arguments: reader(make(*arguments))


class _Rows:
    def __init__(self, columns: Mapping[str, pa.DataType]) -> None:
        self.schema = pa.schema(columns)
        self._labels: dict[str, int] = {}

    def batches(self, blocks: Iterable[Block]) -> Iterator[pa.RecordBatch]:
        waiting, size = [], 0
        for piece in (piece for block in blocks for piece in self._pieces(*block)):
            waiting.append(piece)
            if (size := size + piece[0]) >= BATCH_ROWS:
                yield self._batch(waiting)
                waiting, size = [], 0
        if waiting:
            yield self._batch(waiting)

    def _batch(self, pieces: list[tuple[int, dict[str, Any]]]) -> pa.RecordBatch:
        return pa.record_batch([self._column(field, pieces) for field in self.schema], self.schema)

    def _pieces(
        self, constants: Mapping, axes: Mapping, values: Mapping, where: np.ndarray | None
    ) -> Iterator[tuple[int, dict[str, Any]]]:
        """The number of rows in each part of a block, and their columns."""
        shape = tuple(map(len, axes.values()))
        size = prod(shape)
        rows = np.arange(size) if where is None else np.flatnonzero(np.broadcast_to(where, shape))
        same = {n: self._codes(n, [one])[0] for n, one in constants.items() if one is not None}
        codes = [dict(self._axis(name, list(labels))) for name, labels in axes.items()]
        flat = {n: a.reshape(size, *a.shape[-1:] * self._is_list(n)) for n, a in values.items()}
        for first in range(0, len(rows), BATCH_ROWS):
            kept = rows[first : first + BATCH_ROWS]
            indexes = zip(codes, np.unravel_index(kept, shape), strict=True)
            own = {name: labels[index] for axis, index in indexes for name, labels in axis.items()}
            yield len(kept), same | own | {name: array[kept] for name, array in flat.items()}

    def _axis(self, names: Any, labels: list[Any]) -> Iterator[tuple[str, np.ndarray]]:
        if isinstance(names, str):
            yield names, self._codes(names, labels)
            return
        for at, name in enumerate(names):
            yield name, self._codes(name, [label[at] for label in labels])

    def _is_list(self, name: str) -> bool:
        return bool(pa.types.is_list(self.schema.field(name).type))

    def _codes(self, name: str, labels: Sequence[Any]) -> np.ndarray:
        if self.schema.field(name).type != TEXT:
            return np.asarray(labels)
        return np.array([self._labels.setdefault(v, len(self._labels)) for v in labels], np.int32)

    def _column(self, field: pa.Field, blocks: list[tuple[int, dict[str, Any]]]) -> pa.Array:
        sizes = [size for size, _ in blocks]
        if not any(field.name in block for _, block in blocks):
            return pa.nulls(sum(sizes), field.type)
        absent = np.repeat([field.name not in block for _, block in blocks], sizes)
        if self._is_list(field.name):
            lists = [block.get(field.name, np.empty((size, 0))) for size, block in blocks]
            offsets = np.append(0, np.repeat([x.shape[1] for x in lists], sizes).cumsum())
            items = pa.array(np.concatenate([x.ravel() for x in lists]), from_pandas=True)
            return pa.ListArray.from_arrays(offsets.astype(np.int32), items, mask=pa.array(absent))
        blank = np.nan if pa.types.is_floating(field.type) else False
        values = np.concatenate(
            [np.broadcast_to(own.get(field.name, blank), n) for n, own in blocks]
        )
        array = pa.array(
            values, mask=absent | np.isnan(values) if values.dtype == float else absent
        )
        if field.type == TEXT:
            labels = pa.array(list(self._labels), pa.string())
            return pa.DictionaryArray.from_arrays(array.cast(pa.int32()), labels)
        return array.cast(field.type)
