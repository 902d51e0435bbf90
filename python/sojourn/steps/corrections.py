"""The three answers under other amounts of return migration than the study's own."""

import numpy as np
import pyarrow as pa

from sojourn.steps.backward import QUESTIONS, years_by_question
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
            found = dict(years_by_question(table, observed_chains(table)))
            axes: dict = {"age": table.pooled.ages[list(found)], "question": QUESTIONS}
            rows.add(
                table.pooled.key | {"back": choice.get("back")},
                axes | {"target": list(table.targets)},
                {"estimate": np.stack(list(found.values()))},
            )
    return rows.table()
