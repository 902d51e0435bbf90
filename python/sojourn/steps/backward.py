"""One life table run backward in one batch of replicates, giving every measure at every age."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, Protocol

import numpy as np

from sojourn.core import Floats, Mask, ratio
from sojourn.core.batches import row_sums, side_by_side
from sojourn.core.chain import Step, by_place, of_states
from sojourn.core.life_table import Outlook
from sojourn.core.measures import by_origin, outsider_measures
from sojourn.core.presence import Presence
from sojourn.core.residents import Horizons, Residents, in_own_target, resident_measures
from sojourn.core.stays import Stays, stay_measures
from sojourn.steps.arrays import LifeTable, Returns, mixture
from sojourn.steps.chains import Chain, chain_shares, mix_outlooks, observed_chains

QUESTIONS = ("arrivals", "residents", "outsiders")
# Batches that serve only the means over age groups. Their `measure` is a question.
LIFE = "life"  # (target, replicate): the years left to live
AHEAD = "ahead"  # (as `Presence.ahead` gives them, target, replicate)


class Batch(NamedTuple):
    kind: str  # of `int_estimates`
    measure: str
    position: int  # among the life table's ages
    # (origin, goal, replicate), the observed first. The last origin is all together.
    values: Floats


class Follower(Protocol):
    """Something else that is worked in the pass.

    It is given each chain's years in the targets, (replicate, state, target), but not to keep.
    """

    def step_back(self, position: int, steps: Sequence[Step], older: Sequence[Floats]) -> None: ...

    def at_age(self, position: int, years: Sequence[Floats]) -> None: ...


@dataclass
class _Prospects:
    """All that lies ahead in one chain, at the age that the pass has reached."""

    chain: Chain
    outlook: Outlook
    residents: Residents
    stays: Stays
    horizons: Horizons
    presence: Presence | None
    followed: int  # the replicates that it follows, with the observed

    @classmethod
    def at_end(
        cls, chain: Chain, table: LifeTable, counts_places: bool, followed: int
    ) -> "_Prospects":
        presence = chain.last_presence(table) if followed else None
        outlook = chain.last_outlook(table, counts_places)
        residents = Residents.at_end(of_states(chain.schedule.closing_years, chain.memories))
        return cls(
            chain, outlook, residents, Stays.at_end(outlook), Horizons({}), presence, followed
        )

    def step_back_to(self, position: int, step: Step, targets: Mask, every: int) -> None:
        own = self.chain.schedule
        age, interval = int(own.ages[position]), own.interval
        if self.presence:
            lost = own.deaths[position], own.exits[position]
            self.presence.step_back(step.first(self.followed), *lost)
        if (age + interval) % every == 0:
            self.horizons = self.horizons.looking_to(age + interval, self.outlook.targets)
        self.horizons = self.horizons.one_interval_younger(step, age)
        kept = self.residents.one_interval_younger(step, targets, interval), self.residents
        self.stays = self.stays.one_interval_younger(step, self.outlook, kept, age, interval)
        self.residents = kept[0]
        self.outlook = self.outlook.one_interval_younger(step, interval, True, own.exits[position])


def batches(
    table: LifeTable,
    chains: Sequence[Chain],
    counts_places: bool,
    every: int,
    followed: int = 0,
    followers: Sequence[Follower] = (),
) -> Iterator[Batch]:
    """Yields every measure at every age. With `counts_places`, also the years in each place.

    The share of arrivals still present is worked out only for later ages that are multiples of
    `every`. Who is still there, year by year, is worked out in the first `followed` replicates.
    """
    ahead = [_Prospects.at_end(chain, table, counts_places, followed) for chain in chains]
    last = len(table.pooled.intervals)
    years = [each.outlook.years_in_targets for each in ahead if followers]
    for position in reversed(range(last + table.pooled.is_closed)):
        if position < last:
            steps = [chain.step(position) for chain in chains]
            for follower in followers:
                follower.step_back(position, steps, years)
            for each, step in zip(ahead, steps, strict=True):
                each.step_back_to(position, step, table.target_matrix, every)
        years = [each.outlook.years_in_targets for each in ahead if followers]
        for follower in followers:
            follower.at_age(position, years)
        yield from _at_age(table, ahead, position, counts_places)


def _at_age(
    table: LifeTable, ahead: list[_Prospects], position: int, counts_places: bool
) -> Iterator[Batch]:
    age, targets = int(table.pooled.ages[position]), table.target_matrix
    outsiders, residents = table.starters(position), table.starters(position, inside=True)
    starters = [each.chain.starters(position) for each in ahead]
    shares = chain_shares(table, [each.chain for each in ahead], position)

    def mixed(values: Sequence[Floats]) -> Floats:
        return mixture(list(map(by_place, values, starters)), shares)

    outlooks = [each.outlook.by_place(own) for each, own in zip(ahead, starters, strict=True)]
    outlook = mix_outlooks(outlooks, shares)
    for name, values in outsider_measures(outlook, outsiders):
        yield Batch("outsiders", name, position, values)
        if name == "years_remaining":
            yield Batch(LIFE, "residents", position, np.tensordot(residents.T, values[:-1, 0], 1))
    if counts_places:
        yield Batch(
            "place_years",
            "years",
            position,
            by_origin(outlook.years[..., : len(targets)], outsiders),
        )
    if position == 0:
        stays = Stays(mixed([each.stays.values for each in ahead]))
        for name, values in stay_measures(stays, outlook, outsiders, age):
            yield Batch("stays", name, position, values)

    own = [resident_measures(each.residents, each.outlook) for each in ahead]
    found = mixed([side_by_side(each.values()) for each in own]).T
    for name, values in zip(own[0], found, strict=True):
        yield Batch("residents", name, position, np.vstack([values, residents.T @ values])[:, None])

    arrivals = [each.chain.arrivals(position, targets) for each in ahead]
    for each, measures in zip(ahead, own, strict=True):
        del measures["probability_ever_leaving"]
        measures |= each.horizons.measures(age, each.outlook.targets)
        measures[LIFE] = each.outlook.years_remaining
    *means, life = _of_arrivals([side_by_side(each.values()) for each in own], arrivals, targets)
    for name, values in zip(own[0], means, strict=False):
        yield Batch("arrivals", name, position, values.T[None])
    yield Batch(LIFE, "arrivals", position, life.T)
    if count := ahead[0].followed:
        presences = [each.presence for each in ahead if each.presence]
        yield from still_there(table, presences, position, arrivals, starters, shares, count)


def still_there(
    table: LifeTable,
    presences: Sequence[Presence],
    position: int,
    arrivals: Sequence[Floats],
    starters: Sequence[Floats],
    shares: Floats,
    count: int,
) -> Iterator[Batch]:
    """In the first `count` replicates. Each sequence is by chain."""
    later, inside = [each.ahead() for each in presences], table.target_matrix.any(axis=1)
    came, lived = ([each[:count, inside] for each in people] for people in (arrivals, starters))
    targets, residents = table.target_matrix[inside] * 1.0, table.starters(position, inside=True)
    newcomers = reduce(np.add, map(row_sums, came)) @ targets
    totals = (reduce(np.add, map(by_place, later, came)).mT @ targets).transpose(1, 2, 0)
    yield Batch(AHEAD, "arrivals", position, ratio(totals, newcomers.T))
    mixed = mixture(list(map(by_place, later, lived)), shares[:, :count, inside])
    settled = mixed.mT @ residents[inside]
    yield Batch(AHEAD, "residents", position, settled.transpose(1, 2, 0))


def outlooks(
    table: LifeTable, chains: Sequence[Chain], presences: Sequence[Presence] = ()
) -> Iterator[tuple[int, list[Outlook]]]:
    """Far less work than `batches`: each position, from the last, with each chain's outlook.

    Any `presences`, one for each chain, are stepped back too.
    """
    ahead, last = [chain.last_outlook(table) for chain in chains], len(table.pooled.intervals)
    for position in reversed(range(last + table.pooled.is_closed)):
        for at, chain in enumerate(chains) if position < last else ():
            step, own = chain.step(position), chain.schedule
            exits = own.exits[position]
            ahead[at] = ahead[at].one_interval_younger(step, own.interval, True, exits)
            if presences:
                presences[at].step_back(step, own.deaths[position], exits)
        yield position, ahead


def answers(
    table: LifeTable, chains: Sequence[Chain], position: int, years: Sequence[Floats]
) -> Floats:
    """From each chain's years (replicate, state, target) to (question, replicate, target)."""
    targets = table.target_matrix
    starters, shares = (c.starters(position) for c in chains), chain_shares(table, chains, position)
    mixed = mixture(list(map(by_place, years, starters)), shares)
    inside = of_states(targets, chains[0].memories)
    own = (in_own_target(each, inside)[..., None] for each in years)
    (arrivals,) = _of_arrivals(
        own, [chain.arrivals(position, targets) for chain in chains], targets
    )
    others = ((mixed * table.starters(position, inside)).sum(axis=1) for inside in (True, False))
    return np.stack(np.broadcast_arrays(arrivals, *others))


def at_first_age(table: LifeTable, chains: Sequence[Chain], ahead: list[Outlook]) -> Outlook:
    """By place, with the chains mixed."""
    own = [each.by_place(chain.starters(0)) for each, chain in zip(ahead, chains, strict=True)]
    return mix_outlooks(own, table.mixing[0][:, None])


def first_outlook(table: LifeTable, *returns: Returns) -> Outlook:
    """From the observed probabilities."""
    chains = observed_chains(table, returns)
    ((_, ahead),) = deque(outlooks(table, chains), 1)
    return at_first_age(table, chains, ahead)


def _of_arrivals(values: Iterable[Floats], arrivals: Sequence[Floats], targets: Mask) -> Floats:
    """From each chain's (replicate, state, quantity) to means (quantity, replicate, target)."""
    totals = reduce(np.add, map(by_place, values, arrivals)).transpose(2, 0, 1)
    return ratio(totals @ targets, reduce(np.add, map(row_sums, arrivals)) @ targets)
