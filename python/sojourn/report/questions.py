"""The three questions that a run answers, and how they have changed over time."""

from collections.abc import Mapping
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from sojourn.report.answers import period_names, subgroup_labels, without_residents
from sojourn.report.numbers import decimals, number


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


OF_PAIR = "(comparison, year, subgroup, baseline_year, baseline_subgroup) = (?, ?, ?, ?, ?)"
_LATEST = """
    select
        question, age_group, from_age, target, estimate, standard_error, lower, upper, is_reliable,
        if(with_less_return is null, [], [
            least(estimate, with_less_return, with_more_return),
            greatest(estimate, with_less_return, with_more_return)
        ]),
        if(best_rank is null, [], [best_rank, worst_rank])
    from answers_by_age_group
    left join ranks using (perspective, year, subgroup, target, question, age_group)
    where year = ? and subgroup = 'all' and measure = 'years_in_target' and age_group != 'all'
    order by from_age, estimate desc, target
"""


class Latest:
    """The answers for everyone in the latest period. What the data cannot tell is left out."""

    def __init__(self, results: DuckDBPyConnection, info: Mapping[str, str]) -> None:
        self.year, self.period = max(period_names(results, info).items())
        vacant = without_residents(results)
        # By question, age group and target, with the most years first.
        self.found: dict[str, dict[str, dict[str, Answer]]] = {q.key: {} for q in QUESTIONS}
        self.first_ages: dict[str, int] = {}
        for question, group, age, target, *answer in results.execute(
            _LATEST, [self.year]
        ).fetchall():
            self.first_ages[group] = age
            by_target = self.found[question].setdefault(group, {})
            if answer[0] is not None and (self.year, target) not in vacant:
                by_target[target] = Answer(*answer)

    @property
    def usual_group(self) -> str:
        """The one that holds age 30, which most readers ask about; or else the youngest."""
        groups = list(self.first_ages)
        return [groups[0], *(group for group in groups if self.first_ages[group] <= 30)][-1]


class Pair(NamedTuple):
    """Two life tables that `answer_contrasts` compares."""

    comparison: str
    year: int
    subgroup: str
    baseline_year: int
    baseline_subgroup: str
    names: tuple[str, str]

    @property
    def key(self) -> tuple[object, ...]:
        """The parameters of `OF_PAIR`."""
        return self[:5]

    @property
    def tables(self) -> list[tuple[int, str]]:
        return [(self.year, self.subgroup), (self.baseline_year, self.baseline_subgroup)]

    @property
    def label(self) -> str:
        return " with ".join(self.names)


def pairs(results: DuckDBPyConnection, info: Mapping[str, str]) -> list[Pair]:
    """The latest period's subgroups, and everyone in it against each earlier one, turn about."""
    periods, labels = period_names(results, info), subgroup_labels(results)
    query = """
        select comparison, year, subgroup, baseline_year, baseline_subgroup from answer_contrasts
        where year = ? and (comparison = 'subgroup' or (comparison, subgroup) = ('census', 'all'))
        group by comparison, year, subgroup, baseline_year, baseline_subgroup
        order by
            row_number() over (
                partition by comparison order by baseline_year, subgroup, baseline_subgroup
            ),
            comparison desc
    """
    return [
        Pair(
            kind,
            year,
            one,
            then,
            other,
            (periods[year], periods[then]) if kind == "census" else (labels[one], labels[other]),
        )
        for kind, year, one, then, other in results.execute(query, [max(periods)]).fetchall()
    ]


def trends(results: DuckDBPyConnection, info: Mapping[str, str]) -> dict[tuple[str, str], str]:
    """For each target and age group, one sentence from the first period to the last."""
    periods, changes = period_names(results, info), dict[tuple[str, str], list[str]]()
    first, last = min(periods), max(periods)
    query = """
        select (target, age_group), estimate, standard_error, lower, upper from answer_contrasts
        where comparison = 'census' and subgroup = 'all' and measure = 'years_in_target'
            and baseline_year = ? and year = ? and question = ? and estimate is not null
    """
    for question in QUESTIONS:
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
