"""The papers' measures of residence in the target."""

from collections.abc import Iterator

import numpy as np

from sojourn.core import Floats, Mask, ratio
from sojourn.core.batches import copy_batch, replicates_first
from sojourn.core.life_table import Outlook

MEASURES = (
    "years_in_target",
    "probability_ever_in_target",
    "years_in_target_per_migrant",
    "years_remaining",
    "percent_in_target",
    "percent_in_target_per_migrant",
)


def start_weights(target: Mask, population: Floats | None = None) -> Floats:
    """How starters are spread over the places outside the target: (place,), summing to 1.

    They are spread equally without a population, or where no one lives outside the target.
    """
    weights = (~target).astype(float)
    if population is not None and population @ weights > 0:
        weights = weights * population
    return weights / weights.sum()


def by_origin(values: Floats, weights: Floats) -> Floats:
    """(..., replicate, place, target) to (..., each place then all together, target, replicate).

    weights: (..., place, target), the starters. Either may have one column for all targets.
    """
    *others, replicates, places, targets = values.shape
    found = np.empty((*others, places + 1, max(targets, weights.shape[-1]), replicates))
    each, together = found[..., :-1, :, :], found[..., -1, :, :]
    copy_batch(values, replicates_first(each))
    np.einsum("...ptr,...pt->...tr", each, weights, out=together)
    return found


def residence_measures(outlook: Outlook, weights: Floats) -> Iterator[Floats]:
    """Each of MEASURES in turn, as `by_origin` gives it. Origins inside a target mean nothing."""
    yield (years := by_origin(outlook.years_in_targets, weights))
    yield (ever := by_origin(outlook.ever, weights))
    yield (per_migrant := ratio(years, ever))
    yield (remaining := by_origin(outlook.years_remaining[..., None], weights))
    percent = 100 * ratio(np.ones(()), remaining)
    yield years * percent
    yield per_migrant * percent


def headline_measures(outlook: Outlook, weights: Floats) -> Floats:
    """(target, measure), for all starters together, in the first replicate."""
    return np.stack([values[-1, :, 0] for values in residence_measures(outlook, weights)], axis=1)
