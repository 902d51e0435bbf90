"""The years under each model of the past, and the check of those models against birthplace."""

from collections.abc import Iterator

import numpy as np

from sojourn.core import Floats, ratio
from sojourn.core.measures import headline_measures
from sojourn.core.return_migration import Memory
from sojourn.steps.arrays import LifeTable, Returns, Schedule
from sojourn.steps.backward import first_outlook
from sojourn.steps.chains import Chain
from sojourn.steps.inputs import Inputs
from sojourn.steps.rows import Block, of_measures


def _measures(table: LifeTable, *returns: Returns) -> dict[str, Floats]:
    return headline_measures(first_outlook(table, *returns), table.starters())


def history(inputs: Inputs) -> Iterator[Block]:
    study = inputs.study
    has_chains = study.condition_on or (study.chain_trait and "history" in study.extras)
    models = ["pooled"] * study.has_persons + ["conditioned"] * bool(has_chains)
    for model in models if "pasts" in study.needs else ():
        for table in inputs.life_tables(model == "conditioned", model="markov"):
            yield of_measures(table, {"model": model}, _measures(table))

    # Here a table's chains share one pull. It is left out unless every persistence meets the ratio.
    shared = inputs.tables.pulls.filter("target is not null").aggregate(
        "(year, subgroup, target), list((persistence, pull)), list(reached)"
    )
    pulls = {key: own for key, own, found in shared.fetchall() if set(found) == {study.five_to_one}}
    for table in inputs.life_tables(model="return_migration") if pulls else ():
        pooled = table.pooled
        key = pooled.year, pooled.subgroup, next(iter(table.targets))
        for persistence, pull in pulls.get(key, ()) if pooled.perspective == "period" else ():
            own = Returns(Memory(persistence, study.onward), pull=pull)
            years = _measures(table, own)["years_in_target"]
            about = {"model": "return_migration", "persistence": persistence}
            yield of_measures(table, about, {"years_in_target": years})


def birthplace_shares(inputs: Inputs) -> Iterator[Block]:
    unmixed = inputs.tables.chains.filter("not is_mixed").select("target, chain").distinct()
    outsiders = unmixed.order("all").fetchall()
    for table in (
        inputs.life_tables(conditions=False, model="markov")
        if outsiders and "birthplace" in inputs.study.needs
        else ()
    ):
        everyone = table.pooled
        if everyone.subgroup != "all":
            break
        for name, chain in outsiders if everyone.perspective == "period" else ():
            own, target = inputs.of(everyone, chain), inputs.targets[name]
            people = {
                "observed": own.population,
                "pooled": _advanced(own.population[0], everyone),
                "conditioned": _advanced(own.population[0], own),
            }
            # The last age is open-ended in the data, so it is left out.
            shares = {k: ratio(v[:-1] @ target, v[:-1].sum(axis=1)) for k, v in people.items()}
            yield Block({"year": own.year, "target": name}, {"age": own.ages[:-1]}, shares)


def _advanced(people: Floats, schedule: Schedule) -> Floats:
    """(age, place)."""
    found = [people[None]]
    for step in Chain.observed(schedule).steps():
        found.append(step.forward(found[-1]))
    return np.vstack(found)
