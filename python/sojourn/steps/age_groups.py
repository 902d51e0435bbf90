"""The answers as means over groups of ages, worked in each replicate as the pass goes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np
from duckdb import DuckDBPyRelation

from sojourn.core import INSIDE_TARGET, OUTSIDE_TARGET, Floats, ratio
from sojourn.core.intervals import Rule, of_losses
from sojourn.core.summary import moments
from sojourn.steps.arrays import LifeTable
from sojourn.steps.backward import AHEAD, LIFE, QUESTIONS, Batch
from sojourn.steps.intervals import one_more_leaver
from sojourn.steps.rows import Block
from sojourn.steps.summaries import Summariser, Summary, summary_of
from sojourn.steps.tallies import Key

YEARS, EVER, REMAINING = "years_in_target", "probability_ever_in_target", "years_remaining"
PERCENT, PER_MIGRANT = "percent_in_target", "years_in_target_per_migrant"


class Standard:
    """The weight of each starting age in each group. It is the same for every life table."""

    def __init__(self, rows: DuckDBPyRelation) -> None:
        frame = rows.df()
        firsts = frame.groupby("age_group").from_age.min()
        self.first_ages = {str(name): int(age) for name, age in firsts.items()}
        self._weights = {
            name: frame.pivot(index="age_group", columns="age", values=name)
            .fillna(0)
            .to_numpy(float)
            for name in ("movers", "persons")
        }

    def weights(self, table: LifeTable, question: str) -> Floats:
        """(group, position). A table that is not closed has no years at its last age."""
        found = self._weights["movers" if question == "arrivals" else "persons"]
        return found[:, : len(table.pooled.intervals) + table.pooled.is_closed]


def among_the_living(sums: Floats) -> tuple[Floats, Floats]:
    """From (group, as `Presence.ahead`, ...) to the shares there and alive, from 0 years on."""
    there, alive = np.split(sums, 2, axis=1)
    shares = np.minimum(ratio(there, alive), 1), alive
    there, alive = (np.concatenate([each[:, :1] * 0 + 1, each], axis=1) for each in shares)
    return there, alive


@dataclass
class Means:
    """Of one life table, in one chunk of replicates."""

    weights: dict[str, Floats]  # by question
    targets: int
    replicates: int  # with the observed
    followed: int  # of those, in `still_here`
    _sums: dict[Key, Floats] = field(default_factory=dict)  # (group, ..., target, replicate)

    def add(self, batch: Batch) -> None:
        question, name, position, values = batch
        if question in (LIFE, AHEAD):
            question, name = name, question.replace(LIFE, REMAINING)
        elif question in QUESTIONS and name in (YEARS, EVER, REMAINING):
            values = values[-self.targets :, 0] if question == "residents" else values[-1]
        else:
            return
        weights = self.weights[question][:, position]
        if (question, name) not in self._sums:
            size = self.followed if name == AHEAD else self.replicates
            shape = *values.shape[:-2], self.targets, size
            self._sums[question, name] = np.zeros((len(weights), *shape))
        for group in np.flatnonzero(weights):
            self._sums[question, name][group] += weights[group] * values

    def finish(self) -> dict[Key, Floats]:
        """By question and measure."""
        sums, found = self._sums, {}
        for question in QUESTIONS:
            found[question, YEARS] = years = sums[question, YEARS]
            found[question, PERCENT] = 100 * ratio(years, sums[question, REMAINING])
            if (question, AHEAD) in sums:
                shares = among_the_living(sums[question, AHEAD])
                found[question, "still_here"], found[question, "alive"] = shares
        found["outsiders", PER_MIGRANT] = ratio(years, sums["outsiders", EVER])
        return found


def grouped_blocks(
    table: LifeTable,
    standard: Standard,
    means: Mapping[Key, Floats],
    by_age: Mapping[Key, Summary],
    summariser: Summariser,
) -> Iterator[Block]:
    """`by_age` has the answers at each age, (position, target), with their intervals."""
    names, ages = list(standard.first_ages), np.array([*standard.first_ages.values()])
    found: dict[Key, Summary] = {}
    for (question, measure), draws in means.items():
        origin = OUTSIDE_TARGET if question == "outsiders" else INSIDE_TARGET
        about = table.pooled.key | {"question": question, "origin": origin}
        if measure in ("still_here", "alive"):
            later = table.pooled.interval * np.arange(draws.shape[1])
            about, axes = about | {"kind": measure}, {"detail": names, "years_later": later}
            summary = {"estimate": draws[..., 0]}
            if measure == "still_here" and draws.shape[-1] > 1:
                one_more = one_more_leaver(table, standard.weights(table, question), question)
                summary = _of_shares(draws, found[question, YEARS], one_more, summariser)
        else:
            about, axes = about | {"kind": "grouped", "measure": measure}, {"detail": names}
            each_age = by_age.get((question, measure)) or by_age[question, YEARS]
            weights = standard.weights(table, question)
            youngest = table.most_years[(weights > 0).argmax(axis=1)]  # migrants come mostly young
            most = weights @ table.most_years[: weights.shape[1]]
            most = {PERCENT: 100, PER_MIGRANT: youngest}.get(measure, most)
            summary = _of_means(draws, each_age, weights, most, summariser)
            found[question, measure] = summary
        summary["age"] = np.broadcast_to(ages, draws.shape[-2::-1]).T
        yield Block(about, axes | {"target": list(table.targets)}, summary)


def _of_shares(draws: Floats, years: Summary, one_more: Floats, summariser: Summariser) -> Summary:
    """A sample that misses leavers overstates the share as it does the same people's years.

    So the interval reaches at least as many standard errors each way as theirs. It also allows for
    one more leaver, which matters where a few records are behind each step.
    """
    estimate, error = draws[..., 0], np.sqrt(summariser.variance(moments(draws)))
    usual = NormalDist().inv_cdf((1 + summariser.study.confidence) / 2)
    own = np.where(years["standard_error"] > 1e-9, years["standard_error"], 0)
    down, up = (
        error * np.fmax(ratio(abs(years[end] - years["estimate"]), own), usual)[:, None]
        for end in ("lower", "upper")
    )
    rule = Rule(summariser.study.confidence, missed=1)
    lower, upper, _ = of_losses(estimate, np.ones(()), error**2, one_more, rule)
    ends = np.minimum(lower, estimate - down), np.maximum(upper, estimate + up)
    return summary_of(estimate, error, *np.clip(ends, 0, 1))


def _of_means(
    draws: Floats, by_age: Summary, weights: Floats, most: Floats | float, summariser: Summariser
) -> Summary:
    """The interval has the shape of those at the group's ages, at the group's own error."""
    estimate = draws[..., 0]
    if draws.shape[-1] == 1:
        return {"estimate": estimate}
    error = np.sqrt(summariser.variance(moments(draws)))
    middle, typical, lower, upper = (weights @ np.nan_to_num(each) for each in by_age.values())
    # Where every replicate agrees, the ages' own intervals allow for the movers who were missed.
    units = np.nan_to_num(ratio(estimate, middle), nan=1)
    scale = np.where(error > 1e-9, ratio(error, typical), units)
    ends = (np.clip(estimate + scale * (end - middle), 0, most) for end in (lower, upper))
    own = summariser.replicates(draws.reshape(-1, draws.shape[-1]), error.ravel())
    return summary_of(estimate, error, *ends) | {"draws": own.reshape(*estimate.shape, -1)}
