"""Five-year moves from birth to 40 between four places, and lives simulated from them."""

import numpy as np
import pandas as pd

from support import random_chain, simulate_lives, written_out

PLACES, AGES, LIVES = ["A", "B", "C", "D"], 8, 300_000
INSIDE = np.array([False, False, True, True])
SHARES = random_chain(7, AGES, 4)[0]
PERSONS = np.random.default_rng(0).uniform(500, 2000, (AGES, 4, 1)) * SHARES


def write_study(folder, persons=PERSONS):
    index = pd.MultiIndex.from_product(
        [range(0, 40, 5), PLACES, PLACES], names=["age", "origin", "destination"]
    )
    pd.DataFrame({"persons": persons.ravel().round(6)}, index).to_csv(folder / "flows.csv")
    pd.DataFrame({"age": range(41), "qx": 0.01}).to_csv(folder / "qx.csv", index=False)
    study = {"flows": folder / "flows.csv", "life_tables": folder / "qx.csv", "year": 2000}
    study |= {"target": ["C", "D"], "first_age": 10, "last_age": 40, "closing": "truncate"}
    return study | {"return_migration": {"back": 0.3, "persistence": 0.9}}


def states(results, factors=(1,) * AGES):
    """At each age: the share of each place with each memory, and the matrix of states."""
    pull = results.table("int_pulls").pull.dropna().item()
    assert pull > 0.1
    pull, onward = (pull, 3) if results.info["model"] == "return_migration" else (0, 1)
    recent, matrices = [np.eye(4)], []
    for age in range(AGES):
        fitted = SHARES[age], recent[age], pull, 0.9**5, onward
        matrices.append(written_out(*fitted, factors[age]))
        people = (PERSONS[age].sum(axis=1)[:, None] * recent[age]).ravel() @ written_out(*fitted)
        recent.append(people.reshape(4, 4) / people.reshape(4, 4).sum(axis=1, keepdims=True))
    return recent, matrices


def follow(matrices, weights, age):
    """Places at each age, of people who start in each state with these weights."""
    random, chain = np.random.default_rng(age), np.array(matrices[age // 5 :])
    starts = random.choice(16, LIVES, p=weights.ravel() / weights.sum())
    return simulate_lives(chain, np.full(chain.shape[:2], 1 - 0.99**5), starts, LIVES, seed=1) // 4
