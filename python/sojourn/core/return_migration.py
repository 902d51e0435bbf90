"""A chain in which recent movers are drawn back to the place that they came from.

A person's memory is the place that they are recent from. The settled remember their own place. The
pull θ is shared out so that each origin and age keeps its observed shares.

A person can only stay, move on, or go back, so a step costs places² for each quantity, and the matrix
of states by states is never built.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sojourn.core import Floats, Mask
from sojourn.core.batches import replicates_last

MANY_QUANTITIES = 16  # from here on they lie adjacent in memory, and not the replicates


@dataclass(frozen=True)
class Returning:
    """One interval. Arrays are (replicate, place, memory) unless they say otherwise."""

    moving: Floats  # (replicate, origin, destination): the chances of the settled, before scaling
    pull: Floats  # (replicate, 1, 1): θ
    scale: Floats  # brings a state's chances of moving down to a sum of 1
    staying: Floats
    alive: Floats  # (place, 1): the chance of surviving the interval
    persistence: float  # the chance that a recent mover who stays is still recent at its end

    @classmethod
    def of(cls, shares: Floats, recent: Floats, pull: Floats, persistence: float) -> "Returning":
        """With no deaths. `recent` is the share of each place's residents who have each memory."""
        pull, places = pull[:, None, None], shares.shape[-1]
        moving = replicates_last((max(len(shares), len(recent), len(pull)), places, places))
        np.divide(shares, 1 + pull * recent, out=moving)
        np.einsum("rpp->rp", moving)[:] = 0
        leaving = moving.sum(axis=-1, keepdims=True) + pull * moving
        scale, staying = 1 / np.maximum(leaving, 1), np.maximum(1 - leaving, 0)
        return cls(moving, pull, scale, staying, np.ones((places, 1)), persistence)

    def with_deaths(self, deaths: Floats) -> "Returning":
        return replace(self, alive=1 - deaths[:, None])

    @property
    def going_back(self) -> Floats:
        """The chance of moving to the place remembered, among survivors."""
        return (1 + self.pull) * self.moving * self.scale

    @property
    def surviving(self) -> Floats:
        return np.repeat(self.alive.T, len(self.alive), axis=1)

    def only(self, moves: Mask, others_stay: bool = False) -> "Returning":
        moving, staying = self.moving * moves, self.staying
        if others_stay:
            staying = 1 - self.scale * (moving.sum(axis=-1, keepdims=True) + self.pull * moving)
        return replace(self, moving=moving, staying=staying)

    def forward(self, people: Floats) -> Floats:
        later = self.advance(people.reshape(len(people), *self.moving.shape[1:]) * self.alive)
        return later.reshape(len(later), -1)

    def advance(self, people: Floats) -> Floats:
        """As `forward`, with no deaths. people: (..., replicate, place, memory)."""
        scaled, stayers = people * self.scale, people * self.staying
        movers = self.moving * (scaled.sum(axis=-1, keepdims=True) + self.pull * scaled)
        later = self.persistence * stayers + movers.mT
        np.einsum("...pp->...p", later)[:] += (1 - self.persistence) * stayers.sum(axis=-1)
        return later

    @cached_property
    def _weights(self) -> tuple[Floats, ...]:
        """Of moving as the settled do, settling, going back beyond that, and staying recent."""
        scale, staying = self.scale * self.alive, self.staying * self.alive
        settling, returning = (1 - self.persistence) * staying, self.pull * self.moving * scale
        return scale, settling, returning, self.persistence * staying

    @cached_property
    def _each(self) -> list["_OneReplicate"]:
        batch = self.moving, *self._weights
        return [
            _OneReplicate(*(each[at].copy() for each in batch)) for at in range(len(self.moving))
        ]

    def back(self, values: Floats, overwrite: bool = False) -> Floats:
        places, quantities = len(self.alive), values.shape[-1]
        shape = len(self.moving), places, places, quantities
        values = values.reshape(-1, *shape[1:])
        if quantities < MANY_QUANTITIES:
            found = _back(values, replicates_last(shape), self.moving, *self._weights)
        else:
            is_usable = overwrite and values.shape == shape and values.flags.c_contiguous
            found = values if is_usable else np.array(np.broadcast_to(values, shape), order="C")
            for step, own in zip(self._each, found, strict=True):
                step.back_in_place(own)
        return found.reshape(shape[0], -1, quantities)


def _back(values: Floats, out: Floats, moving: Floats, *weights: Floats) -> Floats:
    """values, out: (replicate, place, memory, quantity)."""
    scale, settling, returning, keeping = (each[..., None] for each in weights)
    arrived = values.swapaxes(1, 2)  # (origin, destination): there, and recent from the origin
    np.multiply(scale, np.einsum("rpd,rpdq->rpq", moving, arrived)[:, :, None], out=out)
    out += settling * np.einsum("rppq->rpq", values)[:, :, None]
    out += returning * arrived
    out += keeping * values
    return out


class _OneReplicate:
    """`_back` for many quantities. Most pairs of many places have no movers, and so no return."""

    def __init__(
        self, moving: Floats, scale: Floats, settling: Floats, returning: Floats, keeping: Floats
    ) -> None:
        self.moving, self.keeping = moving[:, None], keeping[..., None]
        self.by_place = np.stack([scale, settling], axis=-1)
        self.pairs = np.nonzero(returning)
        self.returning = returning[self.pairs][:, None]

    def back_in_place(self, values: Floats) -> None:
        """values: (place, memory, quantity)."""
        arrived = values.swapaxes(0, 1)
        ends = np.hstack([self.moving @ arrived, np.einsum("ppq->pq", values)[:, None]])
        returned = arrived[self.pairs]
        returned *= self.returning
        values *= self.keeping
        values += self.by_place @ ends
        values[self.pairs] += returned
