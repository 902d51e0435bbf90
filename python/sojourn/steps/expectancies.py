"""Every expectancy, with its uncertainty, at every starting age."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from threadpoolctl import threadpool_limits

from sojourn.core import INSIDE_TARGET, OUTSIDE_TARGET, Floats, Mask, ratio
from sojourn.core.batches import FEW_PLACES
from sojourn.core.life_table import Outlook, survive_and_move
from sojourn.core.measures import MEASURES, by_origin, residence_measures
from sojourn.core.retention import RETENTION_MEASURES, Retention, retention_measures
from sojourn.core.stays import STAY_MEASURES, Stays, stay_measures
from sojourn.steps.arrays import LifeTable
from sojourn.steps.inputs import Inputs
from sojourn.steps.replication import Draws, Replicator
from sojourn.steps.rows import KEY, TEXT, Rows
from sojourn.steps.summaries import SUMMARY, summary_of

WORKING_BYTES = 2**30  # for all threads together
BATCHES_HELD = 6  # arrays of (replicate, place, place) that a thread has at once
MOST_HELPERS = 4
_OF_ORIGIN = {**KEY, "age": pa.int32(), "origin": TEXT}
_OF_MEASURE = {**_OF_ORIGIN, "target": TEXT, "measure": TEXT}
# One pass over the replicates gives all of these.
TABLES = {
    "residence": {**_OF_MEASURE, **SUMMARY, "is_first_age": pa.bool_()},
    "place_years": {**_OF_ORIGIN, "place": TEXT, **SUMMARY},
    "retained": {**_OF_MEASURE, **SUMMARY, "is_first_age": pa.bool_()},
    "stays": {**_OF_MEASURE, **SUMMARY},
    "draws": {**_OF_MEASURE, "estimate": pa.float64(), "draws": pa.list_(pa.float64())},
}


def expectancies(inputs: Inputs, replicator: Replicator) -> dict[str, pa.Table]:
    """Life tables are shared out among threads. Each works one age at a time, to bound memory."""
    batch_bytes = 8 * (1 + inputs.study.replicates) * max(len(inputs.places), 1) ** 2
    workers = max(min(inputs.study.threads, WORKING_BYTES // (BATCHES_HELD * batch_bytes)), 1)
    rows = {name: Rows(columns) for name, columns in TABLES.items()}
    # One BLAS thread for each worker, so that no sum depends on how a product was divided.
    with (
        threadpool_limits(1),
        ThreadPoolExecutor(workers) as pool,
        ThreadPoolExecutor(workers) as helpers,
    ):
        for _, alike in groupby(inputs.life_tables(), _chain_names):
            life_tables = list(alike)
            replicator.mix_ahead({year for t in life_tables for year in t.pooled.censuses}, pool)
            chains = zip(*(table.chains.values() for table in life_tables), strict=True)
            draws = [replicator.draws(schedules) for schedules in chains]
            # A lone table leaves threads free to summarise one age while it works out the next.
            spare = min(workers, MOST_HELPERS) if len(life_tables) == 1 and workers > 1 else 0
            for blocks in pool.map(partial(_one_table, inputs, draws, helpers, spare), life_tables):
                for block in blocks:
                    rows[block.table].add(*block[1:])
    return {name: found.table() for name, found in rows.items()}


def _chain_names(table: LifeTable) -> list[str]:
    """The tables of a subgroup's periods and cohorts share their censuses' draws."""
    return [table.pooled.subgroup, *(chain.subgroup for chain in table.chains.values())]


class _Block(NamedTuple):
    """Some rows of a table. Every age of a life table has the same blocks."""

    table: str
    constants: dict[str, object]
    axes: Mapping[str, Sequence[object]]
    values: Mapping[str, Floats]
    where: Mask | None = None


def _one_table(
    inputs: Inputs, draws: list[Draws], helpers: Executor, spare: int, table: LifeTable
) -> list[_Block]:
    pooled, chains = table.pooled, list(table.chains.values())
    ages: dict[int, list[_Block]] = {}
    outlooks = [Outlook.at_end(chain.closing_years, table.target_matrix) for chain in chains]
    stays = [Stays.at_end(outlook) for outlook in outlooks]
    kept = [Retention.at_end(chain.closing_years) for chain in chains]
    if pooled.is_closed:
        end = table.mix_outlooks(outlooks, -1)
        copies = np.zeros((min(1 + inputs.study.replicates, 3), 1, 1))  # all alike, so few do
        end = Outlook(end.years + copies, end.ever + copies, end.targets)
        ages[pooled.ages[-1]] = _at_age(inputs, table, len(pooled.steps), end, kept)
    waiting: deque[tuple[int, Future[list[_Block]]]] = deque()
    for position, step in reversed(list(enumerate(pooled.steps))):
        for at, chain in enumerate(chains):
            shares = step.blend(draws[at])
            moves = survive_and_move(shares, chain.deaths[position], out=shares)
            stays[at] = stays[at].one_interval_younger(
                moves, outlooks[at], kept[at], step.age, chain.interval
            )
            kept[at] = kept[at].one_interval_younger(moves, table.target_matrix, chain.interval)
            outlooks[at] = outlooks[at].one_interval_younger(moves, chain.interval)
        outlook = table.mix_outlooks(outlooks, position)
        job = partial(_at_age, inputs, table, position, outlook, list(kept))
        if spare and len(inputs.places) > FEW_PLACES:
            waiting.append((step.age, helpers.submit(job)))
        else:
            ages[step.age] = job()
        while len(waiting) > (spare if position else 0):
            age, done = waiting.popleft()
            ages[age] = done.result()

    found = stay_measures(table.mix_fields(stays), outlook, table.starters(), pooled.ages[0])
    first_age = ages.pop(pooled.ages[0]) + _with_draws(inputs, table, "stays", STAY_MEASURES, found)

    stacked = []
    for is_first_age, by_age in ((False, ages), (True, {pooled.ages[0]: first_age})):
        for blocks in zip(*by_age.values(), strict=True):
            name, constants, axes, columns, where = blocks[0]
            values = {key: np.stack([block.values[key] for block in blocks]) for key in columns}
            flag = {"is_first_age": is_first_age} if "is_first_age" in TABLES[name] else {}
            key = pooled.key | constants | flag
            stacked.append(_Block(name, key, {"age": list(by_age), **axes}, values, where))
    return stacked


def _at_age(
    inputs: Inputs, table: LifeTable, position: int, outlook: Outlook, kept: list[Retention]
) -> list[_Block]:
    starters, origins = table.starters(position), [*inputs.places, OUTSIDE_TARGET]
    if position == 0:
        blocks = _with_draws(
            inputs, table, "residence", MEASURES, residence_measures(outlook, starters)
        )
    else:
        blocks = [
            _block(inputs, table, "residence", MEASURES, _residence(inputs, outlook, starters))
        ]

    if len(inputs.targets) == 1:
        years = summary_of(by_origin(outlook.years, starters), inputs.study)
        blocks.append(_Block("place_years", {}, {"origin": origins, "place": inputs.places}, years))
    else:  # each target is one place, so its years are summarised already
        years = {column: values[0, :-1] for column, values in blocks[0].values.items()}
        axes = {"origin": inputs.places, "place": inputs.among(outlook.targets.sum(axis=1) > 0)}
        blocks.append(_Block("place_years", {}, axes, years))

    retention = table.mix_fields(kept, position)
    batch = retention_measures(retention, outlook, table.starters(position, inside=True))
    places, targets = outlook.targets.shape
    series = np.vstack([np.indices((places, targets))[0], places + np.arange(targets)])
    summary = summary_of(batch, inputs.study)
    found = [{k: values[at, series] for k, values in summary.items()} for at in range(len(batch))]
    return [*blocks, _block(inputs, table, "retained", RETENTION_MEASURES, found, inside=True)]


def _residence(inputs: Inputs, outlook: Outlook, starters: Floats) -> list[dict[str, Floats]]:
    """The summary of each of MEASURES."""
    summaries = (summary_of(batch, inputs.study) for batch in residence_measures(outlook, starters))
    remaining = outlook.years_remaining
    if not np.ptp(remaining, axis=0).max() < 1e-11:
        return list(summaries)
    # Mortality is the same everywhere, so the last three need no replicates of their own.
    years, ever, per_migrant = islice(summaries, 3)
    left = summary_of(by_origin(remaining[:3, :, None], starters), inputs.study)
    percent = 100 * ratio(np.ones(()), left["estimate"])
    percents: list[dict[str, Floats]] = [
        {k: v * percent for k, v in each.items()} for each in (years, per_migrant)
    ]
    return [years, ever, per_migrant, left, *percents]


def _block(
    inputs: Inputs,
    table: LifeTable,
    name: str,
    measures: Sequence[str],
    summaries: Sequence[Mapping[str, Floats]],
    inside: bool = False,
) -> _Block:
    """Each summary's columns are (each place then all together, target)."""
    origins = [*inputs.places, INSIDE_TARGET if inside else OUTSIDE_TARGET]
    axes = {"measure": measures, "origin": origins, "target": list(table.targets)}
    values = {column: np.stack([each[column] for each in summaries]) for column in SUMMARY}
    where = np.vstack([table.target_matrix == inside, np.ones(len(table.targets), bool)])
    return _Block(name, {}, axes, values, where)


def _with_draws(
    inputs: Inputs, table: LifeTable, name: str, measures: Sequence[str], batches: Iterable[Floats]
) -> list[_Block]:
    """The summaries, and the replicates of all starters together."""
    summaries, together = zip(
        *((summary_of(batch, inputs.study), batch[-1].copy()) for batch in batches), strict=True
    )
    draws = np.stack(together, axis=1)
    axes = {"target": list(table.targets), "measure": measures}
    values = {"estimate": draws[..., 0], "draws": draws[..., 1:]}
    return [
        _block(inputs, table, name, measures, summaries),
        _Block("draws", {"origin": OUTSIDE_TARGET}, axes, values),
    ]
