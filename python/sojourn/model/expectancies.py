"""Every expectancy, with its uncertainty, at every starting age."""

import numpy as np
import pyarrow as pa

from sojourn.core.life_table import Outlook, survive_and_move
from sojourn.core.measures import MEASURES, residence_measures
from sojourn.inputs.places import OUTSIDE_TARGET
from sojourn.model.inputs import Inputs, Schedule
from sojourn.model.replication import Replicator
from sojourn.model.rows import KEY, TEXT, Rows

COLUMNS = {
    **KEY,
    "age": pa.int32(),
    "is_first_age": pa.bool_(),
    "target": TEXT,
    "origin": TEXT,
    "place": TEXT,
    "measure": TEXT,
    "estimate": pa.float64(),
    "standard_error": pa.float64(),
    "lower": pa.float64(),
    "upper": pa.float64(),
    "draws": pa.list_(pa.float64()),
}


def expectancies(inputs: Inputs) -> pa.Table:
    """Ages are worked one at a time, so memory holds one age's replicates and no more."""
    rows, replicator = Rows(COLUMNS), Replicator(inputs)
    for schedule in inputs.schedules():
        outlook = Outlook.at_end(schedule.closing_years, inputs.targets)
        if schedule.is_closed:
            copies = np.zeros((1 + inputs.study.replicates, 1, 1))
            same_in_all = Outlook(outlook.years + copies, outlook.ever + copies, outlook.targets)
            _record(rows, inputs, replicator, schedule, len(schedule.steps), same_in_all)
        deaths = schedule.deaths
        for position, step in reversed(list(enumerate(schedule.steps))):
            moves = survive_and_move(replicator.shares(schedule, step), deaths[position])
            outlook = outlook.one_interval_younger(moves, schedule.interval)
            _record(rows, inputs, replicator, schedule, position, outlook)
    return rows.table()


def _record(
    rows: Rows,
    inputs: Inputs,
    replicator: Replicator,
    schedule: Schedule,
    position: int,
    outlook: Outlook,
) -> None:
    key = schedule.key | {"age": schedule.ages[position], "is_first_age": position == 0}
    by_place = replicator.summarise(np.moveaxis(outlook.years, 0, -1))
    rows.add(key, {"origin": inputs.places, "place": inputs.places}, by_place)

    for index, name in enumerate(inputs.target_names):
        weights = schedule.weights(inputs.targets[:, index], position)
        if len(inputs.target_names) == 1:
            together = replicator.summarise((weights @ outlook.years).T)
            rows.add(key | {"origin": OUTSIDE_TARGET}, {"place": inputs.places}, together)

        batch = residence_measures(outlook, index, weights)
        summary = replicator.summarise(batch)
        axes = {"measure": MEASURES, "origin": inputs.outside(index)}
        rows.add(key | {"target": name}, axes, {c: v[:, :-1] for c, v in summary.items()})
        overall = {column: values[:, -1] for column, values in summary.items()}
        if position == 0 and batch.shape[-1] > 1:
            overall["draws"] = batch[:, -1, 1:]
        rows.add(key | {"target": name, "origin": OUTSIDE_TARGET}, {"measure": MEASURES}, overall)
