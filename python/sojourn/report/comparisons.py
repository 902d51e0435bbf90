"""Two places, subgroups or periods side by side, and why they differ."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from sojourn.report import colours
from sojourn.report.cells import Row, Table, estimate, intervals_note
from sojourn.report.figures import Figure, Panel
from sojourn.report.first_screen import points
from sojourn.report.numbers import amount, decimals, number
from sojourn.report.questions import OF_PAIR, QUESTIONS, Latest, Pair, ages, pairs
from sojourn.report.results import LeftOut, Results
from sojourn.report.tables import WHOM, difference

MOST_PAIRS = 150  # of subgroups or periods, over all the targets of a page
_YEARS = "measure = 'years_in_target' and age_group != 'all'"
_CAUSES = {
    "entering": "Coming, or coming back",
    "mortality": "Mortality",
    "starters": "Who they are at the start",
    "other": "Other",
}
# Each cause's contribution, with leaving parted by age.
_WHY = f"""
    select
        question, age_group, target, if(component = 'leaving', at_ages, component) as cause,
        sum(contribution) as contribution
    from answer_decomposition where {_YEARS} and contribution is not null and {{}} group by all
"""
_SIDES = f"""
    select
        question, age_group, target, answers.estimate, answers.standard_error, answers.lower,
        answers.upper, answers.is_reliable is false,
        list([years_later, shares.estimate] order by years_later) filter (shares.estimate not null)
    from answers_by_age_group as answers
    left join still_here as shares using (year, subgroup, target, question, age_group)
    where {_YEARS} and year = ? and subgroup = ? and answers.estimate is not null
    group by all order by all
"""


def causes(results: Results, groups: Mapping[str, int]) -> dict[str, str]:
    """The label of each bar. Those who leave the country are counted with those who die."""
    named = {group: f"Leaving at {group.replace('-', '–')}" for group in groups} | _CAUSES
    return (
        named | {"mortality": "Mortality and emigration"} if "emigration" in results.info else named
    )


def data(results: Results, latest: Latest) -> dict[str, Any]:
    """For the page's script. `sides`, `gaps` and `why` are by question and age group, and then:

    `sides` by life table and place; `gaps` by pair or other place, and place; `why` by pair and
    place. Between places, `why` is of each against one of them.
    """
    connection, index = results.connection, {name: at for at, name in enumerate(results.targets)}
    chosen = pairs(connection, results.info)[: MOST_PAIRS // len(index)]
    of_places = f"comparison = 'place' and year = {latest.year} and subgroup = 'all'"
    query = (
        f"select min(other_target) from answer_contrasts where {of_places} and estimate not null"
    )
    ((reference,),) = connection.execute(query).fetchall()
    tables = [(latest.year, "all")] * bool(reference) + [each for p in chosen for each in p.tables]
    tables, labels = list(dict.fromkeys(tables)), causes(results, latest.first_ages)
    sides, gaps, why = (defaultdict[str, dict[str, Any]](dict) for _ in range(3))
    for at, table in enumerate(tables):
        for question, group, place, *answer in connection.execute(_SIDES, table).fetchall():
            years, error, lower, upper, is_unreliable, curve = answer
            places = decimals(years, error)
            text = amount(years, places) + "†" * is_unreliable
            text += (
                "" if lower is None else f" ({number(lower, places)} to {amount(upper, places)})"
            )
            sides[f"{question} {group}"][f"{at} {index[place]}"] = [text, points(curve or [])]
    wanted = {f"pair{at}": (OF_PAIR, pair.key) for at, pair in enumerate(chosen)}
    for name, (where, given) in ({"place": (of_places, ())} | wanted).items():
        query = f"""
            select
                question, age_group, target, other_target, estimate, standard_error, lower, upper,
                is_reliable is false
            from answer_contrasts
            where {_YEARS} and {where} and estimate is not null
                and (target < other_target) is not false
            order by all
        """
        for question, group, place, other, *gap in connection.execute(query, given).fetchall():
            places = decimals(*gap[:2])
            ends = [
                None if value is None else round(value, places) for value in (gap[0], *gap[2:4])
            ]
            is_clear = gap[2] is not None and gap[2] * gap[3] > 0
            key = f"{index.get(other, name)} {index[place]}"
            gaps[f"{question} {group}"][key] = [*ends, places, int(gap[4]), int(is_clear)]
        if name == "place":
            where, given = f"{where} and other_target = ?", (reference,)
        query = "select question, age_group, target, map(list(cause), list(contribution))"
        rows = connection.execute(
            f"{query} from ({_WHY.format(where)}) group by all order by all", given
        )
        for question, group, place, parts in rows.fetchall():
            own = why[f"{question} {group}"]
            own[f"{name} {index[place]}"] = [float(f"{parts.get(each, 0):.4g}") for each in labels]
            own.setdefault(f"place {index.get(reference)}", [0] * len(labels))
    return {
        "pairs": [
            {
                "label": pair.label,
                "names": pair.names,
                "tables": list(map(tables.index, pair.tables)),
            }
            for pair in chosen
        ],
        "hasPlaces": bool(reference),
        "causes": list(labels.values()),
        "sides": sides,
        "gaps": gaps,
        "why": why,
    }


def _saved(results: Results) -> tuple[Pair, Latest, str, tuple[object, ...]]:
    """The comparison that `--figures` saves, and the condition and parameters that find it."""
    latest = Latest(results.connection, results.info)
    if results.against:
        pair = Pair(
            "place", latest.year, "all", latest.year, "all", (results.target, results.against)
        )
    elif found := pairs(results.connection, results.info):
        pair = found[0]
    else:
        raise LeftOut("there is nothing to compare")
    where = f"{OF_PAIR} and target = ? and other_target is not distinct from ? and age_group = ?"
    return pair, latest, where, (*pair.key, results.target, results.against, latest.usual_group)


def table(results: Results) -> Table:
    pair, latest, where, given = _saved(results)
    gaps = results.estimates("answer_contrasts", f"{_YEARS} and {where}", *given)
    columns: list[dict[Any, Any]] = []
    for key, place in zip(
        pair.tables, (results.target, results.against or results.target), strict=True
    ):
        own = f"{_YEARS} and (year, subgroup, target, age_group) = (?, ?, ?, ?)"
        found = results.estimates("answers_by_age_group", own, *key, place, latest.usual_group)
        columns.append({row.question: estimate(row) for row in found.itertuples()})
    if gaps.empty:
        raise LeftOut("the file has no such comparison")
    columns.append({row.question: difference(row) for row in gaps.itertuples()})
    rows = [
        Row(whom, [each[q.key] for each in columns])
        for q, whom in zip(QUESTIONS, WHOM, strict=True)
    ]
    place = "each place" if results.against else results.the_target
    caption = f"Years still to be lived in {place}, by people {ages(latest.usual_group)}."
    return Table(caption + intervals_note(results), ["", *pair.names, "Difference"], rows)


def chart(results: Results) -> Figure:
    pair, latest, where, given = _saved(results)
    if (rows := results.query(f"{_WHY.format(where)} order by all", *given)).empty:
        raise LeftOut("the file does not say why they differ; run the study again")
    labels = causes(results, latest.first_ages)

    def draw(axes: Axes, parts: pd.Series) -> None:
        parts = parts.reindex(list(labels)).loc[lambda own: own.abs() > 1e-9]
        at = range(0, -len(parts), -1)
        shades = [colours.OTHER_PLACES[0] if value > 0 else colours.TARGET for value in parts]
        axes.barh(at, parts, 0.65, color=shades)
        axes.set_yticks(at, [labels[name] for name in parts.index], color=colours.INK, size=7.5)
        axes.axvline(0, color=colours.INK, linewidth=0.6)
        axes.locator_params("x", nbins=4)
        axes.set_xlabel("Years")

    gap = f"{' minus '.join(pair.names)}, for people {ages(latest.usual_group)}"
    return Figure(
        "comparison",
        f"Why the years differ: {gap}. The bars of a panel sum to the difference.",
        f"Bar charts of what each cause adds to the difference in years, {gap}.",
        rows,
        [
            Panel(whom, partial(draw, parts=own.set_index("cause").contribution))
            for question, whom in zip(QUESTIONS, WHOM, strict=True)
            if len(own := rows[rows.question == question.key])
        ],
        size=(4, 2.9),
        margins=(1.7, 0.48),
    )
