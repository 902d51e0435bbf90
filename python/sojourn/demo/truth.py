"""The made-up migration schedules that the simulator draws from. They estimate nothing real."""

import numpy as np

from sojourn.core import Floats

YEARS = (1970, 1980, 1990, 2000)
REGIONS = ("Midwest", "Northeast", "South", "West")
SOUTH = REGIONS.index("South")
INTERVAL = 5
AGES = np.arange(0, 100, INTERVAL)  # at the start of the interval

RESIDENTS = np.array([0.24, 0.22, 0.38, 0.16])
BORN_IN_SOUTH = np.array([0.4, 0.35, 0.85, 0.45])  # by region at the start of the interval

_PEAK = np.array(
    [
        [0.000, 0.015, 0.040, 0.030],
        [0.015, 0.000, 0.050, 0.020],
        [0.030, 0.035, 0.000, 0.020],
        [0.020, 0.012, 0.045, 0.000],
    ]
)
_PULL_OF_SOUTH = {1970: 0.8, 1980: 1.0, 1990: 1.2, 2000: 1.4}


def age_profile(ages: np.ndarray) -> Floats:
    """A Rogers-Castro curve with a peak near 1: children, young adults, a little retirement."""
    young_adults = 2.1 * np.exp(-0.075 * (ages - 17) - np.exp(-0.3 * (ages - 17)))
    retirement = 0.15 * np.exp(-(((ages - 62) / 6) ** 2))
    return 0.08 + 0.5 * np.exp(-0.09 * ages) + young_adults * 0.75 + retirement


def true_shares(year: int, born_in_south: bool | None = None) -> Floats:
    """Black persons' (age, origin, destination) shares; of everyone if birthplace is None."""
    if born_in_south is None:
        mix = BORN_IN_SOUTH[:, None]
        return mix * true_shares(year, True) + (1 - mix) * true_shares(year, False)
    pull = _PULL_OF_SOUTH[year] * (1.6 if born_in_south else 0.7)
    peak = _PEAK.copy()
    peak[:, SOUTH] *= pull
    peak[SOUTH] /= pull
    shares = age_profile(AGES + INTERVAL / 2)[:, None, None] * peak
    return shares + np.eye(len(REGIONS)) * (1 - shares.sum(axis=-1, keepdims=True))
