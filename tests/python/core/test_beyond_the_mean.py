"""Distributions, stays, the decomposition and margins in the numeric core."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sojourn.core.chain import markov_steps
from sojourn.core.decomposition import COMPONENTS, DECOMPOSED, Chain, decompose
from sojourn.core.distributions import first_arrival, years_in_target
from sojourn.core.life_table import Outlook, survive_and_move
from sojourn.core.margins import fit_margins
from sojourn.core.measures import headline_measures
from sojourn.core.residents import Residents
from sojourn.core.stays import Stays, stay_measures
from support import random_chain, simulate_lives, years_lived

TARGET = np.array([False, False, True, True])
FROM_FIRST = np.array([1.0, 0, 0, 0])
LIVES = 400_000


def backward(shares, deaths, closing):
    outlook = Outlook.at_end(closing, TARGET[:, None])
    stays, kept = Stays.at_end(outlook), Residents.at_end(closing)
    for index, step in reversed(list(enumerate(markov_steps(survive_and_move(shares, deaths))))):
        both = kept.one_interval_younger(step, outlook.targets, 5), kept
        stays = stays.one_interval_younger(step, outlook, both, 20 + 5 * index, 5)
        kept, outlook = both[0], outlook.one_interval_younger(step, 5)
    return stays, outlook


@pytest.fixture(scope="module")
def lives():
    chain = random_chain(3, ages=8, places=4)
    paths = simulate_lives(*chain[:2], start=0, lives=LIVES, seed=4)
    return chain, paths, np.isin(paths, [2, 3])


def test_stay_measures_agree_with_simulated_lives(lives):
    chain, paths, inside = lives
    migrated = inside.any(axis=1)
    years = years_lived(paths, [2, 3], chain[2], 5)
    arrivals = (inside[:, 1:] & ~inside[:, :-1]).sum(axis=1)
    left = (inside[:, :-1] & ~inside[:, 1:] & (paths[:, 1:] >= 0)).any(axis=1)
    simulated = {
        "mean_age_at_first_arrival": (17.5 + 5 * inside.argmax(axis=1))[migrated].mean(),
        "stays_in_target": arrivals.mean(),
        "stays_per_migrant": arrivals[migrated].mean(),
        "years_per_stay": years.sum() / arrivals.sum(),
        "probability_of_leaving_again": left[migrated].mean(),
        "percent_of_migrants_years": 100
        * years.sum()
        / years_lived(paths, range(4), chain[2], 5)[migrated].sum(),
    }
    computed = stay_measures(*backward(*chain), FROM_FIRST[:, None], 20)
    assert {name: v[0, 0, 0] for name, v in computed} == pytest.approx(simulated, rel=0.006)


def test_distributions_agree_with_simulated_lives(lives):
    (shares, deaths, closing), paths, inside = lives
    moves = markov_steps(survive_and_move(shares, deaths))
    totals, chances = years_in_target(moves, closing, TARGET, 5)
    lived = years_lived(paths, [2, 3], closing, 5)
    assert chances[0] == pytest.approx(
        [np.isclose(lived, total).mean() for total in totals], abs=0.003
    )
    firsts = np.bincount(inside.argmax(axis=1))[1:] / LIVES
    assert first_arrival(FROM_FIRST[None], moves, TARGET)[0] == pytest.approx(firsts, abs=0.003)


def decomposed(*both):
    chains = tuple(Chain(markov_steps(s), d, c, w[None, None]) for s, d, c, w in both)
    return decompose([chains], TARGET, 5)


def measures(chain):
    values = headline_measures(backward(*chain[:3])[1], chain.starters[:, None])
    return np.array([values[name][0] for name in DECOMPOSED])


@given(st.integers(0, 10**6), st.integers(1, 9))
def test_contributions_add_up_exactly_and_reverse_with_the_order(seed, ages):
    one = Chain(*random_chain(seed, ages, 4), FROM_FIRST)
    other = Chain(*random_chain(seed + 1, ages, 4), np.array([0.3, 0.7, 0, 0]))
    parts = decomposed(one, other)
    assert parts.sum(axis=(1, 2)) == pytest.approx(measures(other) - measures(one), abs=1e-10)
    assert decomposed(other, one) == pytest.approx(-parts, abs=1e-10)


@pytest.mark.parametrize(
    ("component", "move"),
    [
        ("in_migration", (1, 2)),
        ("out_migration", (3, 0)),
        ("other_moves", (0, 1)),
        ("mortality", None),
    ],
)
def test_one_change_is_credited_to_its_own_age_and_component(component, move):
    one = Chain(*random_chain(5, 6, 4), FROM_FIRST)
    other = Chain(*(array.copy() for array in one))
    if move:
        other.steps[2, move[0], [move[1], move[0]]] += [0.1, -0.1]
    else:
        other.deaths[2] += 0.1
    years = decomposed(one, other)[0]
    assert np.argwhere(np.abs(years) > 1e-12).tolist() == [[2, COMPONENTS.index(component)]]


@given(st.integers(0, 10**6), st.integers(4, 9))
def test_fitting_meets_the_margins_and_keeps_odds_ratios(seed, places):
    flows, wanted = np.random.default_rng(seed).uniform(1, 100, (2, places, places)) * (
        1 - np.eye(places)
    )
    fitted = fit_margins(flows, wanted.sum(axis=1), wanted.sum(axis=0))
    assert fitted.sum(axis=0) == pytest.approx(wanted.sum(axis=0))
    assert fitted.sum(axis=1) == pytest.approx(wanted.sum(axis=1))
    before, after = (m[0, 2] * m[1, 3] / (m[0, 3] * m[1, 2]) for m in (flows, fitted))
    assert after == pytest.approx(before)


def test_retention_agrees_with_simulated_lives():
    shares, deaths, closing = random_chain(5)
    targets = np.array([[True], [True], [False]])
    retention = Residents.at_end(closing)
    for step in markov_steps(survive_and_move(shares, deaths))[::-1]:
        retention = retention.one_interval_younger(step, targets, 5)
    for start in (0, 1):
        paths = simulate_lives(shares, deaths, start, 200_000, seed=start)
        has_left = (paths == 2).cumsum(axis=1) > 0
        tenure = years_lived(np.where(has_left, -1, paths), [0, 1], closing, 5)
        assert retention.tenure[0, start] == pytest.approx(tenure.mean(), rel=0.005)
        assert retention.leaves[0, start] == pytest.approx(has_left[:, -1].mean(), abs=0.004)
