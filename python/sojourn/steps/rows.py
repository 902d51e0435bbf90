"""Arrays to the rows of an Arrow table."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

TEXT = pa.dictionary(pa.int32(), pa.string())
KEY = {"perspective": TEXT, "year": pa.int32(), "subgroup": TEXT}


class Rows:
    """Gathers blocks of rows. NaN becomes NULL, as does any column that a block leaves out."""

    def __init__(self, columns: Mapping[str, pa.DataType]) -> None:
        self.schema = pa.schema(columns)
        self._blocks: list[tuple[int, dict[str, Any]]] = []
        self._labels: dict[str, int] = {}

    def add(
        self,
        constants: Mapping[str, object],
        axes: Mapping[str, Sequence[Any] | np.ndarray],
        values: Mapping[str, np.ndarray],
        where: np.ndarray | None = None,
    ) -> None:
        """One row for each combination of the axes' labels; each of `values` has those axes."""
        shape = tuple(len(labels) for labels in axes.values())
        kept = (
            np.arange(np.prod(shape))
            if where is None
            else np.flatnonzero(np.broadcast_to(where, shape))
        )
        block = {
            name: self._codes(name, [value])[0]
            for name, value in constants.items()
            if value is not None
        }
        for (name, labels), index in zip(axes.items(), np.unravel_index(kept, shape), strict=True):
            block[name] = self._codes(name, labels)[index]
        for name, array in values.items():
            block[name] = np.asarray(array).reshape(
                int(np.prod(shape)), *array.shape[-1:] * self._is_list(name)
            )[kept]
        self._blocks.append((len(kept), block))

    def add_measures(
        self,
        constants: Mapping[str, object],
        targets: Iterable[str],
        named: Mapping[str, np.ndarray],
    ) -> None:
        """An `estimate` for each measure and target."""
        axes = {"measure": list(named), "target": list(targets)}
        self.add(constants, axes, {"estimate": np.stack(list(named.values()))})

    def _is_list(self, name: str) -> bool:
        return bool(pa.types.is_list(self.schema.field(name).type))

    def _codes(self, name: str, labels: Sequence[Any] | np.ndarray) -> np.ndarray:
        if self.schema.field(name).type != TEXT:
            return np.asarray(labels)
        return np.array([self._labels.setdefault(v, len(self._labels)) for v in labels], np.int32)

    def table(self) -> pa.Table:
        """The rows so far, which are then forgotten."""
        blocks, self._blocks = self._blocks, []
        if not blocks:
            return self.schema.empty_table()
        return pa.table([self._column(field, blocks) for field in self.schema], self.schema)

    def _column(self, field: pa.Field, blocks: list[tuple[int, dict[str, Any]]]) -> pa.Array:
        sizes = [size for size, _ in blocks]
        absent = np.repeat([field.name not in block for _, block in blocks], sizes)
        if self._is_list(field.name):
            lists = [block.get(field.name, np.empty((size, 0))) for size, block in blocks]
            offsets = np.append(0, np.repeat([x.shape[1] for x in lists], sizes).cumsum())
            items = pa.array(np.concatenate([x.ravel() for x in lists]), from_pandas=True)
            return pa.ListArray.from_arrays(offsets.astype(np.int32), items, mask=pa.array(absent))
        parts = [block.get(field.name, False) for _, block in blocks]
        parts = [
            p if np.ndim(p) else np.full(size, p) for p, size in zip(parts, sizes, strict=True)
        ]
        array = pa.array(
            np.concatenate(parts), mask=absent if absent.any() else None, from_pandas=True
        )
        if field.type == TEXT:
            return pa.DictionaryArray.from_arrays(
                array.cast(pa.int32()), pa.array(list(self._labels), pa.string())
            )
        if pa.types.is_floating(field.type) and absent.any():
            array = pa.array(
                array.cast(field.type).to_numpy(zero_copy_only=False), from_pandas=True
            )
        return array.cast(field.type)
