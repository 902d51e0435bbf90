"""The three questions that a run answers, and how they have changed over time."""

from collections.abc import Mapping
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from sojourn.results.answers import period_names, with_reliability
from sojourn.results.contents import own_tables
from sojourn.results.numbers import decimals, number


class Question(NamedTuple):
    key: str  # as in the table `answers`
    words: str
    table: str  # whose measure `years_in_target` answers it
    origin: str | None
    contrasts: str | None
    whom: str


QUESTIONS = (
    Question(
        "arrivals",
        "How long do people who move here stay?",
        "arrivals",
        None,
        None,
        "people who move here",
    ),
    Question(
        "residents",
        "How long do people who live here stay?",
        "retention",
        "Inside target",
        "retention_contrasts",
        "people who live here",
    ),
    Question(
        "outsiders",
        "How many years will people from elsewhere spend here?",
        "residence_expectancy",
        "Outside target",
        "contrasts",
        "people from elsewhere",
    ),
)


class Answer(NamedTuple):
    estimate: float | None
    standard_error: float | None
    lower: float | None
    upper: float | None
    is_reliable: bool | None
    beside: list[float]  # the corrected years; or, in a corrected study, their range over `back`

    @property
    def remark(self) -> str:
        """What follows that range, if the assumption matters more than the sampling does."""
        if len(self.beside) < 2 or self.lower is None or self.upper is None:
            return ""
        return ", wider than the interval" * (
            self.beside[1] - self.beside[0] > self.upper - self.lower
        )


class Row(NamedTuple):
    """Which life table, target and starting age an answer is for."""

    target: str
    perspective: str
    year: int
    subgroup: str
    age: int


def answers_to(
    results: DuckDBPyConnection, question: Question, where: str = "true"
) -> dict[Row, Answer]:
    """It reads the long tables, since a file from an earlier release has only some of them."""
    if question.table not in own_tables(results):
        return {}
    key, beside, join = ", ".join(Row._fields), "[]", ""
    if "answers" in own_tables(results):
        years = f"{question.key}_years"
        each = f"{years}, {years}_at_back_10, {years}_at_back_25"
        beside = f"""
            case
                when {years}_at_back_10 is not null then [least({each}), greatest({each})]
                when {years}_with_return is not null then [{years}_with_return]
                else []
            end
        """
        join = f"left join answers using ({key}, is_first_age)"
    query = f"""
        select {key}, estimate, standard_error, lower, upper, is_reliable, {beside}
        from {with_reliability(results, question.table)} {join}
        where measure = 'years_in_target' and ({where})
        {f"and origin = '{question.origin}'" if question.origin else ""} order by all
    """
    return {Row(*row[:5]): Answer(*row[5:]) for row in results.execute(query).fetchall()}


def trends(results: DuckDBPyConnection, info: Mapping[str, str]) -> dict[str, str]:
    """For each target, one sentence from the first period to the last."""
    periods, changes = period_names(results, info), dict[str, list[str]]()
    first, last = min(periods), max(periods)
    for question in QUESTIONS:
        if question.contrasts not in own_tables(results):
            continue
        query = f"""
            select target, estimate, standard_error, lower, upper from {question.contrasts}
            where comparison = 'census' and subgroup = 'all' and measure = 'years_in_target'
                and baseline_year = ? and year = ? and estimate is not null
        """
        for target, *change in results.execute(query, [first, last]).fetchall():
            changes.setdefault(target, []).append(f"of {question.whom} {_change(*change)}")
    return {
        target: f"From {periods[first]} to {periods[last]}, the years {', and those '.join(words)}."
        for target, words in changes.items()
    }


def _change(change: float, error: float | None, lower: float | None, upper: float | None) -> str:
    places = decimals(change, error)
    words = f"{'rose' if change > 0 else 'fell'} by {number(abs(change), places)}"
    if lower is None or upper is None:
        return words if round(change, places) else "did not change"
    if lower <= 0 <= upper:
        return (
            f"did not clearly change ({number(lower, places, '+')} to {number(upper, places, '+')})"
        )
    low, high = sorted([abs(lower), abs(upper)])
    return f"{words} ({number(low, places)} to {number(high, places)})"
