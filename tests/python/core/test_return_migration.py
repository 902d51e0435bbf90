"""The return-migration step against its matrix written out, and its calibration."""

from functools import reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sojourn.core.calibration import (
    Population,
    Remembered,
    replicated,
    solve_back,
    solve_five_to_one,
)
from sojourn.core.return_migration import Memory, Returning
from support import random_chain, written_out

MEMORY = Memory(0.75, 3)


def population(seed, ages=30, places=3):
    shares = random_chain(seed, ages, places)[0] * 0.2 + 0.8 * np.eye(places)
    persons = np.random.default_rng(seed).uniform(50, 100, (ages + 1, places))
    return Population(list(shares[:, None]), persons)


@given(
    st.integers(0, 10**6), st.integers(2, 5), st.sampled_from([0, 0.4, 1]), st.sampled_from([1, 20])
)
def test_a_step_is_its_matrix_of_states(seed, places, pull, quantities):
    random, (shares, deaths, _) = np.random.default_rng(seed), random_chain(seed, 2, places)
    recent = random.dirichlet(np.full(places, 0.3), (2, places))
    step = Returning.of(shares, recent, np.array([pull, pull / 2]), Memory(0.7, 3)).with_deaths(
        deaths[0]
    )
    matrices = (
        np.stack(
            [
                written_out(m, s, p, 0.7, 3)
                for m, s, p in zip(shares, recent, (pull, pull / 2), strict=True)
            ]
        )
        * np.repeat(1 - deaths[0], places)[:, None]
    )
    values = random.random((2, places**2, quantities))
    assert step.back(values) == pytest.approx(matrices @ values)
    assert step.forward(values[..., 0]) == pytest.approx((values.mT @ matrices)[:, 0])


@pytest.mark.parametrize("memory", [MEMORY, Memory(0.75, 1)])
def test_it_keeps_the_observed_shares_and_meets_its_ratio(memory):
    people = population(1)
    model = Remembered(people, np.array([solve_five_to_one([people], 3.0, memory).pull]), memory)
    five, one = model.migrants()
    assert five / one == pytest.approx(3)
    moved = model.step(20).advance(np.eye(3)[..., None] * model.recent[20]).sum(axis=-1)
    assert moved == pytest.approx(people.shares[20][0])


def test_the_share_asked_for_goes_back_unless_more_do_already():
    people = population(2)
    model = Remembered(people, np.array([solve_back(people, 0.2, MEMORY).pull]), MEMORY)
    movers = returners = 0
    for age in range(29):
        matrix = written_out(
            people.shares[age + 1][0], model.recent[age + 1][0], model.pull[0], 0.75, 3
        )
        for i, j in np.argwhere(~np.eye(3, dtype=bool)):
            movers += (count := people.persons[age, i] * people.shares[age][0, i, j])
            returners += count * matrix[3 * j + i, 3 * i + j]
    assert returners / movers == pytest.approx(0.2)
    assert [solve_back(people, share, MEMORY).pull for share in (0.01, 0.9)] == [0, 1]


def test_a_replicate_solves_its_pull_again():
    people, other = population(3), population(4)
    solution = solve_back(people, 0.2, MEMORY)
    observed = Remembered(people, np.array([solution.pull]), MEMORY)
    shares = [
        np.vstack([a, 0.8 * a + 0.1 * b + 0.1 * np.eye(3)])
        for a, b in zip(people.shares, other.shares, strict=True)
    ]
    batch = Population(shares, people.persons)
    held = Remembered(batch, observed.pull, MEMORY).share_back - 0.2
    solved = replicated(people, batch, solution.pull, MEMORY).share_back - 0.2
    assert observed.share_back[0] == pytest.approx(0.2)
    assert solved[0] == pytest.approx(observed.share_back[0] - 0.2, abs=1e-9)
    assert abs(solved[1]) < abs(held[1]) / 10


@given(st.integers(0, 10**6), st.integers(2, 6), st.floats(0, 1), st.floats(1, 20))
def test_no_observed_move_is_lost_however_many_leave(seed, places, pull, onward):
    random = np.random.default_rng(seed)
    shares, recent = random.dirichlet(np.full(places, 0.2), (2, 1, places))
    step = Returning.of(shares, recent, np.array([pull]), Memory(0.7, onward))
    assert step.advance(np.eye(places)[..., None] * recent).sum(axis=-1) == pytest.approx(shares[0])
    assert min(step.staying.min(), step.moving.min()) > -1e-12


def test_five_to_one_is_met_by_the_matrices_written_out():
    people, elsewhere = population(6), ~np.eye(3, dtype=bool)
    pull = solve_five_to_one([people], 3.0, MEMORY).pull
    recent, matrices, starters = np.eye(3), [], []
    for shares, persons in zip(people.shares, people.persons, strict=False):
        matrices.append(written_out(shares[0], recent, pull, 0.75, 3))
        starters.append((np.eye(3)[..., None] * persons[:, None] * recent).reshape(3, 9))
        later = (starters[-1].sum(axis=0) @ matrices[-1]).reshape(3, 3)
        recent = later / later.sum(axis=1, keepdims=True)

    def migrants(years):
        ends = (reduce(np.matmul, matrices[age : age + years], starters[age]) for age in range(26))
        return sum(ends).reshape(3, 3, 3).sum(axis=-1)[elsewhere].sum()

    assert migrants(5) / migrants(1) == pytest.approx(3)


@given(st.integers(0, 10**6), st.floats(0, 1))
def test_chances_stay_chances_where_everyone_leaves_and_no_one_is_settled(seed, pull):
    random = np.random.default_rng(seed)
    shares, recent = random.random((2, 20, 3, 3)) * (1 - np.eye(3))
    shares, recent = (each / each.sum(axis=-1, keepdims=True) for each in (shares, recent))
    step = Returning.of(shares, recent, np.array([pull]), Memory(0.7, 3))
    assert np.abs(step.staying - 0.5).max() < 0.5 + 1e-9


@given(st.integers(0, 10**6))
def test_a_step_is_continuous_at_the_greatest_pull(seed):
    random = np.random.default_rng(seed)
    shares = np.eye(2) * 0.9 + 0.1 * random.dirichlet([1, 1], (50, 2))
    recent = random.dirichlet([5, 5], (50, 2))
    full, nearly = (Returning.of(shares, recent, np.array([p]), Memory(0.7, 3)) for p in (1, 0.999))
    assert full.staying == pytest.approx(nearly.staying, abs=0.01)
