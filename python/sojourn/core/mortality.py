"""One life table for both sexes from a table for each."""

import numpy as np

from sojourn.core import Floats

BOYS_PER_GIRL = 1.05


def male_share(male: Floats, female: Floats) -> Floats:
    """The share of survivors at each age who are male, from each sex's qx: (age,).

    Weighting the two qx by it is the same as adding the two lx columns.
    """
    men = BOYS_PER_GIRL * np.cumprod(np.append(1, 1 - male[:-1]))
    women = np.cumprod(np.append(1, 1 - female[:-1]))
    return np.divide(men, men + women, out=np.full(len(men), 0.5), where=men + women > 0)
