"""The answers under other amounts of return migration than the study's own."""

from typing import Any

import numpy as np
import pyarrow as pa

from sojourn.core.measures import headline_measures
from sojourn.steps.backward import QUESTIONS, answers, at_first_age, outlooks
from sojourn.steps.chains import observed_chains
from sojourn.steps.inputs import Inputs
from sojourn.steps.rows import KEY, TEXT, Rows
from sojourn.study.settings import BACKS

COLUMNS = {
    **KEY, "age": pa.int32(), "target": TEXT, "question": TEXT, "measure": TEXT,
    "back": pa.float64(), "estimate": pa.float64(),
}  # fmt: skip


def with_return(inputs: Inputs) -> pa.Table:
    """The papers' chain gets its corrected answers; a corrected study, those at each of BACKS.

    The rows with no question are all the outsiders' measures, at the first age.
    """
    rows = Rows(COLUMNS)
    choices: list[dict] = [{"back": back, "five_to_one": None} for back in BACKS]
    if inputs.study.model == "markov":
        choices = [{}] if inputs.study.input_kind != "transitions" else []
    for choice in choices:
        for table in inputs.life_tables(model="return_migration", **choice):
            key, chains, years = (
                table.pooled.key | {"back": choice.get("back")},
                observed_chains(table),
                {},
            )
            for position, ahead in outlooks(table, chains):
                years[table.pooled.ages[position]] = answers(table, chains, position, ahead)
            axes: dict[str, Any] = {"age": list(years), "question": QUESTIONS}
            rows.add(
                key, axes | {"target": table.targets}, {"estimate": np.stack([*years.values()])}
            )
            measures = headline_measures(at_first_age(table, chains, ahead), table.starters())
            rows.add_measures(key | {"age": table.pooled.ages[0]}, table.targets, measures)
    return rows.table()
