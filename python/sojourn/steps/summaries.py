"""The columns that every estimate with uncertainty has."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import NormalDist
from types import SimpleNamespace

import numpy as np
import pyarrow as pa

from sojourn.core import Floats, ratio
from sojourn.core.resampling import bootstrap_counts, generator
from sojourn.core.summary import moments, summarise
from sojourn.steps.arrays import LifeTable
from sojourn.steps.intervals import Intervals

Key = tuple[str, str]  # a table of the source `computed`, and a measure
SUMMARY = dict.fromkeys(("estimate", "standard_error", "lower", "upper"), pa.float64())
Summary = dict[str, Floats]  # by those columns


def takes_percentiles(study: SimpleNamespace) -> bool:
    """Whether intervals are percentiles, as in the papers. That needs all replicates at once."""
    is_the_papers = study.model == "markov" and study.uncertainty in ("normal", "uniform")
    return bool(is_the_papers and study.smoothing == "none" and study.thin_cells == "nearest")


def summary_of(
    estimate: Floats, error: Floats, lower: Floats, upper: Floats, floor: float = 0
) -> Summary:
    """Widens an interval to hold its estimate, if skewed replicates all lie to one side."""
    ends = np.minimum(lower, estimate).clip(floor), np.maximum(upper, estimate)
    return dict(zip(SUMMARY, (estimate, error, *ends), strict=True))


def of_differences(batch: Floats, study: SimpleNamespace) -> Summary:
    """batch: (series, the observed then each replicate)."""
    if study.uncertainty != "replicate_weights":
        estimate, error, lower, upper = summarise(batch[:, 0], batch[:, 1:], study.confidence)
    else:
        estimate, error = batch[:, 0], np.sqrt(Summariser(study).variance(moments(batch)))
        margin = NormalDist().inv_cdf((1 + study.confidence) / 2) * error
        lower, upper = estimate - margin, estimate + margin
    return summary_of(estimate, error, lower, upper, floor=-np.inf)


@dataclass(frozen=True)
class Summariser:
    """A case is a replicate; or, in a jackknife, the sample without one group of households."""

    study: SimpleNamespace
    is_jackknife: bool = False

    def tally(self, batch: Floats) -> Floats:
        """(..., the observed then each case) to (statistic, ...), with the estimate first."""
        if not takes_percentiles(self.study):
            return moments(batch)
        series = batch.reshape(-1, batch.shape[-1])
        summary = summarise(series[:, 0], series[:, 1:], self.study.confidence)
        return summary.reshape(4, *batch.shape[:-1])

    def finish(
        self, table: LifeTable, tallies: Mapping[Key, Mapping[int, Floats]]
    ) -> Iterator[tuple[Key, list[int], Summary]]:
        """Each measure, the positions at which it has rows, and their (age, origin, goal)."""
        whole = {key: _at_every_age(own, len(table.pooled.ages)) for key, own in tallies.items()}
        estimates = {key: each[0] for key, each in whole.items()}
        rules = Intervals(table, estimates, self.study.confidence)
        for key, tally in whole.items():
            estimate, error, lower, upper = tally
            if not takes_percentiles(self.study):
                error = lower = upper = np.sqrt(variance := self.variance(tally))
                if self.study.replicates:
                    lower, upper = rules.ends(*key, variance)
                    bias = self._bias(tally)
                    lower, upper = lower - bias.clip(0), upper - bias.clip(None, 0)
                    upper = np.minimum(upper, 1 if _is_probability(key[1]) else np.inf)
            positions = sorted(tallies[key])
            estimate, error, lower, upper = (
                each[positions] for each in (estimate, error, lower, upper)
            )
            yield key, positions, summary_of(estimate, error, lower, upper)

    def variance(self, tally: Floats) -> Floats:
        _, count, total, squares = tally
        if self.study.uncertainty == "replicate_weights":
            return 4 * ratio(squares, count)
        spread = np.maximum(squares - ratio(total**2, count), 0)
        return spread * ratio(count - 1, count) if self.is_jackknife else ratio(spread, count - 1)

    def _bias(self, tally: Floats) -> Floats:
        """The estimate's bias, taken to be the replicates' mean distance from the estimate."""
        _, count, total, _ = tally
        scale = 4 if self.study.uncertainty == "replicate_weights" else 1
        return np.nan_to_num(ratio(total, count)) * (count - 1 if self.is_jackknife else scale)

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


def _at_every_age(by_position: Mapping[int, Floats], ages: int) -> Floats:
    """(statistic, age, origin, goal), with NaN at an age that has no rows."""
    blank = np.full_like(next(iter(by_position.values())), np.nan)
    return np.stack([by_position.get(position, blank) for position in range(ages)], axis=1)


def _is_probability(measure: str) -> bool:
    return measure.startswith(("probability", "in_target_after"))
