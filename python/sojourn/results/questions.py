"""The three questions that a run answers, and how they have changed over time."""

from collections.abc import Mapping
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from sojourn.results.answers import period_names, with_reliability, without_residents
from sojourn.results.contents import own_tables
from sojourn.results.numbers import decimals, number


class Question(NamedTuple):
    key: str  # as in the table `answers`
    words: str
    table: str  # whose measure `years_in_target` answers it
    origin: str | None
    whom: str


QUESTIONS = (
    Question(
        "arrivals",
        "How long do people who move here stay?",
        "arrivals",
        None,
        "people who move here",
    ),
    Question(
        "residents",
        "How long do people who live here stay?",
        "retention",
        "Inside target",
        "people who live here",
    ),
    Question(
        "outsiders",
        "How many years will people from elsewhere spend here?",
        "residence_expectancy",
        "Outside target",
        "people from elsewhere",
    ),
)


class Answer(NamedTuple):
    estimate: float
    standard_error: float | None
    lower: float | None
    upper: float | None
    is_reliable: bool | None
    beside: list[float]  # the range of the years over the assumption of return migration
    ranks: list[int]  # the best and the worst that sampling allows, if they are known

    @property
    def remark(self) -> str:
        """What follows that range, if the assumption matters more than the sampling does."""
        if len(self.beside) < 2 or self.lower is None or self.upper is None:
            return ""
        return ", wider than the interval" * (
            self.beside[1] - self.beside[0] > self.upper - self.lower
        )


def ages(group: str) -> str:
    """An age group, as it follows the people who are in it."""
    return f"aged {group.replace('-', '–')}"


def rank(answers: Mapping[str, Answer], target: str) -> int:
    return 1 + sum(other.estimate > answers[target].estimate + 1e-9 for other in answers.values())


class Latest:
    """The answers for everyone in the latest period. What the data cannot tell is left out."""

    def __init__(self, results: DuckDBPyConnection, info: Mapping[str, str]) -> None:
        self.year, self.period = max(period_names(results, info).items())
        tables, vacant = own_tables(results), without_residents(results)
        own = f"perspective = 'period' and year = {self.year} and subgroup = 'all'"
        own += " and measure = 'years_in_target'"
        if "answers_by_age_group" in tables:
            rows = _by_age_group(
                own, "ranks" in tables, _beside(results, "answers_by_age_group", "")
            )
        else:
            found = (q for q in QUESTIONS if q.table in tables)
            rows = " union all ".join(_at_first_age(results, q, own) for q in found)
        # By question, age group and target, with the most years first.
        self.found: dict[str, dict[str, dict[str, Answer]]] = {q.key: {} for q in QUESTIONS}
        self.first_ages: dict[str, int] = {}
        query = f"from ({rows}) where age_group != 'all' order by from_age, estimate desc, target"
        for question, group, age, target, *answer in results.execute(query).fetchall():
            self.first_ages[group] = age
            by_target = self.found[question].setdefault(group, {})
            if answer[0] is not None and (self.year, target) not in vacant:
                by_target[target] = Answer(*answer)

    @property
    def usual_group(self) -> str:
        """The one that holds age 30, which most readers ask about; or else the youngest."""
        groups = list(self.first_ages)
        return [groups[0], *(group for group in groups if self.first_ages[group] <= 30)][-1]


_ESTIMATE = "target, estimate, standard_error, lower, upper, is_reliable"


def _beside(results: DuckDBPyConnection, table: str, prefix: str) -> str:
    if f"{prefix}with_less_return" not in results.sql(f"from {table}").columns:
        return "[]"
    each = f"estimate, {prefix}with_less_return, {prefix}with_more_return"
    return f"if({prefix}with_less_return is null, [], [least({each}), greatest({each})])"


def _by_age_group(where: str, has_ranks: bool, beside: str) -> str:
    ranks = "if(best_rank is null, [], [best_rank, worst_rank])" if has_ranks else "[]"
    join = "left join ranks using (perspective, year, subgroup, target, question, age_group)"
    return f"""
        select question, age_group, from_age, {_ESTIMATE}, {beside}, {ranks}
        from answers_by_age_group {join * has_ranks} where {where}
    """


def _at_first_age(results: DuckDBPyConnection, question: Question, where: str) -> str:
    """A file from an earlier release has no age groups, and only some of the long tables."""
    beside, join = "[]", ""
    if "answers" in own_tables(results):
        beside = _beside(results, "answers", f"{question.key}_years_")
        join = "left join answers using (perspective, year, subgroup, target, age, is_first_age)"
    return f"""
        select
            '{question.key}', age::varchar as age_group, age as from_age, {_ESTIMATE}, {beside}, []
        from {with_reliability(results, question.table)} {join}
        where {where} and is_first_age {f"and origin = '{question.origin}'" * bool(question.origin)}
    """


def trends(results: DuckDBPyConnection, info: Mapping[str, str]) -> dict[tuple[str, str], str]:
    """For each target and age group, one sentence from the first period to the last."""
    periods, changes = period_names(results, info), dict[tuple[str, str], list[str]]()
    first, last = min(periods), max(periods)
    query = """
        select (target, age_group), estimate, standard_error, lower, upper from answer_contrasts
        where comparison = 'census' and subgroup = 'all' and measure = 'years_in_target'
            and baseline_year = ? and year = ? and question = ? and estimate is not null
    """
    for question in QUESTIONS if "answer_contrasts" in own_tables(results) else ():
        for key, *change in results.execute(query, [first, last, question.key]).fetchall():
            changes.setdefault(key, []).append(f"of {question.whom} {_change(*change)}")
    return {
        key: f"From {periods[first]} to {periods[last]}, among those {ages(key[1])}, the years "
        f"{'; those '.join(words)}."
        for key, words in changes.items()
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
