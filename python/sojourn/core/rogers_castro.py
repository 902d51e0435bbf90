"""The Rogers-Castro model migration schedule, and its fit by penalised Poisson likelihood."""

from dataclasses import dataclass

import numpy as np

from sojourn.core import Floats

# Level; childhood height and descent; labour-force peak age, descent and ascent; retirement height
# and age; constant. The ages are in decades and the rest are logarithms, so that one penalty suits
# them all. These values are only where a fit starts.
TYPICAL = np.array([0, -1, np.log(0.1), 2, np.log(0.1), np.log(0.4), -2.5, 6.2, -2.5])
RETIREMENT_WIDTH = 6  # years
MOST_STEPS = 60


def log_schedule(parameters: Floats, ages: Floats) -> tuple[Floats, Floats]:
    """The log rates (series, age) and their slopes (series, age, parameter).

    parameters: (series, parameter), ordered as TYPICAL.
    """
    level, child, child_fall, peak, fall, rise, retire, retire_age, constant = parameters.T[
        ..., None
    ]
    since_peak, since_retiring = ages - 10 * peak, (ages - 10 * retire_age) / RETIREMENT_WIDTH
    child_fall, fall, rise = np.exp(child_fall), np.exp(fall), np.exp(rise)
    onset = np.exp(np.minimum(-rise * since_peak, 50))
    childhood = np.exp(child - child_fall * ages)
    labour = np.exp(-fall * since_peak - onset)
    retirement = np.exp(retire - since_retiring**2)
    total = childhood + labour + retirement + np.exp(constant)
    slopes = [
        total,
        childhood,
        -childhood * child_fall * ages,
        labour * 10 * (fall - rise * onset),
        -labour * fall * since_peak,
        labour * onset * rise * since_peak,
        retirement,
        retirement * 20 * since_retiring / RETIREMENT_WIDTH,
        np.broadcast_to(np.exp(constant), total.shape),
    ]
    return level + np.log(total), np.stack(slopes, axis=-1) / total[..., None]


@dataclass(frozen=True)
class Fit:
    parameters: Floats  # (series, parameter)
    rates: Floats  # (series, age)
    slopes: Floats  # (series, age, parameter), of the log rates
    inverse: Floats  # (series, parameter, parameter), of the penalised information
    ridge: Floats  # (parameter,)
    aic: float

    def shift(self, counts: Floats, prior: Floats | float = 0) -> Floats:
        """To first order, how the parameters follow a change in the counts and in the prior.

        counts: (series, case, age); prior and the result: (series, case, parameter).
        """
        return (counts @ self.slopes + prior * self.ridge) @ self.inverse


def fit(counts: Floats, sizes: Floats, ages: Floats, prior: Floats, penalty: float) -> Fit:
    """Damped Fisher scoring, with every parameter but the level pulled towards `prior`.

    counts, sizes: (series, age).
    """
    ridge = np.array([1e-9] + [penalty] * (len(prior) - 1))
    parameters = np.tile(prior, (len(counts), 1))
    parameters[:, 0] += np.log(
        counts.sum(axis=1) / (sizes @ np.exp(log_schedule(prior[None], ages)[0][0]))
    )

    def assess(trial: Floats, rows: np.ndarray) -> list[Floats]:
        """Misfit, penalised misfit, score and information."""
        curve, slopes = log_schedule(trial, ages)
        fitted = sizes[rows] * np.exp(curve)
        misfit = (fitted - counts[rows] * curve).sum(axis=1)
        score = np.einsum("sap,sa->sp", slopes, counts[rows] - fitted) - (trial - prior) * ridge
        information = slopes.transpose(0, 2, 1) @ (slopes * fitted[..., None])
        return [misfit, misfit + (trial - prior) ** 2 @ ridge / 2, score, information]

    rows = np.arange(len(counts))  # the series that have not converged
    misfit, loss, score, information = state = assess(parameters, rows)
    length = np.ones((len(counts), 1))
    for _ in range(MOST_STEPS):
        step = np.linalg.solve(information[rows] + np.diag(ridge), score[rows, :, None])[..., 0]
        step *= length[rows] / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)
        tried = assess(parameters[rows] + step, rows)
        better = tried[1] < loss[rows]
        parameters[rows[better]] += step[better]
        for old, new in zip(state, tried, strict=True):
            old[rows[better]] = new[better]
        length[rows] = np.where(better[:, None], np.minimum(2 * length[rows], 1), length[rows] / 2)
        rows = rows[np.abs(step).max(axis=1) > 1e-6]
        if not len(rows):
            break

    curve, slopes = log_schedule(parameters, ages)
    inverse = np.linalg.inv(information + np.diag(ridge))
    aic = 2 * misfit.sum() + 2 * (inverse * information).sum()
    return Fit(parameters, np.exp(curve), slopes, inverse, ridge, float(aic))
