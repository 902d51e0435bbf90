"""Other values of the return model, each against the same true lives.

    python validation/held_out.py DATA

It prints the figures of "Other values" in docs/validation.md. No variant is conditioned on
birthplace.
"""

import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from estimates import QUESTIONS
from panels import STATE, Panel, nlsy79, nlsy97, psid
from printing import error, print_table
from states import STATES, acs_study, agreement
from studies import Run, whole_study
from variants import Model, Variant

from sojourn.core import Floats

VARIANTS = {
    "The defaults": Variant(),
    "7% drawn back": Variant(drawn_back=0.07),
    "15% drawn back": Variant(drawn_back=0.15),
    "`persistence: 0.75`": Variant(persistence=0.75),
    "`persistence: 0.9`": Variant(persistence=0.9),
    "`onward: 1`": Variant(onward=1),
    "`onward: 5`": Variant(onward=5),
}
ARRIVING_AT = 30


def by_age(flows: pd.DataFrame) -> tuple[list[str], Floats]:
    """The places, and the persons by (age, origin, destination)."""
    places, ages = sorted(set(flows.origin)), sorted(set(flows.age))
    cells = pd.MultiIndex.from_product([ages, places, places])
    persons = flows.groupby(["age", "origin", "destination"]).persons.sum().reindex(cells)
    return places, persons.fillna(0).to_numpy().reshape(len(ages), len(places), -1)


def years(panels: Sequence[Panel], variant: Variant) -> Floats:
    """(estimated or true, question): the years added up over the targets."""
    found: list[Any] = []
    for panel in panels:
        places, flows = by_age(panel.flows())
        model = Model(flows, variant)
        for target in [STATE] if STATE in places else places:
            true = [panel.weight @ panel.ratios(target)[question][0] for question in QUESTIONS]
            found.append([model.years_in(places.index(target)), true])
    return np.sum(found, axis=0)


def acs_flows(run: Run, data: Path, folder: Path) -> tuple[list[str], Floats]:
    """The states' shrunk streams, from a whole study."""
    read = run(**acs_study(data, folder, STATES, first_age=0), model="return_migration")
    persons = read("flows").groupby(["age", "origin"]).persons.sum().reset_index()
    rows = read("transition_probabilities").merge(persons)
    return by_age(rows.assign(persons=rows.persons * rows.probability))


def map_gap(model: Model) -> float:
    """Nine states in ten: how far arrivals' years differ when the others are one place."""
    gaps = []
    for state, inside in enumerate(np.eye(model.flows.shape[1])):
        parts = np.array([inside, 1 - inside])
        alone = Model(parts @ model.flows @ parts.T, model.variant)
        gaps.append(alone.after_arriving(0, ARRIVING_AT) / model.after_arriving(state, ARRIVING_AT))
    return float(np.quantile(np.abs(np.subtract(gaps, 1)), 0.9))


def state_cells(data: Path, states: list[str], model: Model) -> list[str]:
    rows = agreement(data, lambda ages: pd.Series(model.elsewhere(*ages), states)).itertuples()
    cells = [f"{error(row.estimate, row.truth)} ({row.correlation:.3f})" for row in rows]
    return [*cells, f"{map_gap(model):.1%}"]


def main(data: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        states, flows = acs_flows(partial(whole_study, Path(folder)), data, Path(folder))
    panels = {
        "NLSY79": [nlsy79(data, 1)["everyone"]],
        "NLSY97": [nlsy97(data)],
        "PSID": list(psid(data).values()),
    }
    print_table(
        "Errors for arrivals, residents and outsiders, and in the share elsewhere (correlation)",
        ["Variant", *panels, "Linked records", "Natives", "Map"],
        (
            [name, *(", ".join(map(error, *years(each, variant))) for each in panels.values())]
            + state_cells(data, states, Model(flows, variant))
            for name, variant in VARIANTS.items()
        ),
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
