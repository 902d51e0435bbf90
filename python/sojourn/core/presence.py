"""The chance of being alive, and of being in one's own target, at each of the next 20 years."""

from dataclasses import dataclass

import numpy as np

from sojourn.core import TINY, Floats, Mask
from sojourn.core.chain import Step, of_states

YEARS_AHEAD = 20


@dataclass
class Presence:
    """It is stepped back with the life table. Each later age has a slot, which is used again."""

    chances: Floats  # (replicate, state, slot then column). A column for each target, and for life
    living: Floats  # (slot,): the chance of being alive, or what multiplies that last column
    columns: Mask  # (state, column)
    has_life_column: bool  # which is needless where all places have the same mortality
    position: int = 0  # counted back from the last age

    @classmethod
    def at_end(
        cls,
        targets: Mask,
        deaths: Floats,
        closing: Floats,
        memories: int,
        interval: int,
        exits: float = 0,
    ) -> "Presence":
        """Beyond the last age no one moves, and people die at a steady rate."""
        differs = bool(np.ptp(deaths, axis=1).any() or np.ptp(closing))
        columns = np.column_stack([targets, np.ones((len(targets), int(differs)), bool)])
        ahead = interval * np.arange(1, YEARS_AHEAD // interval + 1)
        alive = np.exp(-np.minimum(ahead / (closing[:, None] + TINY), 1000))  # (place, slot)
        chances = of_states(
            (alive[..., None] * columns[:, None]).reshape(len(targets), -1), memories
        )
        living = np.ones(len(ahead)) if differs else alive[0]
        living = living / (1 - exits) ** (ahead // interval)
        return cls(chances[None], living, of_states(columns, memories), differs)

    def step_back(self, step: Step, deaths: Floats, exits: float) -> None:
        """`deaths` includes `exits`, the chance of leaving the country, where people live on."""
        self.position += 1
        slot, width = -self.position % len(self.living), self.columns.shape[1]
        self.chances[..., slot * width : (slot + 1) * width] = self.columns
        self.chances = step.back(self.chances, overwrite=True)
        self.living[slot] = 1
        self.living *= (1 if self.has_life_column else 1 - deaths[0]) / (1 - exits)

    def ahead(self) -> Floats:
        """(replicate, state, being there at each interval on, then being alive at each).

        Only the states that are in a target are given.
        """
        width = self.columns.shape[1]
        (states,) = np.nonzero(self.columns[:, : width - self.has_life_column].any(axis=1))
        slots = (np.arange(len(self.living)) - self.position) % len(self.living)
        own = slots * width + self.columns[states].argmax(axis=1)[:, None]
        there = self.chances[:, states[:, None], own]
        last = slots * width + width - 1
        alive = self.chances[:, states[:, None], last] if self.has_life_column else 1
        return np.concatenate(np.broadcast_arrays(there, alive * self.living[slots]), axis=-1)
