"""One interval of a chain, which every measure is written over.

A state is a place and a memory, numbered place by place. The papers' chain, `Markov`, has one
memory, so its states are the places. `core.return_migration` has the other kind.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from sojourn.core import Floats, Mask
from sojourn.core.batches import product, product_in_place, row_sums

# The origin, the destination and the quantity of each of some moves.
Moves = tuple[np.ndarray, np.ndarray, np.ndarray]


class Step(Protocol):
    """Its probabilities sum to the chance of surviving the interval."""

    @property
    def surviving(self) -> Floats:
        """(replicate, state)."""

    def back(self, values: Floats, overwrite: bool = False) -> Floats:
        """From values at the end of the interval to their expectation at its start.

        Both are (replicate, state, quantity). The dead count 0. With many places, fresh memory
        costs more than the arithmetic, so a caller may let it `overwrite` the values.
        """

    def forward(self, people: Floats) -> Floats:
        """(..., group, state), one interval on. With several replicates, each group has its own."""

    def first(self, replicates: int) -> "Step":
        """With no more replicates than these."""

    def only(self, moves: Mask) -> "Step":
        """With only these moves (origin, destination). Other movers drop out."""

    def scaled(self, factors: Floats | Mask) -> "Step":
        """With the chance of each move (origin, destination) multiplied. Stayers take the rest."""

    def by_moving(self, values: Floats, starters: Floats, moves: Moves) -> Floats:
        """(replicate, move): what its movers have at the end, less what they would have by staying.

        values: (replicate, state, quantity); starters: (replicate, place, memory).
        """


@dataclass(frozen=True)
class Markov:
    moves: Floats  # (replicate, origin, destination), with death left out

    @property
    def surviving(self) -> Floats:
        return row_sums(self.moves)

    def back(self, values: Floats, overwrite: bool = False) -> Floats:
        return (product_in_place if overwrite else product)(self.moves, values)

    def forward(self, people: Floats) -> Floats:
        return (people[..., None, :] @ self.moves)[..., 0, :]

    def first(self, replicates: int) -> "Markov":
        return Markov(self.moves[:replicates])

    def only(self, moves: Mask) -> "Markov":
        return Markov(self.moves * (moves | np.eye(len(moves), dtype=bool)))

    def scaled(self, factors: Floats | Mask) -> "Markov":
        kept = self.moves * np.where(np.eye(len(factors)), 1, factors)
        np.einsum("rpp->rp", kept)[:] += self.surviving - row_sums(kept)
        return Markov(kept)

    def by_moving(self, values: Floats, starters: Floats, moves: Moves) -> Floats:
        origin, destination, quantity = moves
        return values[:, destination, quantity] - values[:, origin, quantity]


def markov_steps(moves: Floats) -> list[Step]:
    """moves: (age, origin, destination)."""
    return [Markov(matrix[None]) for matrix in moves]


def by_place(values: Floats, starters: Floats) -> Floats:
    """(replicate, state, quantity) to (replicate, place, quantity).

    starters: (replicate, place, memory), the weight of each state.
    """
    _, places, memories = starters.shape
    values = values.reshape(len(values), places, memories, -1)
    if memories == 1:
        return values[:, :, 0] if (starters == 1).all() else values[:, :, 0] * starters
    return np.einsum("...m,...mq->...q", starters, values)


def of_states(values: np.ndarray, memories: int, axis: int = 0) -> np.ndarray:
    """Repeats each place's value for each of its states."""
    return np.repeat(values, memories, axis)
