"""Two facts about a table of counts: the years that its moves span, and the width of its ages."""

import numpy as np
import pandas as pd

from sojourn.errors import InputError, Note, listed
from sojourn.study.settings import Study

_YEARS = {1: "one year", 5: "five years"}


def past_age(study: Study) -> int:
    """The first age of a table of counts that the study has no use for. It refuses nothing."""
    return study.last_age + (study.interval or 5) * (study.flows_age == "census")


def age_widths(study: Study, rows: pd.DataFrame) -> pd.Series:
    """The years of age that each row covers. An open group counts as wide as the one before."""
    widths = pd.Series(1, rows.index)
    for _, year in rows.dropna(subset="age").groupby("year"):
        starts = np.unique(year.age).astype(int)
        steps = np.diff(starts)
        adults = starts[starts >= 5]  # the youngest are often split into 0 and 1-4
        spacing = max(int(np.gcd.reduce(np.diff(adults) if len(adults) > 2 else steps)), 1)
        to_next = year.age.map(dict(zip(starts, [*steps, np.inf], strict=True)))
        is_used = (year.age + to_next < past_age(study)) | bool(study.transitions)
        if (overlapping := year[is_used & (year.printed_end > year.age + to_next)]).size:
            first = overlapping.iloc[0]
            second = year[year.age > first.age].sort_values("age").age_label.iloc[0]
            raise InputError(
                first.file_name,
                f"its age groups {first.age_label} and {second} overlap",
                "Keep groups that count each age once",
            )
        # Five years may be printed as 15-19 or as 15-20. Where the next group starts shows which.
        printed = year.printed_end - year.age
        is_inclusive = not (printed == to_next).any() or (printed + 1 == to_next).sum() > 1
        width = (printed + is_inclusive).fillna(spacing)
        widths[year.index] = np.minimum(width, to_next).clip(1).astype(int)
    return widths


def with_open_group(study: Study, rows: pd.DataFrame, interval: int) -> pd.Series:
    """`age_years`, with a last group such as 65+ stretched over every older age of the study."""
    is_last = rows.is_open & (rows.age == rows.groupby("year").age.transform("max"))
    start = (rows.age - interval * (study.flows_age == "census")) // interval * interval
    return rows.age_years.clip(lower=(study.last_age - start).where(is_last, 0).astype(int))


def settle_interval(study: Study, where: str, rows: pd.DataFrame, notes: list[Note]) -> int:
    """The study's, or else that of the periods. Only for `transitions` do the ages settle it."""
    rows = rows if study.transitions else rows[~(rows.age >= past_age(study))]
    ages = np.unique(rows.age.dropna()).astype(int)
    spacing = int(np.gcd.reduce(np.diff(ages)))
    spanned = _span(where, rows, study)
    interval = study.interval or spanned or spacing
    if not interval:
        raise InputError(where, "it has one age only", "Give every age, or set interval")
    printed = (rows.printed_end - rows.age).fillna(0)
    if study.transitions:
        fits = spacing in (0, interval) and printed.max() <= interval
    elif interval == 1 and (study.interval or spanned):
        fits = True  # each group's shares hold for each of its years
    else:
        ends = rows.age % interval + rows.age_years
        fits = not (ends > interval).any() and printed.max() <= interval
    if study.flows and spacing == interval == 5 and ages[0] % 5:
        raise InputError(
            where,
            f"its age groups start at {ages[0]}",
            "Use 0-4, 5-9 and so on, or set interval: 1 if the moves are over one year",
        )
    if interval not in (1, 5) or not fits:
        raise InputError(
            where,
            f"its age groups do not match the interval (ages {listed(ages[:6])}, …)",
            "A five-year question needs single years or five-year groups; for a one-year question "
            "set interval: 1",
        )

    if spanned and spanned != interval:
        notes.append(
            Note("overruled_span", file_name=where, span=_YEARS[spanned], interval=interval)
        )
    elif study.flows and not (study.interval or spanned):
        notes.append(Note("assumed_interval", file_name=where))
    return interval


def _span(where: str, rows: pd.DataFrame, study: Study) -> int | None:
    periods = rows[["year", "span"]].drop_duplicates()
    spans = set(periods.span) & {1, 5}
    clashes = periods[periods.span > 0].duplicated("year").any()
    if clashes or (len(spans) > 1 and not study.interval):
        shown = periods[periods.span > 0].drop_duplicates("span")
        raise InputError(
            where,
            "it has periods of different lengths "
            f"({listed(f'{year - span}-{year}' for year, span in shown.to_numpy())})",
            "Keep those of one length, and delete any that is a total of others",
        )
    return int(spans.pop()) if len(spans) == 1 else None
