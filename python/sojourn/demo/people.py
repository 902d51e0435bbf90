"""Synthetic people, drawn household by household."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sojourn.demo import truth

Ints = NDArray[np.int64]
OTHER_RACES_MOVE = 0.6  # times as often


@dataclass(frozen=True)
class People:
    """One value for each person, in household order. Places index `truth.REGIONS`."""

    household: Ints  # from 0
    age: Ints  # at the census
    is_black: NDArray[np.bool_]
    born_in_south: NDArray[np.bool_]
    origin: Ints
    destination: Ints
    weight: Ints  # relative, the same within a household


def draw_people(year: int, size: int, black_share: float, random: np.random.Generator) -> People:
    """Exactly `size` people, each of whom moves with the true probability for their own age.

    A family shares one uniform draw, so its members mostly move together. Those who end up in
    different regions are counted as different households, as a census would find them.
    """
    members = random.choice([1, 2, 3, 4, 5, 6], size, p=[0.25, 0.28, 0.18, 0.15, 0.09, 0.05])
    members = members[: np.searchsorted(members.cumsum(), size) + 1]
    family = np.repeat(np.arange(len(members)), members)[:size]
    rank = np.arange(size) - (members.cumsum() - members)[family]

    head_age = (18 + 78 * random.beta(1.3, 2.1, len(members))).astype(int)[family]
    partner_age = head_age + random.integers(-4, 5, size)
    child_age = np.abs(head_age - 18 - random.integers(0, 22, size))
    age = np.select([rank == 0, rank == 1], [head_age, partner_age], child_age)

    origin = random.choice(len(truth.REGIONS), len(members), p=truth.RESIDENTS)
    born_in_south = (random.random(len(members)) < truth.BORN_IN_SOUTH[origin])[family]
    is_black = (random.random(len(members)) < black_share)[family]
    origin = origin[family]

    # Each destination owns a quarter of the unit line, so a shared draw means a shared one.
    line = random.random(len(members))[family] * len(truth.REGIONS)
    offered = line.astype(int)
    shares = np.stack([truth.true_shares(year, False), truth.true_shares(year, True)])
    group = np.clip(age // truth.INTERVAL - 1, 0, len(truth.AGES) - 1)
    chance = shares[born_in_south.astype(int), group, origin, offered]
    chance *= np.where(is_black, 1, OTHER_RACES_MOVE)
    destination = np.where(line % 1 < chance * len(truth.REGIONS), offered, origin)

    part = 2 * family + (destination != origin)
    order = np.argsort(part, kind="stable")
    household = np.cumsum(np.diff(part[order], prepend=-1) > 0) - 1
    weight = random.integers(5, 36, len(members))[family]
    columns: tuple[np.ndarray, ...] = (age, is_black, born_in_south, origin, destination, weight)
    return People(household, *(column[order] for column in columns))
