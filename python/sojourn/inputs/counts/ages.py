"""Checks along a table's ages: that its digits were ages, and that no stayers are missing."""

from itertools import pairwise

import numpy as np
import pandas as pd

from sojourn.errors import InputError, listed
from sojourn.inputs.counts.count_files import OTHER
from sojourn.inputs.counts.intervals import past_age
from sojourn.readers.text.advice import as_recode
from sojourn.study.settings import Study

MOST_MISSING = 15  # years of age
MOST_GROUPS = 30  # in a table whose groups are numbered
OPEN_JUMP = 1.5  # a last group with this many times the people of the one before is open
SMALL_COUNT = 30  # offices hide no count as large


def with_open_end(study: Study, rows: pd.DataFrame) -> pd.Series:
    """`is_open`, also for a last group that is given by its first age alone, as 65 for 65+."""
    is_open = rows.is_open.copy()
    for _, year in rows.dropna(subset="age").groupby("year"):
        sizes = year.groupby("age").persons.sum()
        last = year[year.age == sizes.index[-1]]
        if len(sizes) > 2 and last.printed_end.isna().all() and last.age.max() >= MOST_GROUPS:
            is_old_group = study.population and last.age.max() >= 80 and last.age_years.max() > 1
            is_open[last.index] |= bool(is_old_group or sizes.iloc[-1] > OPEN_JUMP * sizes.iloc[-2])
    return is_open


def within_population(study: Study, rows: pd.DataFrame, people: pd.DataFrame) -> pd.DataFrame:
    """Moves at ages past the population's last group, such as 90+, join that group."""
    last = people.dropna(subset="age").sort_values("age").groupby("year").last()
    last = last[last.is_open | (last.age >= past_age(study))]
    top = rows.year.map(last.age)
    runs_past = (rows.age > top).groupby(rows.year).transform("any")
    joins = runs_past & (rows.age == top).groupby(rows.year).transform("any") & (rows.age >= top)
    return rows.assign(
        age=rows.age.mask(joins, top),
        printed_end=rows.printed_end.mask(joins),
        is_open=rows.is_open | joins,
    )


def require_ages(study: Study, rows: pd.DataFrame) -> None:
    """Refuses labels whose digits leave most ages out, as codes and numbers of groups do."""
    groups = _groups(rows)
    span = groups.age.max() + groups.age_years.iloc[-1] - groups.age.min()
    is_bare = groups.printed_end.isna().all()
    is_sparse = 2 * groups.age_years.sum() < span
    is_sparse &= bool(study.flows) or not groups.age_label.str.isdigit().all()  # a sample may be
    oldest = groups.age[~groups.age.isin(_unknown_codes(groups.age))].max()
    are_numbered = oldest < min(MOST_GROUPS, study.last_age - MOST_MISSING)
    if is_bare and len(groups) > 4 and (is_sparse or are_numbered):
        raise _refusal(rows, "would leave most ages with no row")


def require_covered(study: Study, flows: pd.DataFrame, people: pd.DataFrame) -> None:
    """At an age that only the population has, it would seem that no one moves."""
    ages = np.arange(study.first_age, study.last_age)[:, None]

    def covered(rows: pd.DataFrame) -> np.ndarray:
        groups = _groups(rows)
        ends = np.where(groups.is_open, np.inf, groups.age + groups.age_years)
        return np.asarray(((ages >= groups.age.to_numpy()) & (ages < ends)).any(axis=1))

    # Rows of 0 are often left out, so an age may be missing by chance where movers are few.
    missing = ages[covered(people) & ~covered(flows), 0]
    if len(missing) >= MOST_MISSING and flows.groupby("age").persons.sum().median() >= SMALL_COUNT:
        cause = f"leave the population's ages {listed(missing, 3)} with no movers"
        raise _refusal(flows, cause, "Or set first_age and last_age within them")


def _unknown_codes(ages: pd.Series) -> list[float]:
    """The few numbers, such as 88 and 99, that stand far above a run of numbered groups."""
    low = ages[ages < MOST_GROUPS].sort_values()
    return (
        list(ages[ages >= MOST_GROUPS])
        if low.diff().max() == 1 and len(ages) < len(low) + 4
        else []
    )


def _groups(rows: pd.DataFrame) -> pd.DataFrame:
    groups = rows.dropna(subset="age").sort_values(["age", "age_years"])
    return groups.drop_duplicates("age", keep="last")


def _refusal(rows: pd.DataFrame, outcome: str, otherwise: str = "") -> InputError:
    labels = rows.dropna(subset="age").drop_duplicates("age_label")
    is_code = labels.age.isin(_unknown_codes(labels.age))
    labels, codes = labels[~is_code], dict.fromkeys(labels.age_label[is_code], "unknown")
    if (labels.age.sort_values().diff().dropna() == 1).all():
        labels = labels.sort_values("age")
    starts = labels.age.astype(int).tolist()
    is_rising = starts == sorted(starts) and starts[-1] >= MOST_GROUPS
    starts = starts if is_rising else list(range(0, 5 * len(labels), 5))
    guesses = [f"{first}-{following - 1}" for first, following in pairwise(starts)]
    groups = dict(zip(labels.age_label, [*guesses, f"{starts[-1]}+"], strict=True))
    block = as_recode("age", groups | codes)
    return InputError(
        rows.file_name.iloc[0],
        f"read as ages, its labels ({listed(labels.age_label, 4)}) {outcome}",
        f"If they stand for groups, say which. This is a guess to check: {block}"
        + f". {otherwise}" * bool(otherwise),
    )


def require_stayers(study: Study, rows: pd.DataFrame, place: str) -> None:
    """Refuses a count of stayers, or of people, that is missing between two ages that have many."""
    kinds = [name for name in rows if name.startswith(OTHER) and rows[name].nunique() <= 50]
    # In weighted counts, the smallest is about one record's.
    unit = 1 if "records" in rows else rows.persons[rows.persons > 0].min()
    is_own = rows[place] == rows.get("destination", rows[place])
    sizes = (rows.get("records", rows.persons) / unit).where(is_own & ~rows.is_suppressed)
    keys = ["file_name", "year", place, *kinds]
    cells = sizes.groupby([rows[name] for name in (*keys, "age")], dropna=False).sum(min_count=1)
    cells = cells[cells.index.get_level_values("age").notna()]
    alike = cells.fillna(0).groupby(level=keys, dropna=False)
    # At the oldest ages, counts fall too fast for the age before to be a guide.
    is_large = np.fmin(alike.shift(1), alike.shift(-1).fillna(0)) >= SMALL_COUNT
    is_large &= cells.index.get_level_values("age") < past_age(study)
    for name, year, where, *_, age in cells.index[cells.isna() & is_large][:1]:
        label = rows.age_label[rows.age == age].iloc[0]
        raise InputError(
            name,
            f"the count of those who {'stayed' if place == 'origin' else 'live'} in {where} at age "
            f"{label} in {year} is missing, and the ages beside it show that it is far from 0",
            "Fill in that count",
        )
