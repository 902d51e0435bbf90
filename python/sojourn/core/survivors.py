"""The life table run forward from one age, with the parallel states of those ever in the target."""

import numpy as np

from sojourn.core import Floats, Mask


def follow(
    starts: Floats, moves: Floats, closing_years: Floats, target: Mask, interval: float
) -> tuple[Floats, Floats]:
    """Survivors and person-years, each (start, age, ever_in_target, place then Dead).

    starts: (start, place); moves: (age, origin, destination); closing_years, target: (place,).
    There is one more age in the result than in `moves`. This is eq. 2-4 of the 2016 paper.
    """
    places = len(target)
    deaths = np.maximum(1 - moves.sum(axis=-1), 0)
    alive = np.stack([starts * ~target, starts * target], axis=1)
    survivors = np.zeros((len(starts), len(moves) + 1, 2, places + 1))
    survivors[:, 0, :, :places] = alive
    for age, matrix in enumerate(moves):
        survivors[:, age + 1, :, places] = survivors[:, age, :, places] + alive @ deaths[age]
        alive = alive @ matrix
        alive[:, 1, target] += alive[:, 0, target]
        alive[:, 0, target] = 0
        survivors[:, age + 1, :, :places] = alive

    living = survivors[..., :places]
    person_years = np.zeros_like(survivors)
    person_years[:, :-1, :, :places] = interval / 2 * (living[:, :-1] + living[:, 1:])
    person_years[:, -1, :, :places] = living[:, -1] * closing_years
    return survivors, person_years
