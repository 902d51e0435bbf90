"""How far one more mover would shift an estimate: the c of `core.intervals`.

Let g be what one more mover of weight 1 would add, and w a record's weight. Over the records at
risk, c = Σw²g² ÷ Σwg. If a cell has an effective size n, and all its people's moving would add G,
its parts of the two sums are G²/n and G. G is the chance of being in the cell times the gain of
moving.
"""

import numpy as np

from sojourn.core import Floats, ratio


def one_more(
    moves: Floats, sizes: Floats, gains: Floats, starters: Floats, within: int | None = None
) -> Floats:
    """(kind, starting age, each place then all together, goal). The last age has no moves left.

    moves: (age, origin, destination); sizes: (age, origin), NaN if unknown;
    gains: (kind, age, origin, goal), 0 where a move does not count; starters: (age, place, goal).
    With `within`, only so many intervals from the start count.
    """
    (kinds, ages, places, goals), found = gains.shape, []
    counts = gains.any(axis=(0, 1, 3))  # the places that it is worth reaching
    gains, used = (gains * moves.sum(axis=-1)[..., None])[:, :, counts], counts.sum()
    squares = gains**2 * np.nan_to_num(ratio(np.ones(()), sizes))[:, counts, None]
    cells = np.zeros((places, 0))  # (start, each such place at each age from this one on)
    for age in reversed(range(ages)):
        reached = min(ages - age, within or ages)
        later, cells = cells[:, : (reached - 1) * used], np.empty((places, reached * used))
        cells[:, :used] = np.eye(places)[:, counts]
        np.matmul(moves[age], later, out=cells[:, used:])
        together = cells.T @ starters[age]  # (cell, goal)
        sums = []
        for by_place, mix, values in ((cells**2, together**2, squares), (cells, together, gains)):
            values = values[:, age : age + reached].reshape(kinds, reached * used, goals)
            mixed = np.einsum("cg,kcg->kg", mix, values)
            sums.append(np.hstack([by_place @ values, mixed[:, None]]))
        found.append(np.nan_to_num(ratio(*sums)))
    return np.stack([*found[::-1], 0 * found[0]], axis=1)


def surviving(moves: Floats, intervals: int) -> Floats:
    """(starting age, place): the chance of being alive so many intervals on; NaN past the end."""
    found = np.full((len(moves) + 1, moves.shape[-1]), np.nan)
    for age in range(len(moves) - intervals + 1):
        found[age] = 1
        for matrix in moves[age : age + intervals][::-1]:
            found[age] = matrix @ found[age]
    return found
