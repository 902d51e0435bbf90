"""The columns that every estimate with uncertainty has."""

from types import SimpleNamespace

import numpy as np
import pyarrow as pa

from sojourn.core import Floats
from sojourn.core.summary import successive_differences, summarise

SUMMARY = dict.fromkeys(("estimate", "standard_error", "lower", "upper"), pa.float64())
Summary = dict[str, Floats]  # by those columns


def summary_of(batch: Floats, study: SimpleNamespace, floor: float | None = 0) -> Summary:
    """batch: (..., 1 + replicate), the observed value first. No interval goes below `floor`."""
    series = batch.reshape(-1, batch.shape[-1])
    found = series[:, 0], series[:, 1:], study.confidence
    if study.uncertainty == "replicate_weights":
        summary = successive_differences(*found)
    else:
        is_smoothed = study.smoothing == "rogers_castro"
        is_bootstrap = study.uncertainty == "household_bootstrap"
        summary = summarise(*found, accelerate=is_smoothed and is_bootstrap and floor is not None)
    # Percentiles of skewed replicates may all lie to one side.
    summary[2], summary[3] = np.minimum(summary[2], summary[0]), np.maximum(summary[3], summary[0])
    if floor is not None:
        summary[2] = summary[2].clip(floor)
    return dict(zip(SUMMARY, summary.reshape(4, *batch.shape[:-1]), strict=True))
