"""The rows of `history_sensitivity` and `birthplace_check`: what the chain's forgetting costs."""

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

from sojourn.core import Floats, ratio
from sojourn.core.measures import headline_measures
from sojourn.core.return_migration import Population, Returns, Unreachable, solve_pulls
from sojourn.steps.arrays import LifeTable, Schedule
from sojourn.steps.inputs import Inputs
from sojourn.steps.rows import KEY, TEXT, Rows

_REAL, _AGE = pa.float64(), {"age": pa.int32(), "target": TEXT}
HISTORY = {**KEY, **_AGE, "model": TEXT, "persistence": _REAL, "measure": TEXT, "estimate": _REAL}
CHECK = {"year": pa.int32(), **_AGE, "observed": _REAL, "pooled": _REAL, "conditioned": _REAL}


def history(inputs: Inputs) -> pa.Table:
    rows, study = Rows(HISTORY), inputs.study
    has_chains = study.chain_trait and "history" in study.extras
    models = ["pooled"] * bool(has_chains or study.five_to_one)
    models += ["conditioned"] * bool(has_chains or (study.five_to_one and study.condition_on))
    for model in models:
        for table in inputs.life_tables(conditions=model == "conditioned"):
            measures = headline_measures(table.first_outlook(), table.starters())
            rows.add_measures(_key(table, model), table.targets, measures)
    if study.five_to_one:
        _add_return_migration(rows, inputs, inputs.tables.child_shares.df())
    return rows.table()


def _key(table: LifeTable, model: str) -> dict[str, object]:
    return table.pooled.key | {"age": table.pooled.ages[0], "model": model}


def _add_return_migration(rows: Rows, inputs: Inputs, children: pd.DataFrame) -> None:
    """The ratio is everyone's, so the pull is solved for `all`, which comes first."""
    pulls: dict[tuple[object, ...], dict[float, float]] = {}
    for table in inputs.life_tables():
        if table.pooled.perspective != "period":
            continue
        chains = list(table.chains.values())
        populations = [_from_birth(chain, children) for chain in chains]
        if table.pooled.subgroup == "all":
            solved = _pulls(inputs, populations, table.pooled.year)
            pulls |= {(table.pooled.year, name): solved for name in table.targets}
        models: dict[tuple[float, float], list[Returns]] = {}
        for name, target in table.targets.items():
            starters = table.mixing[0] * table.weights(target)
            for persistence, pull in pulls[table.pooled.year, name].items():
                if (pull, persistence) not in models:
                    models[pull, persistence] = [Returns(p, pull, persistence) for p in populations]
                years = sum(
                    model.years_in(target, own, chain.deaths, chain.closing_years)
                    for model, own, chain in zip(
                        models[pull, persistence], starters, chains, strict=True
                    )
                )
                key = _key(table, "return_migration") | {"target": name, "persistence": persistence}
                rows.add(key, {"measure": ["years_in_target"]}, {"estimate": np.array([years])})


def _pulls(inputs: Inputs, populations: list[Population], year: int) -> dict[float, float]:
    try:
        return solve_pulls(populations, inputs.study.five_to_one)
    except Unreachable as limits:
        # As SQL's error() words it, which is what a run shows without a traceback.
        raise duckdb.InvalidInputException(
            f"Invalid Input Error: {inputs.study.study_name}: no return migration gives the "
            f"moves of {year} a five_to_one of {inputs.study.five_to_one:g}. Give one from "
            f"{np.ceil(100 * limits.lowest) / 100} to {np.floor(100 * limits.highest) / 100}."
        ) from None


def _from_birth(chain: Schedule, children: pd.DataFrame) -> Population:
    """At an age with no records, no child moves."""
    own = children[(children.year == chain.year) & (children.subgroup == chain.subgroup)]
    shares = np.zeros((chain.ages[0], *chain.shares.shape[1:]))
    persons = np.zeros(shares.shape[:2])
    shares[own.age, own.origin_id, own.destination_id] = own.share
    persons[own.age, own.origin_id] = own.persons_at_risk
    return Population(np.vstack([shares, chain.shares]), np.vstack([persons, chain.population]))


def birthplace_shares(inputs: Inputs) -> pa.Table:
    rows, chains = Rows(CHECK), inputs.tables.chains
    outsiders = (
        chains.filter("not is_mixed").select("target, chain").distinct().order("all").fetchall()
    )
    for table in inputs.life_tables(conditions=False) if outsiders else ():
        everyone = table.pooled
        if everyone.subgroup != "all":
            break
        for name, chain in outsiders if everyone.perspective == "period" else ():
            own, target = inputs.of(everyone, chain), inputs.targets[name]
            people = {
                "observed": own.population,
                "pooled": _advanced(own.population[0], everyone.moves),
                "conditioned": _advanced(own.population[0], own.moves),
            }
            # The last age is open-ended in the data, so it is left out.
            shares = {k: ratio(v[:-1] @ target, v[:-1].sum(axis=1)) for k, v in people.items()}
            rows.add({"year": own.year, "target": name}, {"age": own.ages[:-1]}, shares)
    return rows.table()


def _advanced(people: Floats, moves: Floats) -> Floats:
    """(age, place)."""
    found = [people]
    for matrix in moves:
        found.append(found[-1] @ matrix)
    return np.stack(found)
