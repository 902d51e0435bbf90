"""Every expectancy, with its uncertainty, at every starting age."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import groupby

import numpy as np
import pyarrow as pa
from threadpoolctl import threadpool_limits

from sojourn.core import Floats
from sojourn.core.batches import product
from sojourn.core.life_table import Outlook, survive_and_move
from sojourn.core.measures import MEASURES, residence_measures
from sojourn.core.stays import STAY_MEASURES, Stays, stay_measures
from sojourn.inputs.places import OUTSIDE_TARGET
from sojourn.model.arrays import Inputs, Schedule
from sojourn.model.replication import CensusDraws, Replicator
from sojourn.model.rows import KEY, TEXT, Rows
from sojourn.model.summaries import SUMMARY, summary_of

WORKING_BYTES = 2**30  # for all threads together
BATCHES_HELD = 6  # arrays of (replicate, place, place) that a thread has at once
COLUMNS = {
    **KEY,
    "age": pa.int32(),
    "is_first_age": pa.bool_(),
    "mart": TEXT,
    "target": TEXT,
    "origin": TEXT,
    "place": TEXT,
    "measure": TEXT,
    **SUMMARY,
    "draws": pa.list_(pa.float64()),
}


def expectancies(inputs: Inputs, replicator: Replicator) -> pa.Table:
    """Life tables are shared out among threads. Each works one age at a time, to bound memory."""
    batch_bytes = 8 * (1 + inputs.study.replicates) * len(inputs.places) ** 2
    workers = min(inputs.study.threads, max(WORKING_BYTES // (BATCHES_HELD * batch_bytes), 1))
    tables = [Rows(COLUMNS).table()]
    # One BLAS thread for each worker, so that no sum depends on how a product was divided.
    with threadpool_limits(1), ThreadPoolExecutor(workers) as pool:
        for _, of_subgroup in groupby(inputs.schedules(), lambda schedule: schedule.subgroup):
            schedules = list(of_subgroup)
            work = partial(_one_table, inputs, replicator.draws(schedules[0]))
            tables += pool.map(work, schedules)
    return pa.concat_tables(tables)


def _one_table(inputs: Inputs, draws: dict[int, CensusDraws], schedule: Schedule) -> pa.Table:
    rows = Rows(COLUMNS)
    outlook = Outlook.at_end(schedule.closing_years, inputs.targets)
    stays = Stays.at_end(outlook)
    if schedule.is_closed:
        copies = np.zeros((min(1 + inputs.study.replicates, 3), 1, 1))  # all alike, so few do
        at_end = Outlook(outlook.years + copies, outlook.ever + copies, outlook.targets)
        _record_age(rows, inputs, schedule, len(schedule.steps), at_end)
    for position, step in reversed(list(enumerate(schedule.steps))):
        shares = step.blend(lambda year, index: draws[year].shares(index))
        moves = survive_and_move(shares, schedule.deaths[position], out=shares)
        stays = stays.one_interval_younger(moves, outlook, step.age, schedule.interval)
        outlook = outlook.one_interval_younger(moves, schedule.interval)
        _record_age(rows, inputs, schedule, position, outlook)
    for index, target in enumerate(inputs.targets.T):
        batch = stay_measures(stays, outlook, index, schedule.weights(target))
        _record_measures(
            rows, inputs, _key(schedule, 0, "stay_measures"), index, STAY_MEASURES, batch
        )
    return rows.table()


def _key(schedule: Schedule, position: int, mart: str) -> dict[str, object]:
    return schedule.key | {
        "age": schedule.ages[position],
        "is_first_age": position == 0,
        "mart": mart,
    }


def _record_age(
    rows: Rows, inputs: Inputs, schedule: Schedule, position: int, outlook: Outlook
) -> None:
    key = _key(schedule, position, "place_expectancy")
    by_place = summary_of(np.moveaxis(outlook.years, 0, -1), inputs.study)
    rows.add(key, {"origin": inputs.places, "place": inputs.places}, by_place)

    for index, target in enumerate(inputs.targets.T):
        weights = schedule.weights(target, position)
        if len(inputs.target_names) == 1:
            together = summary_of(
                product(outlook.years.swapaxes(1, 2), weights[:, None])[..., 0].T, inputs.study
            )
            rows.add(key | {"origin": OUTSIDE_TARGET}, {"place": inputs.places}, together)
        batch = residence_measures(outlook, index, weights)
        _record_measures(
            rows, inputs, _key(schedule, position, "residence_expectancy"), index, MEASURES, batch
        )


def _record_measures(
    rows: Rows,
    inputs: Inputs,
    key: dict[str, object],
    target_index: int,
    names: tuple[str, ...],
    batch: Floats,
) -> None:
    """batch: (measure, each origin then all together, 1 + replicate)."""
    key = key | {"target": inputs.target_names[target_index]}
    summary = summary_of(batch, inputs.study)
    axes = {"measure": names, "origin": inputs.outside(target_index)}
    rows.add(key, axes, {column: values[:, :-1] for column, values in summary.items()})
    overall = {column: values[:, -1] for column, values in summary.items()}
    if key["is_first_age"] and batch.shape[-1] > 1:
        overall["draws"] = batch[:, -1, 1:]
    rows.add(key | {"origin": OUTSIDE_TARGET}, {"measure": names}, overall)
