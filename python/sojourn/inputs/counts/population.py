"""The `population` setting: the persons at risk, beside `flows` that list only movers."""

from pathlib import Path

import pandas as pd

from sojourn.errors import InputError, Note, listed
from sojourn.inputs.counts.ages import require_covered
from sojourn.inputs.counts.intervals import age_widths, past_age
from sojourn.inputs.counts.place_labels import what_else
from sojourn.inputs.counts.summed_columns import Summed, summed_columns
from sojourn.inputs.counts.totals import without_totals
from sojourn.inputs.places.labels import guess, likely_lines, recode_block
from sojourn.inputs.places.places import fold
from sojourn.study.settings import Study


def at_risk(
    study: Study,
    rows: pd.DataFrame,
    flows: pd.DataFrame,
    group_of: dict[str, str],
    where: Path,
    notes: list[Note],
) -> tuple[pd.DataFrame, list[Summed]]:
    """Its rows for the years and places of the flows, with `age` as that of the flows' group.

    `group_of` gives the study's place for each place in the files of flows.
    """
    if lacking := sorted(set(flows.year) - set(rows.year)):
        raise InputError(
            where,
            f"it has no rows for {listed(lacking)}",
            "Label the persons at risk with the year of their flows, the last of the interval",
        )
    written = rows.place.unique().tolist()
    group_of = _as_given(group_of, written)
    rows = rows[rows.year.isin(flows.year) & rows.place.isin(group_of)].dropna(subset="age")
    for year in flows.year.unique():
        if absent := sorted(group_of.keys() - set(rows.place[rows.year == year])):
            lines = likely_lines("place", {name: guess(name, written) for name in absent})
            fix = (
                f"If it has other names for them, set {recode_block('place', absent, written)}. "
                f"Or add them. {what_else(absent)}"
            )
            raise InputError(where, f"it has no rows for {listed(absent)} in {year}", fix, **lines)

    parts = without_totals(rows, ("place",), notes)
    summed = list(summed_columns(study, parts, rows, ("place",)))
    parts = parts.assign(place=parts.place.map(group_of), age_years=age_widths(study, parts))
    years = []
    for key, year in parts.groupby("year"):
        require_covered(study, flows[flows.year == key], year)
        years.append(_in_groups(study, year, flows[flows.year == key], where))
    return pd.concat(years), summed


def _as_given(group_of: dict[str, str], written: list[str]) -> dict[str, str]:
    """A population may give a group of `geography` in place of the places that make it up."""
    names = {fold(name): name for name in written if name not in group_of}
    whole = {g for name, g in group_of.items() if name not in written and fold(g) in names}
    kept = {name: group for name, group in group_of.items() if group not in whole}
    return kept | {names[fold(group)]: group for group in whole}


def _in_groups(study: Study, rows: pd.DataFrame, flows: pd.DataFrame, where: Path) -> pd.DataFrame:
    """Puts the population's ages in the flows' age groups. An age in none of them is unchanged."""
    groups = flows.dropna(subset="age").sort_values("age").drop_duplicates("age")
    group_of: dict[float, tuple[float, float]] = {}
    for start, years, is_open in groups[["age", "age_years", "is_open"]].to_numpy():
        ages = rows.age[(rows.age >= start) & (is_open | (rows.age < start + years))]
        group_of |= dict.fromkeys(ages, (start, years))
    own = list(zip(rows.age, rows.age_years, strict=True))
    starts, years = zip(*(group_of.get(pair[0], pair) for pair in own), strict=True)
    grouped = rows.assign(age=starts, age_years=years)
    is_wider = (rows.age + rows.age_years > grouped.age + grouped.age_years) | rows.is_open
    if (wrong := rows[is_wider & (grouped.age < min(groups.age.max(), past_age(study)))]).size:
        raise InputError(
            where,
            f"its age group {wrong.age_label.iloc[0]} is wider than those of the flows",
            "Give both the same age groups",
        )
    return grouped
