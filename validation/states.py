"""The share of each state's young people who end up elsewhere: counted, and from the ACS."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from studies import SETTINGS, Run, no_deaths

NOT_IN_ACS = ["California", "Texas"]
# Each count's first and last age.
LINKED, NATIVES = (16, 26), (0, 35)
REGION_OF = pd.read_csv(Path(__file__).parents[1] / "seeds/states.csv").set_index("state").region
STATES = REGION_OF.index.to_series()


def linked_records(data: Path) -> pd.DataFrame:
    """Persons by state at 16 and at 26, less those in a state that the ACS file lacks."""
    rows = pd.read_csv(data / "history/from_16_to_26.csv")
    table = rows.pivot(index="state_at_16", columns="state_at_26", values="persons")
    return table.drop(index=NOT_IN_ACS, columns=NOT_IN_ACS)


def natives_elsewhere(data: Path) -> pd.Series:
    """By state, the share of natives aged 31 to 40 who lived elsewhere in 2017."""
    rows = pd.read_csv(data / "history/natives_living_elsewhere.csv").query("year == 2017")
    return rows.set_index("state").percent_of_natives_31_40_living_elsewhere.drop(NOT_IN_ACS) / 100


def elsewhere(table: pd.DataFrame) -> pd.Series:
    """By origin, from persons by origin and place."""
    return 1 - np.diag(table[table.index]) / table.sum(axis=1)


def acs_study(data: Path, folder: Path, places: pd.Series, first_age: int) -> dict[str, Any]:
    """Settings for all races and birthplaces. `places` has each state's place."""
    places = places.mask(places.index.isin(NOT_IN_ACS), "Left out")
    places.rename("place").to_csv(folder / "places.csv")
    settings = SETTINGS | {"extract": str(data / "acs_pums/persons_2024.parquet"), "year": 2024}
    settings |= {"geography": str(folder / "places.csv"), "ignore_places": ["Left out"]}
    # The table runs on to old age, since `back` is a share of the movers of all its ages.
    settings |= {"born_in_us": False, "first_age": first_age, "thin_cells": "shrink"}
    # Every origin is followed, whatever the target.
    return settings | {"target": places.iloc[0], "life_tables": no_deaths(folder, [2024])}


def followed(
    run: Run, data: Path, folder: Path, ages: tuple[int, int], places: pd.Series, **model: Any
) -> pd.DataFrame:
    """Survivors by their place at each of the two ages."""
    rows = run(**acs_study(data, folder, places, ages[0]), **model)("life_table")
    rows = rows[(rows.age == ages[1]) & rows.origin.isin(rows.place)]
    return rows.groupby(["origin", "place"]).survivors.sum().unstack(fill_value=0)


def agreement(data: Path, estimate: Callable[[tuple[int, int]], pd.Series]) -> pd.DataFrame:
    """Each count beside `estimate`, which gives the states' shares elsewhere between two ages."""
    linked, natives = linked_records(data), natives_elsewhere(data)
    counts = {
        "Linked records": (LINKED, elsewhere(linked), linked.sum(axis=1)),
        "Natives": (NATIVES, natives, None),
    }
    rows = {}
    for name, (ages, true, weights) in counts.items():
        found = estimate(ages)[true.index]
        rows[name] = {
            "truth": np.average(true, weights=weights),
            "estimate": np.average(found, weights=weights),
            "correlation": found.corr(true),
            "rank_correlation": found.rank().corr(true.rank()),
            "median_error": (found / true - 1).abs().median(),
        }
    return pd.DataFrame(rows).T


def compared(run: Run, data: Path, folder: Path, **model: Any) -> pd.DataFrame:
    """`agreement`, for whole studies."""
    return agreement(
        data, lambda ages: elsewhere(followed(run, data, folder, ages, STATES, **model))
    )
