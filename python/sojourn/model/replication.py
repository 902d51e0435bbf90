"""The study's method of uncertainty, applied to one census at one age."""

import zlib

import numpy as np

from sojourn.core import Floats
from sojourn.core.resampling import generator, independent_draws
from sojourn.core.summary import summarise
from sojourn.model.inputs import Inputs, Schedule, Step


class Replicator:
    """In every batch, the first item is the observed value and the others are replicates."""

    def __init__(self, inputs: Inputs) -> None:
        self.study = inputs.study

    def shares(self, schedule: Schedule, step: Step) -> Floats:
        """(1 + replicate, origin, destination). A census is drawn alike wherever it appears."""
        return step.blend(lambda year: self._draw(schedule, year, step))

    def _draw(self, schedule: Schedule, year: int, step: Step) -> Floats:
        census = schedule.censuses[year]
        observed = census.shares[step.index]
        if self.study.uncertainty == "none":
            return observed[None]
        random = generator(self.study.seed, year, step.age, zlib.crc32(schedule.subgroup.encode()))
        draws = independent_draws(
            observed,
            census.errors[step.index],
            self.study.uncertainty,
            self.study.replicates,
            random,
        )
        return np.concatenate([observed[None], draws])

    def summarise(self, batch: Floats) -> dict[str, Floats]:
        """batch: (..., 1 + replicate)."""
        series = batch.reshape(-1, batch.shape[-1])
        summary = summarise(series[:, 0], series[:, 1:], self.study.confidence)
        names = ("estimate", "standard_error", "lower", "upper")
        return dict(zip(names, summary.reshape(4, *batch.shape[:-1]), strict=True))
