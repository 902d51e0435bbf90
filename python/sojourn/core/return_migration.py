"""A chain in which recent movers are drawn back to the place that they came from.

A person's memory is the place that they are recent from. The settled remember their own place. The
pull θ is shared out so that each origin and age keeps its observed shares. If some people never
move, they have one more memory, after those of the places.

A person can only stay, move on, or go back, so a step costs places² for each quantity, and the
matrix of states by states is never built.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sojourn.core import Floats, Mask
from sojourn.core.batches import replicates_last

# With this many quantities or more, they are laid adjacent in memory in place of the replicates.
MANY_QUANTITIES = 16


class Memory(NamedTuple):
    persistence: float  # the chance that a recent mover who stays is still recent an interval on
    never_move: float = 0  # the share of the youngest who never leave their place

    def at_birth(self, places: int) -> Floats:
        """(place, memory)."""
        never = np.full((places, int(self.never_move > 0)), self.never_move)
        return np.hstack([(1 - self.never_move) * np.eye(places), never])


@dataclass(frozen=True)
class Returning:
    """One interval. Arrays are (replicate, place, memory) unless they say otherwise."""

    moving: Floats  # (replicate, origin, destination): the chances of the settled, before scaling
    pull: Floats  # (replicate, 1, 1): θ
    scale: Floats  # brings a state's chances of moving down to a sum of 1
    staying: Floats
    alive: Floats  # (place, 1): the chance of surviving the interval
    lasting: Floats  # (memory,): the chance that a stayer keeps it

    @classmethod
    def of(cls, shares: Floats, recent: Floats, pull: Floats, persistence: float) -> "Returning":
        """With no deaths. `recent` is the share of each place's residents who have each memory."""
        pull, (_, places, memories) = pull[:, None, None], recent.shape
        replicates = max(len(shares), len(recent), len(pull))
        mobile = np.maximum(1 - recent[..., places:].sum(axis=-1, keepdims=True), 1e-9)
        moving = replicates_last((replicates, places, places))
        np.divide(shares, mobile + pull * recent[..., :places], out=moving)
        np.einsum("rpp->rp", moving)[:] = 0
        leaving = _leaving(moving, pull, memories)
        scale, staying = 1 / np.maximum(leaving, 1), np.maximum(1 - leaving, 0)
        scale[..., places:] = 0
        lasting = np.where(np.arange(memories) < places, persistence, 1)
        return cls(moving, pull, scale, staying, np.ones((places, 1)), lasting)

    def with_deaths(self, deaths: Floats) -> "Returning":
        return replace(self, alive=1 - deaths[:, None])

    @property
    def going_back(self) -> Floats:
        """The chance of moving to the place remembered, among survivors."""
        return (1 + self.pull) * self.moving * self.scale[..., : len(self.alive)]

    @property
    def surviving(self) -> Floats:
        return np.repeat(self.alive.T, len(self.lasting), axis=1)

    def only(self, moves: Mask, others_stay: bool = False) -> "Returning":
        moving, staying = self.moving * moves, self.staying
        if others_stay:
            staying = 1 - self.scale * _leaving(moving, self.pull, len(self.lasting))
        return replace(self, moving=moving, staying=staying)

    def forward(self, people: Floats) -> Floats:
        later = self.advance(people.reshape(len(people), *self.scale.shape[1:]) * self.alive)
        return later.reshape(len(later), -1)

    def advance(self, people: Floats) -> Floats:
        """As `forward`, with no deaths. people: (..., replicate, place, memory)."""
        scaled, stayers = people * self.scale, people * self.staying
        later, places = self.lasting * stayers, len(self.alive)
        at_risk = scaled.sum(axis=-1, keepdims=True) + self.pull * scaled[..., :places]
        later[..., :places] += (self.moving * at_risk).mT
        settling = (1 - self.lasting[0]) * stayers[..., :places].sum(axis=-1)
        np.einsum("...pp->...p", later[..., :places])[:] += settling
        return later

    @cached_property
    def _weights(self) -> tuple[Floats, ...]:
        """The weights of four outcomes: moving, settling, going back, and staying recent."""
        scale, staying = self.scale * self.alive, self.staying * self.alive
        returning = self.pull * self.moving * scale[..., : len(self.alive)]
        return scale, (1 - self.lasting) * staying, returning, self.lasting * staying

    @cached_property
    def _each(self) -> list["_OneReplicate"]:
        batch = self.moving, *self._weights
        return [
            _OneReplicate(*(each[at].copy() for each in batch)) for at in range(len(self.moving))
        ]

    def back(self, values: Floats, overwrite: bool = False) -> Floats:
        shape = *self.scale.shape, (quantities := values.shape[-1])
        values = values.reshape(-1, *shape[1:])
        if quantities < MANY_QUANTITIES:
            found = _back(values, replicates_last(shape), self.moving, *self._weights)
        else:
            is_usable = overwrite and values.shape == shape and values.flags.c_contiguous
            found = values if is_usable else np.array(np.broadcast_to(values, shape), order="C")
            for step, own in zip(self._each, found, strict=True):
                step.back_in_place(own)
        return found.reshape(shape[0], -1, quantities)


def _leaving(moving: Floats, pull: Floats, memories: int) -> Floats:
    """Each state's chances of moving, summed before any scaling."""
    leaving, places = replicates_last((*moving.shape[:2], memories)), moving.shape[-1]
    np.add(moving.sum(axis=-1, keepdims=True), pull * moving, out=leaving[..., :places])
    leaving[..., places:] = 0
    return leaving


def _back(values: Floats, out: Floats, moving: Floats, *weights: Floats) -> Floats:
    """values, out: (replicate, place, memory, quantity)."""
    scale, settling, returning, keeping = (each[..., None] for each in weights)
    places = moving.shape[-1]
    arrived = values[:, :, :places].swapaxes(
        1, 2
    )  # (origin, destination): there, and recent from the origin
    np.multiply(scale, np.einsum("rpd,rpdq->rpq", moving, arrived)[:, :, None], out=out)
    out += settling * np.einsum("rppq->rpq", arrived)[:, :, None]
    out[:, :, :places] += returning * arrived
    out += keeping * values
    return out


class _OneReplicate:
    """A quicker `_back` for many quantities. It skips the pairs of places with no movers."""

    def __init__(
        self, moving: Floats, scale: Floats, settling: Floats, returning: Floats, keeping: Floats
    ) -> None:
        self.moving, self.keeping = moving[:, None], keeping[..., None]
        self.by_place = np.stack([scale, settling], axis=-1)
        self.pairs = np.nonzero(returning)
        self.returning = returning[self.pairs][:, None]

    def back_in_place(self, values: Floats) -> None:
        """values: (place, memory, quantity)."""
        arrived = values[:, : len(values)].swapaxes(0, 1)
        ends = np.hstack([self.moving @ arrived, np.einsum("ppq->pq", arrived)[:, None]])
        returned = arrived[self.pairs]
        returned *= self.returning
        values *= self.keeping
        values += self.by_place @ ends
        values[self.pairs] += returned
