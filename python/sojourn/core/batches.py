"""Arithmetic on batches of small matrices, (replicate, row, column).

With few places, a library call for each matrix costs more than its arithmetic. Such batches are
laid out with the replicates adjacent in memory, and worked as whole vectors, purely for speed.
"""

from collections.abc import Iterable

import numpy as np

from sojourn.core import Floats

FEW_PLACES = 6


def replicates_first(values: Floats) -> Floats:
    """A view of (..., row, column, replicate) as (..., replicate, row, column)."""
    return values.swapaxes(-1, -3).swapaxes(-1, -2)


def empty_batch(replicates: int, places: int) -> Floats:
    if places <= FEW_PLACES:
        return replicates_first(np.empty((places, places, replicates)))
    return np.empty((replicates, places, places))


def empty_for(shape: tuple[int, ...]) -> Floats:
    """The first axis is the replicates'. If it is longer than the last, it is the adjacent one."""
    if shape[0] <= shape[-1]:
        return np.empty(shape)
    return np.empty((*shape[1:], shape[0])).transpose(-1, *range(len(shape) - 1))


def copy_batch(batch: Floats, out: Floats) -> None:
    """Copies between memory layouts, a few replicates at a time to stay in the cache."""
    replicates = batch.shape[-3]
    step = replicates if batch.strides[-3] == batch.itemsize else 128
    for first in range(0, replicates, step):
        out[..., first : first + step, :, :] = batch[..., first : first + step, :, :]


def product(left: Floats, right: Floats) -> Floats:
    """left @ right. Axes may come before the replicates'."""
    if left.shape[-1] > FEW_PLACES:
        return left @ right
    *others, replicates = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    result = replicates_first(np.empty((*others, left.shape[-2], right.shape[-1], replicates)))
    return np.einsum("...ij,...jk->...ik", left, right, out=result)


def row_sums(values: Floats) -> Floats:
    """values.sum(axis=-1), but many times quicker when that axis is short."""
    return np.einsum("...c->...", values)


def product_in_place(left: Floats, right: Floats) -> Floats:
    """left @ right, which may overwrite `right`. A large batch then needs no fresh memory."""
    if left.shape[-1] <= FEW_PLACES or len(left) != len(right):
        return product(left, right)
    for first in range(0, len(left), 4):
        right[first : first + 4] = left[first : first + 4] @ right[first : first + 4]
    return right


def side_by_side(quantities: Iterable[Floats]) -> Floats:
    """From each (replicate, state) to (replicate, state, quantity), to be worked in one call."""
    given = list(quantities)
    replicates, states = np.broadcast_shapes(*(each.shape for each in given))
    found = np.empty((len(given), states, replicates)).T
    for at, each in enumerate(given):
        found[..., at] = each
    return found
