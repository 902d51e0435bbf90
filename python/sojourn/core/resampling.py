"""Replicates of one age's migration shares. Every result is (replicate, origin, destination)."""

import numpy as np

from sojourn.core import Floats

UNIFORM_HALF_WIDTH = 3  # standard errors, as in the 2014 paper


def generator(seed: int, *key: int) -> np.random.Generator:
    """A stream of its own for each key, so a draw does not depend on what else was drawn."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def independent_draws(
    shares: Floats, errors: Floats, method: str, replicates: int, random: np.random.Generator
) -> Floats:
    """The papers' methods: each move drawn on its own, clipped at 0; stayers take the rest.

    shares, errors: (origin, destination).
    """
    places = np.arange(len(shares))
    moving = ~np.eye(len(shares), dtype=bool)
    uncertain = moving & (errors > 0)
    size = (replicates, int(uncertain.sum()))
    if method == "normal":
        noise = random.standard_normal(size)
    else:
        noise = random.uniform(-UNIFORM_HALF_WIDTH, UNIFORM_HALF_WIDTH, size)

    draws = np.repeat((shares * moving)[None], replicates, axis=0)
    draws[:, uncertain] = np.maximum(shares[uncertain] + noise * errors[uncertain], 0)
    leaving = draws @ np.ones(len(shares))
    if (leaving > 1).any():  # only in very thin cells
        draws /= np.maximum(leaving, 1)[..., None]
    draws[:, places, places] = np.maximum(1 - leaving, 0)
    return draws
