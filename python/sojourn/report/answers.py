"""A run's answer in words, for the terminal and the report alike."""

from collections.abc import Mapping

from duckdb import DuckDBPyConnection

from sojourn.report.numbers import number
from sojourn.study.description import (
    assumption,
    has_return,
    is_of_us_records,
)

LARGE_GAP = 0.1
RANGE = "With less or more going back"
Key = tuple[object, ...]  # target, perspective, year and subgroup


def without_residents(results: DuckDBPyConnection) -> set[tuple[int, str]]:
    """The years and places that have no residents in the input, and so no real estimates."""
    query = """
        select year, place from (select distinct year from flows), places
        except select year, destination from flows
    """
    return set(results.execute(query).fetchall())


def period_names(results: DuckDBPyConnection, info: Mapping[str, str]) -> dict[int, str]:
    """The years in which each period table's moves were made."""
    spans = results.execute("select period, min(first_year) from periods group by all").fetchall()
    return {year: f"{first - int(info['interval'])}–{year}" for year, first in spans}


def subgroup_labels(results: DuckDBPyConnection) -> dict[str, str]:
    return dict(results.execute("select subgroup, label from subgroups").fetchall())


def level(info: Mapping[str, str]) -> str:
    """The intervals' confidence, such as "95%"."""
    return f"{100 * float(info['confidence']):g}%"


def main_target(results: DuckDBPyConnection) -> str:
    """The target to show first: the South, or else the one where outsiders spend most years."""
    query = """
        select target from residence_expectancy
        where is_first_age and origin = 'Outside target' and subgroup = 'all'
            and measure = 'years_in_target'
        order by lower(target) != 'south', perspective desc, year desc, estimate desc, target
    """
    return str(results.execute(query).fetchall()[0][0])


def correction(info: Mapping[str, str]) -> str:
    """What to say of the model straight after the answers."""
    if not has_return(info):
        table = "; history_sensitivity says by how much" * (info["input_kind"] != "transitions")
        return f"The papers' method forgets that movers go back, so it overstates the years{table}."
    is_borrowed = "note_american_values" in info
    return (
        f"These figures allow for return migration, and assume that {assumption(info)}"
        f"{' (a US figure)' * is_borrowed}. No interval covers that assumption, so each answer "
        "also has its range, from two thirds of that to half as much again."
    )


def on_ranks(info: Mapping[str, str]) -> str:
    """What to say wherever places are ranked."""
    is_one_year = is_of_us_records(info) and info["interval"] == "1" and "pool_years" not in info
    return (
        "Large places keep more of their residents, and draw more people from elsewhere, just by "
        "being large."
        + " One year of the survey ranks places only roughly, so pool several."
        * is_one_year
    )


def history_gaps(results: DuckDBPyConnection) -> dict[Key, dict[str, float]]:
    """Both models' years where they differ much, by target, perspective, year and subgroup."""
    query = f"""
        select
            target, perspective, year, subgroup,
            max(estimate) filter (model = 'pooled') as pooled,
            max(estimate) filter (model = 'conditioned') as conditioned
        from history_sensitivity where measure = 'years_in_target' group by all
        having abs(pooled - conditioned) > {LARGE_GAP} * least(pooled, conditioned)
        order by perspective desc, year desc
    """
    is_corrected = results.execute(
        "from run_info where (key, value) = ('model', 'return_migration')"
    ).fetchall()
    rows = [] if is_corrected else results.execute(query).fetchall()
    return {(*key,): {"pooled": one, "conditioned": other} for *key, one, other in rows}


def both_models(results: DuckDBPyConnection, info: Mapping[str, str], target: str) -> str:
    """A sentence on the latest table in which conditioning changes the years much, if any."""
    trait = info.get("condition_on", "birthplace")
    for (name, perspective, year, subgroup), years in history_gaps(results).items():
        if (name, subgroup) == (target, "all"):
            return (
                f"People's pasts matter: one pooled chain gives {number(years['pooled'])} years "
                f"({target}, {perspective} {year}, people elsewhere at {info['first_age']}), and "
                f"chains conditioned on {trait} give "
                f"{number(years['conditioned'])}. "
                + (
                    "These results are the conditioned ones."
                    if "condition_on" in info
                    else "These results are pooled; condition_on is usually nearer the truth."
                )
            )
    return ""
