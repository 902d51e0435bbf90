"""The screen that ends a run."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from unicodedata import east_asian_width

from duckdb import DuckDBPyConnection

from sojourn.errors import listed
from sojourn.report import answers
from sojourn.report.numbers import amount, count, decimals, number
from sojourn.report.questions import OF_PAIR, QUESTIONS, Answer, Latest, ages, pairs, trends
from sojourn.study import description
from sojourn.study.description import short, the

LINES, COLUMNS = 32, 100  # the command adds three lines, for the paths of its files
ALWAYS, SOON, IF_ROOM, LAST = range(4)
_Part = tuple[int, list[str]]  # how much it is wanted, and its lines
_Facts = Mapping[str, str]


def _wrapped(text: str, most: int = 3, first: str = "", later: str = "") -> list[str]:
    wide = sum(east_asian_width(letter) in "WF" for letter in text)  # these take two columns
    return textwrap.wrap(
        text,
        max(COLUMNS - wide, COLUMNS // 2),
        initial_indent=first,
        subsequent_indent=later,
        break_on_hyphens=False,
        max_lines=most,
        placeholder=" …",
    )


def headline(results: DuckDBPyConnection, info: _Facts) -> str:
    """Whom it is about, the answers, and the gravest warnings. The rest gives way to those."""
    target, latest = answers.main_target(results), Latest(results, info)
    has_many = len(results.execute("select distinct target from residence_expectancy").df()) > 1
    here = "each place in turn" if has_many else the(target)
    opening = (
        f"{'SYNTHETIC DATA. ' * (info['synthetic'] == 'true')}For {description.people(info)}, at "
        f'the rates of {latest.period}. "Here" is {here}.'
    )
    if info["uncertainty"] != "none" and not has_many:
        opening += f" Brackets hold {answers.level(info)} intervals."
    remark, trend = (
        answers.correction(info),
        trends(results, info).get((target, latest.usual_group), ""),
    )
    gaps = list(_gaps(results, info, target, latest.usual_group))
    warnings = [
        _wrapped(f"Warning: {message}", 4, later="  ")
        for message in folded_warnings(results, "(from run_warnings where kind != 'synthetic')")
    ]
    rest = f"More is in the report, and in the tables answers_by_age_group{', ranks' * has_many}"
    rest += f" and run_warnings (rows: {len(results.execute('from run_warnings').fetchall())})."
    return _fitted(
        [(ALWAYS, _wrapped(opening)), (ALWAYS, _wrapped(description.bounds(info), 2))],
        [(ALWAYS, list(_papers_table(results, info, target)))],
        [(ALWAYS, list(_answers(latest, has_many, has_many or bool(gaps))))],
        list(_scenarios(results, info, latest.year, target)),
        [
            (
                SOON if at or description.paper(info) else ALWAYS,
                _wrapped(f"{short(target)}: " * has_many + text),
            )
            for texts in (gaps, filter(None, [trend]))
            for at, text in enumerate(texts)
        ],
        [
            (SOON, _wrapped(answers.on_ranks(info) * has_many)),
            (SOON, _wrapped(remark, 4)),
            (IF_ROOM, _wrapped(answers.both_models(results, info, target))),
            (LAST, _wrapped(info["description"], 5)),
        ],
        [(min(at, IF_ROOM), lines) for at, lines in enumerate(warnings)]
        + [(ALWAYS, _wrapped(rest, 1))],
    )


def _fitted(*paragraphs: Sequence[_Part]) -> str:
    """The parts that fit, in order. No part of a paragraph is shown once one like it is cut."""
    kept: list[dict[int, list[str]]] = [{} for _ in paragraphs]

    def text() -> str:
        blocks = ("\n".join(line for at in sorted(own) for line in own[at]) for own in kept)
        return "\n\n".join(filter(None, blocks))

    for level in ALWAYS, SOON, IF_ROOM, LAST:
        for own, parts in reversed(list(zip(kept, paragraphs, strict=True))):
            for at in (at for at, (wanted, _) in enumerate(parts) if wanted == level):
                own[at] = parts[at][1]
                if level != ALWAYS and text().count("\n") >= LINES:
                    del own[at]
                    break
    lines = text().splitlines()
    return "\n".join(lines if len(lines) <= LINES else [*filter(None, lines)][:LINES])


def _answers(latest: Latest, has_many: bool, is_brief: bool) -> Iterator[str]:
    every = list(latest.first_ages)
    at = every.index(latest.usual_group)
    groups = (
        [every[at]]
        if is_brief
        else list(dict.fromkeys([*every[max(at - 1, 0) : at + 1], every[-1]]))
    )
    is_marked = False
    for question in QUESTIONS:
        yield question.words
        if not latest.found[question.key]:
            yield "  This file does not say. Run the study again."
        for group in groups if latest.found[question.key] else ():
            if not (found := latest.found[question.key].get(group)):
                text = "the data cannot tell. See the warnings."
            else:
                text = _against_the_middle(found) if has_many else _alone(*found.values())
            is_marked |= "†" in text
            label = ages(group).capitalize()
            yield from _wrapped(f"{label}: {text}", 3, "  ", "    ")
    yield from ["† Unreliable: under 30 movers, or a large error."] * is_marked


def _years(answer: Answer) -> str:
    years = amount(answer.estimate, decimals(answer.estimate, answer.standard_error))
    return years + "†" * (answer.is_reliable is False)


def _alone(answer: Answer) -> str:
    places = decimals(answer.estimate, answer.standard_error)
    text = f"{_years(answer)} years{_interval(answer.lower, answer.upper, places)}."
    beside = " to ".join(amount(value, places) for value in answer.beside)
    return f"{text} {answers.RANGE}: {beside}." if beside else text


def _interval(lower: float | None, upper: float | None, places: int) -> str:
    return "" if lower is None else f" ({number(lower, places)} to {amount(upper, places)})"


def _against_the_middle(found: Mapping[str, Answer]) -> str:
    """A place is clearly on one side if the whole range of its rank is."""
    named = {place: f"{short(place)} {_years(answer)}" for place, answer in found.items()}
    if not any(answer.ranks for answer in found.values()):
        return f"from {[*named.values()][0]} to {[*named.values()][-1]} years, with no intervals."
    middle, ranks = (len(found) + 1) / 2, {p: a.ranks for p, a in found.items() if a.ranks}
    sides = {
        "above": [named[place] for place, (_, worst) in ranks.items() if worst < middle],
        "below": [named[place] for place, (best, _) in reversed(ranks.items()) if best > middle],
    }
    unclear = len(found) - sum(map(len, sides.values()))
    words = [
        f"clearly {side} the middle, {listed(own, most=3)}" for side, own in sides.items() if own
    ]
    words += [f"{unclear} of {len(found)} cannot be told from the middle"] * bool(unclear)
    return "; ".join(words) + "."


def _gaps(results: DuckDBPyConnection, info: _Facts, target: str, group: str) -> Iterator[str]:
    query = f"""
        select question, (estimate, standard_error, lower, upper, is_reliable) from answer_contrasts
        where {OF_PAIR} and target = ? and age_group = ? and measure = 'years_in_target'
    """
    for pair in [each for each in pairs(results, info) if each.comparison == "subgroup"][:LINES]:
        rows, gaps = dict(results.execute(query, [*pair.key, target, group]).fetchall()), []
        for question in QUESTIONS:
            gap, error, lower, upper, is_reliable = rows[question.key]
            places = decimals(gap, error)
            text = f"{question.whom} {number(gap, places, '+')}{'†' * (is_reliable is False)}"
            ends = " to ".join(number(end, places, "+") for end in (lower, upper))
            gaps.append(text if lower is None else f"{text} ({ends})")
        yield f"{' minus '.join(pair.names)}, {ages(group)}, in years: {'; '.join(gaps)}."


def _scenarios(
    results: DuckDBPyConnection, info: _Facts, year: int, target: str
) -> Iterator[_Part]:
    changes = description.scenarios(info)
    query = """
        select question, (difference, standard_error, lower, upper, persons) from scenario_effects
        where is_first_age and subgroup = 'all' and year = ? and target = ? and scenario = ?
    """
    if changes:
        whom = f"Years gained in {the(target)}, from age {info['first_age']}."
        yield ALWAYS, _wrapped(f"What if? {whom} {description.NO_FORECAST}", 2)
    for at, change in enumerate(changes):
        rows = dict(results.execute(query, [year, target, change.name]).fetchall())
        years, error, lower, upper, _ = rows["residents"]
        places = decimals(years, error)
        text = f"{change.name}: {number(years, places, '+')} a resident"
        text += "" if lower is None else f" ({number(lower, places)} to {number(upper, places)})"
        years, error, _, _, persons = rows["everyone"]
        if persons and years is not None:
            text += f"; {count(years * persons, error and error * persons, '+')} for a birth cohort"
        yield (SOON if at else ALWAYS), _wrapped(f"{text}.", 2, "  ", "    ")


def _papers_table(results: DuckDBPyConnection, info: _Facts, target: str) -> Iterator[str]:
    """The 2014 paper's Table 1 is of periods by subgroup, and the 2016 paper's is of cohorts."""
    if not (paper := description.paper(info)):
        return
    per, perspective = ("_per_migrant", "cohort") if paper == "2016" else ("", "period")
    query = f"""
        select year, subgroup, list([estimate, standard_error, lower, upper] order by measure desc)
        from residence_expectancy
        where is_first_age and origin = 'Outside target' and target = ? and perspective = ?
            and measure in ('years_in_target{per}', 'percent_in_target{per}')
        group by year, subgroup order by subgroup != 'all', subgroup, year
    """
    cells = {}
    for year, subgroup, values in results.execute(query, [target, perspective]).fetchall():
        (years, error, *ends), (percent, *_) = values
        places = decimals(years, error)
        text = f"{number(years, places)}{_interval(ends[0], ends[1], places)}"
        cells[year, subgroup] = f"{text}, {number(percent, 1)}%"
    if not cells:
        return
    subgroups = list(dict.fromkeys(subgroup for _, subgroup in cells))[: 1 if per else 3]
    labels, periods = answers.subgroup_labels(results), answers.period_names(results, info)
    table = [["", *(labels.get(subgroup, subgroup)[:27] for subgroup in subgroups)]]
    for year in sorted({year for year, _ in cells}, reverse=bool(per))[-4:]:
        name = f"Born {year}" if per else periods[year]
        table.append([name, *(cells.get((year, subgroup), "–") for subgroup in subgroups)])
    whom = "each migrant" if per else "people from elsewhere"
    yield f"As in the {paper} paper's Table 1: years here, and share of life, of {whom}"
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    yield from ("  " + "  ".join(map(str.rjust, row, widths))[: COLUMNS - 2] for row in table)


def folded_warnings(results: DuckDBPyConnection, table: str = "run_warnings") -> list[str]:
    """One for each kind, in the table's order, which has the gravest first."""
    kinds: dict[str, list[str]] = {}
    for row in results.sql(f"from {table}").to_arrow_table().to_pylist():
        if row.get("severity") != "note":
            kinds.setdefault(row["kind"], []).append(row["message"])
    return [
        first + (f" ({len(rest)} more of this kind in run_warnings.)" if rest else "")
        for first, *rest in kinds.values()
    ]
