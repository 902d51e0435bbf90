"""What Sojourn makes of a panel when it is told only the moves between adjacent waves."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from panels import HORIZONS, LATER, STATE, Panel
from studies import Run, no_deaths, packed

QUESTIONS = {"arrivals": "Arrivals", "residents": "Residents", "years": "Outsiders"}


def measured(tables: list[pd.DataFrame], panel: Panel, year: int, target: str) -> dict[str, float]:
    """The life table's value for each of the panel's measures."""
    outsiders, residents, arrivals = (
        rows[(rows.year == year) & (rows.target == target)].set_index(["measure", "age"]).estimate
        for rows in tables[:3]
    )
    arriving = panel.arrivals(target).loc[lambda persons: persons > 0]
    still = tables[3][(tables[3].year == year) & (tables[3].target == target)]
    shares, found = still.set_index(["years_later", "age"]).estimate, {}
    for later in HORIZONS[panel.interval]:
        own = arriving[arriving.index + later <= panel.places.columns[-1]]
        found[f"after_{later}"] = shares[later][own.index] @ own / own.sum()
    return found | {
        "years": outsiders["years_in_target", 0],
        "ever": outsiders["probability_ever_in_target", 0],
        "per_migrant": outsiders["years_in_target_per_migrant", 0],
        "later": outsiders["years_in_target", LATER[panel.interval]],
        "residents": residents["years_in_target", 0],
        "leaving": residents["probability_ever_leaving", 0],
        "arrivals": arrivals["years_in_target"][arriving.index] @ arriving / arriving.sum(),
    }


def estimates(run: Run, folder: Path, panels: Mapping[str, Panel], **model: Any) -> pd.DataFrame:
    """Rows are (panel, conditioned, target), and columns measures. The panels share waves."""
    years, settings = packed({name: panel.flows() for name, panel in panels.items()}, folder)
    first = next(iter(panels.values()))
    settings |= {"first_age": 0, "last_age": int(first.places.columns[-1]), "target": "each"}
    settings |= {"interval": first.interval, "life_tables": no_deaths(folder, years.values())}
    settings |= {"extras": ["still_here"], "age_groups": list(map(int, first.places.columns[:-1]))}
    read = run(**settings, **model)
    still = read("still_here").query("question == 'arrivals' and age_group != 'all'")
    tables = [
        read("residence_expectancy").query("origin == 'Outside target'"),
        read("retention").query("origin == 'Inside target'"),
        read("arrivals"),
        still.assign(age=still.age_group.str.extract(r"(\d+)")[0].astype(int)),
    ]
    rows = {
        (name, conditioned, target): measured(tables, panels[name], year, target)
        for (name, conditioned), year in years.items()
        for target in first.places[0].unique()
    }
    return pd.DataFrame(rows).T.sort_index()


def over_states(found: pd.DataFrame, states: Mapping[str, Panel], conditioned: bool) -> pd.Series:
    """Each measure's mean over the people of all the states."""
    persons = pd.DataFrame({name: panel.persons(STATE) for name, panel in states.items()}).T
    return (found.xs((conditioned, STATE), level=(1, 2)) * persons).sum() / persons.sum()
