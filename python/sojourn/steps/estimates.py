"""The rows of `int_estimates`: every estimate with its interval, at every starting age."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa

from sojourn.core import INSIDE_TARGET, OUTSIDE_TARGET
from sojourn.steps.age_groups import Means, Standard, grouped_blocks
from sojourn.steps.arrays import LifeTable
from sojourn.steps.backward import AHEAD, LIFE, QUESTIONS, batches
from sojourn.steps.chains import Chain
from sojourn.steps.inputs import Inputs
from sojourn.steps.person_years import PersonYears, person_years_blocks
from sojourn.steps.progress import Progress
from sojourn.steps.replication import Replicator, Sampler
from sojourn.steps.rows import KEY, TEXT, Block, streamed
from sojourn.steps.scenarios import Scenarios, scenario_blocks
from sojourn.steps.summaries import SUMMARY, Summariser, Summary, is_jackknife
from sojourn.steps.tallies import Key, Tallies
from sojourn.steps.workers import WORKING_BYTES, Jobs, in_order
from sojourn.study.settings import FEW_PLACES

COLUMNS = KEY | dict.fromkeys(("kind", "origin", "target", "measure"), TEXT) | SUMMARY
COLUMNS |= {"age": pa.int32(), "is_first_age": pa.bool_(), "draws": pa.list_(pa.float64())}
COLUMNS |= {"question": TEXT, "detail": TEXT, "years_later": pa.int32()}
LONG_BYTES = 2**32  # in all the chunks. Less is worked before a process would repay its start
FOLLOWED = 100  # the replicates behind `still_here`, each of which costs as much as all else


@streamed(COLUMNS)
def estimates(inputs: Inputs) -> Iterator[Block]:
    """The work is shared out in chunks of replicates, which bounds its memory."""
    replicator, summariser = Replicator(inputs), Summariser(inputs.study)
    families, standard = inputs.families(), Standard(inputs.tables.standard)
    progress = Progress(sum(map(len, families)))
    # One family's, at each kind of age.
    inputs.keep(3 * max(map(len, families), default=0) * (1 + inputs.widest_table[0]))
    work = partial(_one_chunk, summariser, standard, len(inputs.targets))

    def jobs() -> Jobs[tuple[list[LifeTable], int], list[Tallies]]:
        for family in ([make() for make in makers] for makers in families):
            for index, (tables, samplers, chunks) in enumerate(replicator.runs(family)):
                yield from (((family, index), partial(work, tables, samplers, c)) for c in chunks)

    workers, in_processes = inputs.processes, inputs.study.is_coarse
    if not in_processes:
        workers = min(inputs.study.threads, WORKING_BYTES // replicator.chunk_bytes)
        chunks = sum(map(len, families)) * len(replicator.chunks)
        in_processes = chunks * replicator.chunk_bytes > LONG_BYTES
    done = in_order(jobs(), workers, in_processes)
    for _, alike in groupby(done, lambda each: id(each[0][0])):
        runs: dict[int, list[Tallies]] = {}
        for (family, index), found in alike:
            runs[index] = list(map(Tallies.add, runs[index], found)) if index in runs else found
            progress.add(len(found) / replicator.jobs(family[0]))
        for table, whole, *coarse in zip(family, *runs.values(), strict=True):
            tallies = whole.with_spread_of(coarse, table.target_matrix) if coarse else whole
            yield from _blocks(inputs, table, tallies, summariser, standard)


def _one_chunk(
    summariser: Summariser,
    standard: Standard,
    targets: int,
    tables: list[LifeTable],
    samplers: Sequence[Sampler],
    chunk: range,
) -> list[Tallies]:
    """`targets` counts the whole study's."""
    done = []
    samples = [sampler(chunk) for sampler in samplers]
    # Each later age at which arrivals are counted costs as much as the years do, so with many
    # targets only every fifth is.
    every = 5 if targets > FEW_PLACES else 1
    for table in tables:
        chains, found = list(map(Chain, table.chains.values(), samples)), Tallies()
        is_period = table.pooled.perspective == "period"
        followed = _followed(summariser.study, chunk) * is_period
        weights = {name: standard.weights(table, name) for name in QUESTIONS if is_period}
        means = Means(weights, len(table.targets), 1 + len(chunk), followed)
        others: list[Scenarios | PersonYears] = []
        if table.scenarios:
            others.append(Scenarios(table, chains, len(chunk)))
        if is_period and samples[0][table.pooled.year].counts:
            others.append(PersonYears(table, chains, len(chunk), standard))
        for batch in batches(table, chains, targets == 1, every, followed, others):
            name, measure, position, values = batch
            if is_period:
                means.add(batch)
            if name in (LIFE, AHEAD):
                continue
            if values.shape[-1] <= len(chunk):
                values = np.broadcast_to(values, (*values.shape[:2], 1 + len(chunk)))
            found.by_age.setdefault((name, measure), {})[position] = summariser.tally(values)
            if position == 0 and name in ("outsiders", "stays"):
                shape = len(table.targets), 1 + len(chunk)
                found.draws[OUTSIDE_TARGET, measure] = np.broadcast_to(values[-1], shape).copy()
            elif position == 0 and name == "residents":
                found.draws[INSIDE_TARGET, measure] = values[-len(table.targets) :, 0].copy()
        found.effects = {each.kind: each.finish() for each in others}
        if is_period:
            found.means = means.finish()
            for own in samples:
                own[table.pooled.year].keep_only(_cohort_ages(tables, table.pooled.year))
        done.append(found)
    return done


def _followed(study: Any, chunk: range) -> int:
    """How many of a chunk's replicates `still_here` follows, with the observed; or else 0."""
    needs_all = is_jackknife(study) or study.uncertainty == "replicate_weights"
    count = len(chunk) if needs_all else len(range(chunk.start, min(chunk.stop, FOLLOWED)))
    return (1 + count) * ("still_here" in study.extras and bool(count or not chunk.start))


def _cohort_ages(tables: list[LifeTable], year: int) -> set[int]:
    """The indexes of the ages that cohorts take from one census."""
    cohorts = (table.pooled for table in tables if table.pooled.perspective == "cohort")
    return {at.index for each in cohorts for at in each.starts if year in (at.earlier, at.later)}


def _blocks(
    inputs: Inputs, table: LifeTable, found: Tallies, summariser: Summariser, standard: Standard
) -> Iterator[Block]:
    """In rows of the kind `place_years`, `target` is the place in which the years are lived."""
    key, targets, errors = table.pooled.key, table.target_matrix, {}
    together: dict[Key, Summary] = {}
    for (kind, measure), positions, summary in summariser.finish(table, found.by_age):
        ages = {"age": table.pooled.ages[positions]}
        about = key | {"kind": kind, "measure": measure}
        if kind == "place_years":
            axes = {"origin": [*inputs.places, OUTSIDE_TARGET], "target": inputs.places}
            yield Block(about, ages | axes, summary)
            continue
        if (kind, measure) == ("outsiders", "years_in_target") and len(inputs.targets) > 1:
            own = {column: values[:, :-1] for column, values in summary.items()}
            axes = {"origin": inputs.places, "target": inputs.among(targets.sum(axis=1) > 0)}
            yield Block(about | {"kind": "place_years"}, ages | axes, own)
        origins, where, summary = _by_origin(inputs, kind, targets, summary)
        if kind != "arrivals" and inputs.study.replicates:
            errors[origins["origin"][-1], measure] = summary["standard_error"][0, -1]
        together[kind, measure] = {name: values[:, -1].copy() for name, values in summary.items()}
        is_first = np.equal(positions, 0)[:, None, None]
        summary["is_first_age"] = np.broadcast_to(is_first, summary["estimate"].shape)
        yield Block(about, ages | origins | {"target": table.targets}, summary, where)

    yield from grouped_blocks(table, standard, found.means, together, summariser)
    if effect := found.effects.get(Scenarios.kind):
        yield from scenario_blocks(table, effect, summariser)
    if effect := found.effects.get(PersonYears.kind):
        yield from person_years_blocks(table, effect, summariser, standard, inputs.places)
    for (origin, measure), draws in found.draws.items():
        about = {"kind": "draws", "age": table.pooled.ages[0], "origin": origin, "measure": measure}
        drawn = summariser.replicates(draws, errors.get((origin, measure)))
        yield Block(
            key | about, {"target": table.targets}, {"estimate": draws[:, 0], "draws": drawn}
        )


def _by_origin(
    inputs: Inputs, name: str, targets: np.ndarray, summary: Summary
) -> tuple[dict[str, list[str]], np.ndarray | None, Summary]:
    """The origins, which of them have a row for each target, and (age, origin, target)."""
    (places, count), shape = targets.shape, summary["estimate"].shape
    if name == "arrivals":
        return {"origin": [INSIDE_TARGET]}, None, summary
    if is_inside := name == "residents":  # it has each place, then each target
        series = np.vstack([np.indices(targets.shape)[0], places + np.arange(count)])
        summary = {column: values[:, series, 0] for column, values in summary.items()}
    summary = {c: np.broadcast_to(v, (shape[0], places + 1, count)) for c, v in summary.items()}
    origins = [*inputs.places, INSIDE_TARGET if is_inside else OUTSIDE_TARGET]
    return {"origin": origins}, np.vstack([targets == is_inside, np.ones(count, bool)]), summary
