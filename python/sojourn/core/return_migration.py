"""A chain in which recent movers are drawn back to the place that they came from.

A person's memory is the place that they are recent from. The settled remember their own place.

The pull φ is the share of each stream that is made by people going back, but no more than φ/2 of
the recent movers who could make it do so. Everyone else shares the rest of the stream, the recent
`onward` times as often as the settled. So each origin and age keeps its observed shares.

A person can only stay, move on, or go back, so a step costs places² for each quantity, and the
matrix of states by states is never built.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from sojourn.core import TINY, Floats, Mask
from sojourn.core.batches import empty_for, row_sums
from sojourn.core.chain import Moves

CACHED_VALUES = 30_000


class Memory(NamedTuple):
    persistence: float  # the chance that a recent mover who stays is still recent an interval on
    onward: float = 1  # how many times as often as the settled the recent make any other move


@dataclass(frozen=True)
class Returning:
    """One interval. Arrays are (replicate, place, memory) unless they say otherwise."""

    going_back: Floats  # (replicate, place, place remembered): the chance of being drawn back
    # Any other move has the chance `free` (by memory) × `moving` (by destination).
    moving: Floats  # (replicate, origin, destination): the streams, less those drawn back
    free: Floats
    staying: Floats
    alive: Floats  # (place, 1): the chance of surviving the interval
    lasting: float  # the chance that a stayer keeps their memory

    @classmethod
    def of(cls, shares: Floats, recent: Floats, pull: Floats, memory: Memory) -> "Returning":
        """With no deaths. `recent` is the share of each place's residents who have each memory."""
        places, replicates = recent.shape[1], max(len(shares), len(recent), len(pull))
        elsewhere, alive = _constants(places)
        moving = np.multiply(shares, elsewhere, out=empty_for((replicates, places, places)))
        # φ·min(m, s/2) ÷ s. If the data show no one recent, it is the limit as s falls to 0.
        going_back = moving / np.maximum(2 * moving + TINY, recent) * pull[:, None, None]
        free = 1 - going_back
        np.maximum(moving - going_back * recent, 0, out=moving)  # rounding, at a pull of 1
        leavers, settled = row_sums(moving), np.einsum("rpp->rp", recent)
        unsettled = np.einsum("...m,...m->...", free, recent) - settled
        usual = 1 / (settled + memory.onward * unsettled + TINY)
        # Where even all the recent are too few to leave so often, the settled make the rest.
        certain = 1 / (leavers + TINY)
        keen = np.minimum(memory.onward * usual, certain)
        usual += (memory.onward * usual - keen) * unsettled / (settled + TINY)
        usual = usual.clip(0, certain)  # where no one is settled, rounding could make it vast
        free *= keen[..., None]
        np.einsum("rpp->rp", free)[:] = usual
        staying = 1 - going_back - free * leavers[..., None]
        return cls(going_back, moving, free, staying, alive, memory.persistence)

    def with_deaths(self, deaths: Floats) -> "Returning":
        return replace(self, alive=1 - deaths[:, None])

    @property
    def getting_back(self) -> Floats:
        """The chance of moving to the place remembered, drawn back or not, among survivors."""
        return self.going_back + self.free * self.moving

    @property
    def surviving(self) -> Floats:
        return np.repeat(self.alive.T, len(self.alive), axis=1)

    def first(self, replicates: int) -> "Returning":
        if len(self.free) <= replicates:
            return self
        names = "going_back", "moving", "free", "staying"
        return replace(self, **{name: getattr(self, name)[:replicates].copy("K") for name in names})

    def only(self, moves: Mask) -> "Returning":
        return replace(self, going_back=self.going_back * moves, moving=self.moving * moves)

    def scaled(self, factors: Floats | Mask) -> "Returning":
        """Recent movers may all be leaving already. No more than all of them do."""
        going_back, moving = self.going_back * factors, self.moving * factors
        leaving = going_back + self.free * row_sums(moving)[..., None]
        over = np.maximum(leaving, 1)
        free, staying = self.free / over, 1 - leaving / over
        return replace(
            self, going_back=going_back / over, moving=moving, free=free, staying=staying
        )

    def by_moving(self, values: Floats, starters: Floats, moves: Moves) -> Floats:
        """Movers differ from other people in their memories, and would have kept those."""
        origin, destination, quantity = moves
        values = values.reshape(len(values), *self.free.shape[1:], -1)
        settled, free = values[:, origin, origin, quantity], starters * self.free
        # Those who are free to move have every memory. Those drawn back have the destination's.
        kept, everyone = free * self.lasting, row_sums(free)[:, origin]
        of_free = np.einsum("...m,...mq->...q", kept, values)[:, origin, quantity]
        of_free = of_free + (everyone - row_sums(kept)[:, origin]) * settled
        of_drawn = settled + self.lasting * (values[:, *moves] - settled)
        moving = self.moving[:, origin, destination] + TINY
        drawn = self.going_back[:, origin, destination] * starters[:, origin, destination]
        staying = (moving * of_free + drawn * of_drawn) / (moving * everyone + drawn + TINY**1.5)
        return values[:, destination, origin, quantity] - staying

    def forward(self, people: Floats) -> Floats:
        later = self.advance(people.reshape(*people.shape[:-1], *self.free.shape[1:]) * self.alive)
        return later.reshape(*later.shape[:-2], -1)

    def advance(self, people: Floats) -> Floats:
        """As `forward`, with no deaths. people: (..., replicate, place, memory)."""
        stayers = people * self.staying
        movers = self.moving * np.einsum("...m,...m->...", people, self.free)[..., None]
        movers += self.going_back * people
        settling = (1 - self.lasting) * row_sums(stayers)
        stayers *= self.lasting
        stayers += movers.mT
        np.einsum("...pp->...p", stayers)[:] += settling
        return stayers

    @cached_property
    def _weights(self) -> tuple[Floats, ...]:
        """The weights of four outcomes: moving, settling, going back, and staying recent."""
        free, staying = self.free * self.alive, self.staying * self.alive
        returning = self.going_back * self.alive
        return free, (1 - self.lasting) * staying, returning, self.lasting * staying

    @cached_property
    def _spreading(self) -> Floats:
        return np.stack(self._weights[:2], axis=-2)

    def back(self, values: Floats, overwrite: bool = False) -> Floats:
        """It works a few quantities at a time, each laid out whole, to stay in the cache."""
        free, settling, returning, keeping = self._weights
        shape = values.shape[-1], *free.shape
        is_long = shape[1] > shape[-1]  # then the replicates are adjacent in memory
        found = values.reshape(-1, *shape[2:], shape[0]).transpose(3, 0, 1, 2)
        if not (overwrite and found.shape == shape and found.strides[0] == max(found.strides)):
            batch = empty_for((shape[1], shape[0], *shape[2:])).swapaxes(0, 1)
            given, found = found, batch if is_long else np.empty(shape)
            found[:] = given
        at_once = max(CACHED_VALUES // free.size, 1)
        for own in (found[first : first + at_once] for first in range(0, len(found), at_once)):
            # (origin, destination): there, recent from the origin
            arrived = own.mT if is_long else own.mT.copy()
            moved = np.einsum("rpd,qrpd->qrp", self.moving, arrived)
            settled = arrived.diagonal(0, 2, 3)
            if is_long:
                others = free * moved[..., None]
                others += settling * settled[..., None]
                others += returning * arrived
            else:  # for each place, one product of matrices does both
                others, both = np.empty_like(own), np.empty((*shape[1:3], len(own), 2))
                both[..., 0], both[..., 1] = moved.transpose(1, 2, 0), settled.transpose(1, 2, 0)
                np.matmul(both, self._spreading, out=others.transpose(1, 2, 0, 3))
                arrived *= returning
                others += arrived
            own *= keeping
            own += others
        return found.transpose(1, 2, 3, 0).reshape(shape[1], -1, shape[0])


@cache
def _constants(places: int) -> tuple[Floats, Floats]:
    return 1 - np.eye(places), np.ones((places, 1))
