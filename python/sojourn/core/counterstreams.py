"""Shrunk shares for return migration, in which thin streams lean on their counterstreams.

People can go back only along a move that has a chance, so every stream needs one at every age.
Each place's arrivals and leavers are first steadied from its own counts, which do not depend on how
the other places are drawn. The streams are then fitted to those totals. With many records, every
share tends to the observed one.

The replicates are the last axis here, which keeps them adjacent in memory.
"""

from typing import NamedTuple

import numpy as np

from sojourn.core import TINY, Floats
from sojourn.core.batches import replicates_first
from sojourn.core.resampling import stayers_take_the_rest

# Each round scales the expected movers to those seen within so many years of an age. What was
# expected counts as so many records. With these, half of the ACS predicts the other half well.
ROUNDS = ((15, 10), (5, 50), (1, 60), (0, 80))
STREAM_RECORDS = 20  # what an expected stream counts as, at one age or over all
CHANCE_MOVES = 0.05  # the weight of moves made at random, beside a stream and its counterstream
_FITS = 4  # rounds of scaling to the arrivals and then to the leavers


class Sampling(NamedTuple):
    """What every replicate takes from the whole sample."""

    ages: Floats  # (age,)
    profile: Floats  # (age,): the share of everyone who move
    people: Floats  # (age, place): stand-ins for where no one is seen
    leaver: Floats  # (place,): the persons that one record of a leaver stands for
    arrival: Floats  # (place,): likewise
    mover: float  # likewise, for all movers

    @classmethod
    def of(cls, persons: Floats, records: Floats, people: Floats, ages: Floats) -> "Sampling":
        """persons, records: (age, origin, destination)."""
        movers = _moves(persons[..., None])
        weighted, counted = movers.sum(axis=(0, 3)), _moves(records[..., None]).sum(axis=(0, 3))
        mover = float(weighted.sum() / counted.sum()) if counted.any() else 1.0
        leaver, arrival = ((weighted.sum(at) + mover) / (counted.sum(at) + 1) for at in (1, 0))
        seen, at_risk = movers.sum(axis=(1, 2))[:, None], persons.sum(axis=(1, 2))[:, None, None]
        overall = np.full(seen.shape, seen.sum() / (at_risk.sum() + TINY))
        profile = _steadied(overall, seen, at_risk, np.array([mover]), ages)[:, 0, 0]
        # Too few to change any total, but enough to give every cell its shares.
        faint = 1e-9 * (people.mean(axis=0) + 1e-3 * people.mean()) + 1e-30
        return cls(ages, profile, people + faint, leaver, arrival, mover)


def leaning_shares(persons: Floats, sampling: Sampling) -> Floats:
    """persons: (age, origin, destination, replicate).

    The result is (age, replicate, origin, destination).
    """
    seen, at_risk = _moves(persons), persons.sum(axis=2)
    people = np.where(at_risk > 0, at_risk, sampling.people[..., None])
    leavers = people * np.minimum(_leaving(seen.sum(axis=2), at_risk, sampling), 1)
    arrivals = _others(people) * _arriving(seen.sum(axis=1), _others(at_risk), sampling)

    totals = (each.sum(axis=0, keepdims=True) for each in (seen, leavers, arrivals))
    streams = _streams(*totals, record=sampling.mover)
    movers = _fitted(np.repeat(streams, len(seen), axis=0), leavers, arrivals)
    movers = _fitted(_leaning(movers, seen, sampling.mover), leavers, arrivals)
    movers /= people[:, :, None]
    return stayers_take_the_rest(replicates_first(movers))


def _moves(persons: Floats) -> Floats:
    return persons * (1 - np.eye(persons.shape[1]))[..., None]


def _others(people: Floats) -> Floats:
    """(age, place, replicate): those in all the other places."""
    return people.sum(axis=1, keepdims=True) - people


def _leaving(seen: Floats, at_risk: Floats, sampling: Sampling) -> Floats:
    """One record at everyone's rate is added, so that people can leave every place."""
    profile, record = sampling.profile[:, None, None], sampling.leaver[:, None]
    level = (seen.sum(axis=0) + record) / ((profile * at_risk).sum(axis=0) + record)
    return _steadied(profile * level, seen, at_risk, sampling.leaver, sampling.ages)


def _arriving(seen: Floats, at_risk: Floats, sampling: Sampling) -> Floats:
    profile = sampling.profile[:, None, None]
    level = seen.sum(axis=0) / ((profile * at_risk).sum(axis=0) + TINY)
    return _steadied(profile * level, seen, at_risk, sampling.arrival, sampling.ages)


def _steadied(rates: Floats, seen: Floats, at_risk: Floats, record: Floats, ages: Floats) -> Floats:
    """Moves the expected rates towards those seen. Arrays are (age, place, replicate)."""
    for years, records in ROUNDS:
        near, prior = (np.abs(ages[:, None] - ages) <= years) * 1.0, records * record[:, None]
        found, expected = (
            np.tensordot(near, each, 1) if years else each for each in (seen, rates * at_risk)
        )
        rates = rates * (found + prior) / (expected + prior)
    return rates


def _streams(seen: Floats, leavers: Floats, arrivals: Floats, *, record: float) -> Floats:
    """The movers of all ages together, as (1, origin, destination, replicate)."""
    at_random = _moves(leavers[:, :, None] * arrivals[:, None]) / (leavers.sum(axis=1) + TINY)
    expected = (seen + seen.swapaxes(1, 2)) / 2 + CHANCE_MOVES * at_random
    return _leaning(_fitted(expected, leavers, arrivals), seen, record)


def _leaning(expected: Floats, seen: Floats, record: float) -> Floats:
    """Overwrites `expected`: a large stream becomes what was seen, and a thin one barely moves."""
    prior = STREAM_RECORDS * record
    expected /= expected + prior
    expected *= seen + prior
    return expected


def _fitted(movers: Floats, leavers: Floats, arrivals: Floats) -> Floats:
    """Scales `movers` in place, towards each place's arrivals and exactly to its leavers."""
    pushed = np.ones_like(leavers)
    for _ in range(_FITS):
        drawn = _scale(arrivals, np.einsum("aodr,aor->adr", movers, pushed))
        pushed = _scale(leavers, np.einsum("aodr,adr->aor", movers, drawn))
    movers *= pushed[:, :, None]
    movers *= drawn[:, None]
    return movers


def _scale(wanted: Floats, found: Floats) -> Floats:
    return np.divide(wanted, found, out=np.zeros_like(wanted), where=found > 0)
