"""The words at the top of the page: the answer, and whom it is about."""

import json

import pandas as pd

from sojourn.report.results import Results
from sojourn.report.tables import number

_RACES = {
    "black": "Black",
    "white": "White",
    "american_indian": "American Indian or Alaska Native",
    "asian_pacific": "Asian or Pacific Islander",
    "other": "Other-race",
    "multiple": "Multiracial",
    "all": "All",
}
_SHOWN = (
    "geography", "target", "by", "interval", "first_age", "last_age", "age_at", "closing",
    "between_censuses", "start_weights", "smoothing", "uncertainty", "replicates", "seed",
)  # fmt: skip


def answer(results: Results) -> tuple[str, str]:
    """One sentence on everyone outside the target, and one on the migrants among them."""
    year = results.years("period")[-1]
    rows = results.headline.query("perspective == 'period' and year == @year and subgroup == 'all'")
    rows = rows.set_index("measure")
    years, per_migrant = rows.loc["years_in_target"], rows.loc["years_in_target_per_migrant"]

    def interval(row: pd.Series) -> str:
        return (
            ""
            if pd.isna(row.lower)
            else f" ({results.level} interval {number(row.lower)} to {number(row.upper)})"
        )

    first = (
        f"At the rates of {results.period(year)}, someone living elsewhere at age "
        f"{years.age} can expect to live {number(years.estimate)} years in "
        f"{results.the_target}{interval(years)}."
    )
    if pd.isna(per_migrant.estimate):
        return first, "No one in the data moves there."
    share = 100 * rows.estimate["probability_ever_in_target"]
    return first, (
        f"{share:.1f}% ever move there, and those who do live there for "
        f"{number(per_migrant.estimate)} years on average{interval(per_migrant)}."
    )


def population(results: Results) -> str:
    info = results.info
    years = ", ".join(map(str, results.years("period")))
    if info["input_kind"] != "extract":
        return (
            f"The people described by the given {info['input_kind']}, in {len(results.places)} "
            f"places. Years: {years}."
        )
    who = "persons" if info["unit"] == "person" else "householders aged 15 or over"
    born = " born in the United States" if info["born_in_us"] == "true" else ""
    where = "not in institutions" if info["institutions"] == "exclude" else "in institutions or not"
    return f"{_RACES[info['race']]} {who}{born}, {where}. Censuses or surveys: {years}."


def settings(results: Results) -> list[tuple[str, str]]:
    info = results.info | {
        "by": ", ".join(" × ".join(names) for names in json.loads(results.info["by"])) or "none"
    }
    inputs = [value for key, value in info.items() if key.removeprefix("input_").isdigit()]
    return [*((key, info[key]) for key in _SHOWN if key in info), ("inputs", ", ".join(inputs))]
