"""The return model in a few lines, apart from Sojourn's, so that changes to it can be tried.

No one dies. People are arrays of (..., place, memory). The settled remember their own place.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sojourn.core import Floats

TINY = 1e-100


class Variant(NamedTuple):
    """The defaults are Sojourn's, for one-year moves."""

    drawn_back: float = 0.10
    persistence: float = 0.85
    onward: float = 3  # how many times as likely the recent are to make any other move


@dataclass(frozen=True)
class Year:
    going_back: Floats  # (place, place remembered)
    leaving: Floats  # (place, memory): the chance of any other move
    destinations: Floats  # (origin, destination): where those moves lead
    persistence: float

    @classmethod
    def of(cls, shares: Floats, recent: Floats, pull: float, variant: Variant) -> "Year":
        away = 1 - np.eye(len(shares))
        moves = shares * away
        going_back = pull * moves / (np.maximum(2 * moves, recent) + TINY)
        moves = moves - going_back * recent
        free = 1 - going_back
        keen = free * np.where(away, variant.onward, 1)
        leavers = moves.sum(axis=1, keepdims=True)
        leaving = keen * leavers / ((keen * recent).sum(axis=1, keepdims=True) + TINY)
        destinations = moves / (leavers + TINY)
        return cls(going_back, np.minimum(leaving, free), destinations, variant.persistence)

    def advance(self, people: Floats) -> Floats:
        returning, later = people * self.going_back, people * (1 - self.leaving)
        movers = returning + (people * self.leaving).sum(axis=-1)[..., None] * self.destinations
        stayers = later - returning
        settling = (1 - self.persistence) * stayers.sum(axis=-1)[..., None]
        later = self.persistence * stayers + settling * np.eye(len(self.leaving))
        later += movers.swapaxes(-1, -2)
        return later


class Model:
    """Fitted to persons by (age, origin, destination), with the pull that draws back its share."""

    def __init__(self, flows: Floats, variant: Variant) -> None:
        self.flows, self.variant = flows, variant
        pull = 0.5
        # The share drawn back is nearly in proportion to the pull.
        for _ in range(20):
            pull, tried = min(pull * variant.drawn_back / self._fit(pull), 1), pull
            if abs(pull - tried) < 1e-4:
                break

    def _fit(self, pull: float) -> float:
        """Returns the share of movers who are drawn back a year later."""
        recent = own = np.eye(self.flows.shape[1])
        self.years: list[Year] = []
        self.recent: list[Floats] = []
        arrivals, movers, returners = 0 * own, TINY, 0.0
        for flows in self.flows:
            persons = flows.sum(axis=1, keepdims=True)
            year = Year.of(flows / (persons + TINY), recent, pull, self.variant)
            self.years.append(year)
            self.recent.append(recent)
            movers, returners = (
                movers + arrivals.sum(),
                returners + (arrivals * year.going_back).sum(),
            )
            people, arrivals = year.advance(persons * recent) + TINY * own, flows.T * (1 - own)
            recent = people / people.sum(axis=1, keepdims=True)
        return returners / movers

    def years_in(self, target: int) -> Floats:
        """The years in the target of all its arrivals, of its first residents, and of outsiders."""
        starters = self.flows[0].sum(axis=1, keepdims=True) * self.recent[0]
        inside = np.arange(len(starters)) == target
        people = np.array([0 * inside, inside, ~inside])[..., None] * starters
        years = np.zeros(3)
        for year, flows in zip(self.years, self.flows, strict=True):
            later = year.advance(people)
            years += (people + later)[:, target].sum(axis=1) / 2
            later[0, target] += flows[:, target] * ~inside
            people = later
        return years

    def elsewhere(self, first_age: int, last_age: int) -> Floats:
        """By place at the first age, the share who are in another at the last."""
        people: Floats = np.eye(self.flows.shape[1])[..., None] * self.recent[first_age]
        for year in self.years[first_age:last_age]:
            people = year.advance(people)
        return 1 - people.sum(axis=-1).diagonal()

    def after_arriving(self, target: int, age: int) -> float:
        """The years in the target of one who has just arrived at this age."""
        people, years = np.zeros_like(self.recent[0]), 0.0
        people[target] = self.flows[age - 1, :, target]
        people[target, target] = 0
        people /= people.sum()
        for year in self.years[age:]:
            later = year.advance(people)
            people, years = later, years + (people + later)[target].sum() / 2
        return years
