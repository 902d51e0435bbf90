"""Penalised splines: the rival that validation/smoothing.py measures Rogers-Castro against.

log m(i→j, age) = a standard curve, fitted to all moves together, + a spline for the pair. The
pair's spline is penalised towards a constant, so a pair with few movers keeps its own level and
takes the standard's shape. Both fits are Poisson regressions whose penalty minimises the AIC.
"""

import numpy as np

from sojourn.core import Floats
from sojourn.core.resampling import stayers_take_the_rest
from sojourn.core.smoothing import pooled, seen_moves

KNOT_YEARS = 5
PENALTIES = 10.0 ** np.arange(-1, 4.5, 0.5)
STEPS = 40


def _fit(counts: Floats, exposure: Floats, basis: Floats, penalty: Floats) -> tuple[Floats, float]:
    """The log rates and the AIC, by Newton's method. counts, exposure: (series, age)."""
    level = np.log(counts.sum(axis=1) / exposure.sum(axis=1))
    coefficients = np.repeat(level[:, None], basis.shape[1], axis=1)
    products = (basis[:, :, None] * basis[:, None, :]).reshape(len(basis), -1)
    penalty = penalty + 1e-9 * np.eye(len(penalty))  # keeps the solve defined when data are few
    for _ in range(STEPS):
        fitted = exposure * np.exp(coefficients @ basis.T)
        information = (fitted @ products).reshape(len(counts), *penalty.shape)
        score = (counts - fitted) @ basis - (coefficients - level[:, None]) @ penalty
        step = np.linalg.solve(information + penalty, score[..., None])[..., 0]
        coefficients += step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)
        if np.abs(step).max() < 1e-8:
            break
    curve = coefficients @ basis.T
    fitted = exposure * np.exp(curve)
    inverse = np.linalg.inv(information + penalty)
    aic = 2 * (fitted - counts * curve).sum() + 2 * (inverse * information).sum()
    return curve, float(aic)


def _best_fit(counts: Floats, exposure: Floats, spacing: int, order: int) -> Floats:
    """Linear B-splines with a knot every `spacing` ages, and differences of `order` penalised."""
    ages = np.arange(counts.shape[1])
    knots = np.arange(0, ages[-1] + spacing, spacing)
    basis = np.maximum(1 - np.abs(ages[:, None] - knots) / spacing, 0)
    differences = np.diff(np.eye(len(knots)), order, axis=0)
    fits = (_fit(counts, exposure, basis, p * differences.T @ differences) for p in PENALTIES)
    return min(fits, key=lambda fit: fit[1])[0]


def smooth(shares: Floats, sizes: Floats, interval: int) -> Floats:
    """shares: (age, origin, destination); sizes: (age, origin)."""
    pairs, counts, exposure = seen_moves(shares, sizes)
    standard = _best_fit(*pooled(counts, exposure), 1, order=2)
    own = _best_fit(counts, exposure * np.exp(standard), max(KNOT_YEARS // interval, 1), order=1)
    moves = np.zeros_like(shares)
    moves[:, pairs[0], pairs[1]] = np.exp(standard + own).T
    return stayers_take_the_rest(moves)
