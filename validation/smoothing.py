"""Which smoother is nearer a known truth: the penalised spline, or Rogers-Castro schedules?

python validation/smoothing.py    # prints the table in docs/validation.md
"""

from itertools import product

import numpy as np
import spline

from sojourn.core import Floats
from sojourn.core.life_table import Outlook, survive_and_move
from sojourn.core.resampling import stayers_take_the_rest
from sojourn.core.rogers_castro import TYPICAL, log_schedule
from sojourn.core.smoothing import Smoother

SURVEYS = 100
PLACES = 4
METHODS = ("none", "spline", "Rogers-Castro")


def true_shares(ages: Floats, interval: int, shape: str, random: np.random.Generator) -> Floats:
    """Each pair of places gets its own Rogers-Castro schedule.

    The irregular shape adds what such schedules leave out: a spike on leaving school, and a rise
    in old age, each of a different size for each pair.
    """
    parameters = TYPICAL + random.normal(0, 0.25, (PLACES**2, len(TYPICAL)))
    curves = np.exp(log_schedule(parameters, ages)[0])
    if shape == "irregular":
        spike, rise = random.uniform(0, 1, (2, PLACES**2, 1))
        curves += 0.6 * spike * np.exp(-(((ages - 18) / 1.5) ** 2))
        curves += 0.15 * rise * np.exp((ages - 85) / 8)
    moves = 0.016 * interval * curves.T.reshape(-1, PLACES, PLACES)
    return stayers_take_the_rest(moves * ~np.eye(PLACES, dtype=bool))


def years_in_target(shares: Floats, ages: Floats, interval: int) -> float:
    deaths = np.repeat(1 - np.exp(-interval * 1e-4 * np.exp(0.085 * ages))[:, None], PLACES, axis=1)
    at_end = Outlook.at_end(np.zeros(PLACES), np.eye(PLACES, dtype=bool)[:, :1])
    outlook = at_end.at_start(survive_and_move(shares, deaths), interval)
    return float(outlook.years[0, 1:, 0].mean())


def errors(shape: str, interval: int, records: int) -> Floats:
    """Root mean squared error of (shares in points, years in the target) × method."""
    random = np.random.default_rng([interval, records, len(shape)])
    ages = np.arange(15, 85, interval) + interval / 2
    sizes = np.repeat((100 - ages)[:, None], PLACES, axis=1)
    sizes = np.ceil(records * sizes / sizes.sum())
    moving = ~np.eye(PLACES, dtype=bool)
    squares = np.zeros((2, len(METHODS)))
    for _ in range(SURVEYS):
        truth = true_shares(ages, interval, shape, random)
        raw = random.multinomial(sizes.astype(int), truth) / sizes[..., None]
        estimates = raw, spline.smooth(raw, sizes, interval), Smoother(raw, sizes, ages).shares
        for method, shares in enumerate(estimates):
            squares[0, method] += np.mean((100 * (shares - truth)[:, moving]) ** 2)
            gap = years_in_target(shares, ages, interval) - years_in_target(truth, ages, interval)
            squares[1, method] += gap**2
    return np.sqrt(squares / SURVEYS)


def main() -> None:
    headings = [f"{what}: {method}" for what in ("Shares", "Years") for method in METHODS]
    print("| Truth | Interval | Records | " + " | ".join(headings) + " |")
    print("|---" * (3 + len(headings)) + "|")
    relative = []
    for shape, interval, records in product(
        ("Rogers-Castro", "irregular"), (5, 1), (2_000, 20_000, 200_000)
    ):
        found = errors(shape, interval, records)
        relative.append(found / found[:, :1])
        print(
            f"| {shape} | {interval} | {records:,} | "
            + " | ".join(f"{e:.3f}" for e in found.flat)
            + " |"
        )
    mean = np.exp(np.log(relative).mean(axis=0))
    print(
        "| Geometric mean, as a ratio to none | | | "
        + " | ".join(f"{e:.3f}" for e in mean.flat)
        + " |"
    )


if __name__ == "__main__":
    main()
