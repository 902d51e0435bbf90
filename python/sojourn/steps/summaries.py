"""The columns that every estimate with uncertainty has."""

from dataclasses import dataclass
from statistics import NormalDist
from types import SimpleNamespace

import numpy as np
import pyarrow as pa

from sojourn.core import Floats, ratio
from sojourn.core.resampling import bootstrap_counts, generator
from sojourn.core.summary import moments, summarise

SUMMARY = dict.fromkeys(("estimate", "standard_error", "lower", "upper"), pa.float64())
Summary = dict[str, Floats]  # by those columns


def takes_percentiles(study: SimpleNamespace) -> bool:
    """Percentiles need every replicate at once. Moments can be added up, a chunk at a time."""
    return bool(study.model == "markov" and study.uncertainty != "replicate_weights")


@dataclass(frozen=True)
class Summariser:
    """A case is a replicate; or, in a jackknife, the sample without one group of households."""

    study: SimpleNamespace
    is_jackknife: bool = False

    def tally(self, batch: Floats, plain: bool = False) -> Floats:
        """(..., the observed then each case) to (statistic, ...), of which the estimate is first."""
        if not takes_percentiles(self.study):
            return moments(batch)
        series = batch.reshape(-1, batch.shape[-1])
        accelerate = (
            self.study.smoothing != "none" and self.study.uncertainty == "household_bootstrap"
        )
        summary = summarise(
            series[:, 0], series[:, 1:], self.study.confidence, accelerate and not plain
        )
        return summary.reshape(4, *batch.shape[:-1])

    def finish(self, tally: Floats, floor: float = 0) -> Summary:
        if takes_percentiles(self.study):
            estimate, error, lower, upper = tally
        else:
            estimate, error = tally[0], np.sqrt(self.variance(tally))
            margin = NormalDist().inv_cdf((1 + self.study.confidence) / 2) * error
            lower, upper = estimate - margin, estimate + margin
        # Percentiles of skewed replicates may all lie to one side.
        ends = np.minimum(lower, estimate).clip(floor), np.maximum(upper, estimate)
        return dict(zip(SUMMARY, (estimate, error, *ends), strict=True))

    def variance(self, tally: Floats) -> Floats:
        _, count, total, squares = tally
        if self.study.uncertainty == "replicate_weights":
            return 4 * ratio(squares, count)
        spread = np.maximum(squares - ratio(total**2, count), 0)
        return spread * ratio(count - 1, count) if self.is_jackknife else ratio(spread, count - 1)

    def replicates(self, cases: Floats) -> Floats:
        """(..., the observed then each case) to (..., replicate)."""
        if not self.is_jackknife:
            return cases[..., 1:]
        # Drawing a group once more moves an estimate as far as leaving it out does, the other way.
        effects = np.nan_to_num(cases[..., :1] - cases[..., 1:])
        counts = bootstrap_counts(
            self.study.parts, self.study.replicates, generator(self.study.seed)
        )
        return cases[..., :1] + effects @ (counts - 1).T
