"""Every expectancy, with its uncertainty, at every starting age."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from threadpoolctl import threadpool_limits

from sojourn.core import INSIDE_TARGET, OUTSIDE_TARGET, Floats, Mask, ratio
from sojourn.core.batches import stack_batches
from sojourn.core.life_table import Outlook, survive_and_move
from sojourn.core.measures import by_origin, residence_measures
from sojourn.core.retention import Retention, retention_measures
from sojourn.core.stays import Stays, stay_measures
from sojourn.steps.arrays import LifeTable
from sojourn.steps.inputs import Inputs
from sojourn.steps.replication import Draws, Replicator
from sojourn.steps.rows import KEY, TEXT, Rows
from sojourn.steps.summaries import SUMMARY, Summary, summary_of

WORKING_BYTES = 2**30  # for all threads together
BATCHES_HELD = 6  # arrays of (replicate, place, place) that a thread has at once
MOST_HELPERS = 4
VALUES_TOGETHER = 2**19  # in a batch of several ages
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


def expectancies(inputs: Inputs) -> dict[str, pa.Table]:
    """Life tables are shared out among threads. Each holds few ages at once, to bound memory."""
    replicator, batch_bytes = Replicator(inputs), 8 * _batch_values(inputs)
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


def _batch_values(inputs: Inputs) -> int:
    return (1 + inputs.study.replicates) * max(len(inputs.places), 1) ** 2


def _chain_names(table: LifeTable) -> list[str]:
    """The tables of a subgroup's periods and cohorts share their censuses' draws."""
    return [table.pooled.subgroup, *(chain.subgroup for chain in table.chains.values())]


class _Block(NamedTuple):
    """Some rows of a table."""

    table: str
    constants: dict[str, object]
    axes: Mapping[str, Sequence[object]]
    values: Mapping[str, Floats]
    where: Mask | None = None


class _Age(NamedTuple):
    position: int  # among the life table's ages
    outlook: Outlook
    retention: Retention
    stays: list[Stays]  # by chain, until the next younger age spoils them


def _one_table(
    inputs: Inputs, draws: list[Draws], helpers: Executor, spare: int, table: LifeTable
) -> list[_Block]:
    """Few places' ages are summarised together, since a call costs more than their arithmetic."""
    together = max(VALUES_TOGETHER // _batch_values(inputs), 1)
    blocks: list[_Block] = []
    waiting: deque[Future[list[_Block]]] = deque()
    backward = _backward(table, draws)
    while ages := list(islice(backward, together))[::-1]:
        youngest = ages[0]
        if spare:
            waiting.append(helpers.submit(_at_ages, inputs, table, ages))
        else:
            blocks[:0] = _at_ages(inputs, table, ages)
        while len(waiting) > (spare if youngest.position else 0):
            blocks[:0] = waiting.popleft().result()
    return blocks + _at_first_age(inputs, table, youngest)


def _backward(table: LifeTable, draws: list[Draws]) -> Iterator[_Age]:
    pooled, chains = table.pooled, list(table.chains.values())
    outlooks = [Outlook.at_end(chain.closing_years, table.target_matrix) for chain in chains]
    stays = [Stays.at_end(outlook) for outlook in outlooks]
    kept = [Retention.at_end(chain.closing_years) for chain in chains]

    def mixed(position: int) -> _Age:
        outlook = table.mix_outlooks(outlooks, position)
        return _Age(position, outlook, table.mix_fields(kept, position), stays)

    if pooled.is_closed:
        yield mixed(len(pooled.steps))
    for position, step in reversed(list(enumerate(pooled.steps))):
        for at, chain in enumerate(chains):
            shares = step.blend(draws[at])
            moves = survive_and_move(shares, chain.deaths[position], out=shares)
            stays[at] = stays[at].one_interval_younger(
                moves, outlooks[at], kept[at], step.age, chain.interval
            )
            kept[at] = kept[at].one_interval_younger(moves, table.target_matrix, chain.interval)
            outlooks[at] = outlooks[at].one_interval_younger(moves, chain.interval)
        yield mixed(position)


def _at_ages(inputs: Inputs, table: LifeTable, ages: list[_Age]) -> list[_Block]:
    """Every array here has the ages as its first axis."""
    positions = [age.position for age in ages]
    stack = partial(stack_batches, replicates=1 + inputs.study.replicates)
    outlook = Outlook(
        stack([age.outlook.years for age in ages]),
        stack([age.outlook.ever for age in ages]),
        table.target_matrix,
    )
    starters, residents = (
        np.stack([table.starters(position, inside) for position in positions])
        for inside in (False, True)
    )
    summaries = _residence(inputs, outlook, starters)

    axes = {"age": table.pooled.ages[positions].tolist()}
    if len(inputs.targets) == 1:
        years = summary_of(by_origin(outlook.years, starters), inputs.study)
        axes |= {"origin": [*inputs.places, OUTSIDE_TARGET], "place": inputs.places}
    else:  # each target is one place, so its years are summarised already
        years = {column: values[:, :-1] for column, values in summaries["years_in_target"].items()}
        axes |= {"origin": inputs.places, "place": inputs.among(outlook.targets.sum(axis=1) > 0)}

    retention = Retention(
        stack([age.retention.tenure for age in ages]), stack([age.retention.leaves for age in ages])
    )
    places, targets = outlook.targets.shape
    series = np.vstack([np.indices((places, targets))[0], places + np.arange(targets)])
    retained = {
        name: {
            column: values[:, series] for column, values in summary_of(batch, inputs.study).items()
        }
        for name, batch in retention_measures(retention, outlook, residents)
    }
    return [
        _block(inputs, table, "residence", positions, summaries),
        _Block("place_years", table.pooled.key, axes, years),
        _block(inputs, table, "retained", positions, retained, inside=True),
    ]


def _residence(inputs: Inputs, outlook: Outlook, starters: Floats) -> dict[str, Summary]:
    found, remaining = dict[str, Summary](), outlook.years_remaining
    is_mortality_even = np.ptp(remaining, axis=1).max() < 1e-11
    for name, batch in residence_measures(outlook, starters):
        if name == "years_remaining" and is_mortality_even:  # the rest need no replicates
            found[name] = summary_of(batch[..., :3], inputs.study)
            percent = 100 * ratio(np.ones(()), found[name]["estimate"])
            for whom in ("", "_per_migrant"):
                years = found[f"years_in_target{whom}"]
                found[f"percent_in_target{whom}"] = {k: v * percent for k, v in years.items()}
            break
        found[name] = summary_of(batch, inputs.study)
    return found


def _at_first_age(inputs: Inputs, table: LifeTable, first: _Age) -> list[_Block]:
    """The stays; and of every measure, the replicates of all starters together."""
    starters, age = table.starters(), table.pooled.ages[0]
    together = {n: batch[-1].copy() for n, batch in residence_measures(first.outlook, starters)}
    summaries = {}
    for name, batch in stay_measures(table.mix_fields(first.stays), first.outlook, starters, age):
        summaries[name], together[name] = summary_of(batch[None], inputs.study), batch[-1].copy()
    draws = np.stack(list(together.values()), axis=1)
    return [
        _block(inputs, table, "stays", [0], summaries),
        _Block(
            "draws",
            table.pooled.key | {"age": age, "origin": OUTSIDE_TARGET},
            {"target": list(table.targets), "measure": list(together)},
            {"estimate": draws[..., 0], "draws": draws[..., 1:]},
        ),
    ]


def _block(
    inputs: Inputs,
    table: LifeTable,
    name: str,
    positions: list[int],
    summaries: Mapping[str, Summary],
    inside: bool = False,
) -> _Block:
    """Each summary's columns are (age, each place then all together, target)."""
    axes = {
        "age": table.pooled.ages[positions].tolist(),
        "measure": list(summaries),
        "origin": [*inputs.places, INSIDE_TARGET if inside else OUTSIDE_TARGET],
        "target": list(table.targets),
    }
    values = {
        column: np.stack([each[column] for each in summaries.values()], 1) for column in SUMMARY
    }
    if "is_first_age" in TABLES[name]:
        is_first = np.equal(positions, 0).reshape(-1, 1, 1, 1)
        values["is_first_age"] = np.broadcast_to(is_first, values["estimate"].shape)
    where = np.vstack([table.target_matrix == inside, np.ones(len(table.targets), bool)])
    return _Block(name, table.pooled.key, axes, values, where)
