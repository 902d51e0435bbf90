"""Arithmetic on batches of small matrices, (replicate, row, column).

With few places, a library call for each matrix costs more than its arithmetic. Such batches are
laid out with the replicates adjacent in memory, and worked as whole vectors, purely for speed.
"""

from collections.abc import Sequence

import numpy as np

from sojourn.core import Floats

FEW_PLACES = 6


def empty_batch(replicates: int, places: int) -> Floats:
    if places <= FEW_PLACES:
        return np.empty((places, places, replicates)).transpose(2, 0, 1)
    return np.empty((replicates, places, places))


def product(left: Floats, right: Floats) -> Floats:
    """left @ right."""
    if left.shape[-1] > FEW_PLACES:
        return left @ right
    rows, inner = left.shape[-2:]
    result = np.empty((rows, right.shape[-1], len(left))).transpose(2, 0, 1)
    return np.einsum("rij,rjk->rik", left, right.reshape(-1, inner, right.shape[-1]), out=result)


def products(left: Floats, rights: Sequence[Floats]) -> list[Floats]:
    """left @ each of several of one shape. A large `left` is gone through only once."""
    if left.shape[-1] <= FEW_PLACES:
        return [product(left, right) for right in rights]
    return np.split(left @ np.concatenate(rights, axis=-1), len(rights), axis=-1)


def row_sums(values: Floats) -> Floats:
    """values.sum(axis=-1), but many times quicker when that axis is short."""
    return np.einsum("...c->...", values)
