"""The three answers under other amounts of return migration than the study's own."""

from collections.abc import Iterator

import pyarrow as pa

from sojourn.core import Floats
from sojourn.steps.arrays import LifeTable
from sojourn.steps.backward import batches
from sojourn.steps.chains import observed_chains
from sojourn.steps.inputs import Inputs
from sojourn.steps.rows import KEY, TEXT, Rows
from sojourn.study.settings import BACKS

COLUMNS = {
    **KEY, "age": pa.int32(), "target": TEXT, "question": TEXT,
    "back": pa.float64(), "estimate": pa.float64(),
}  # fmt: skip


def with_return(inputs: Inputs) -> pa.Table:
    """The papers' chain gets its corrected answers; a corrected study, those at each of BACKS."""
    rows = Rows(COLUMNS)
    choices: list[dict] = [{"back": back, "five_to_one": None} for back in BACKS]
    if inputs.study.model == "markov":
        choices = [{}] if inputs.study.input_kind != "transitions" else []
    for choice in choices:
        for table in inputs.life_tables(model="return_migration", **choice):
            key, targets = table.pooled.key | {"back": choice.get("back")}, list(table.targets)
            for question, position, years in _answers(table):
                own = {"question": question, "age": table.pooled.ages[position]}
                rows.add(key | own, {"target": targets}, {"estimate": years})
    return rows.table()


def _answers(table: LifeTable) -> Iterator[tuple[str, int, Floats]]:
    """The question, the position of the starting age, and the years in each target."""
    for name, measure, position, values in batches(table, observed_chains(table), False, None):
        match name if measure == "years_in_target" else None:
            case "arrived":
                yield "arrivals", position, values[0, :, 0]
            case "retained":
                yield "residents", position, values[-len(table.targets) :, 0, 0]
            case "residence":
                yield "outsiders", position, values[-1, :, 0]
