"""The short summary that ends a run."""

import textwrap

from duckdb import DuckDBPyConnection

from sojourn.results import answers
from sojourn.results.answers import number
from sojourn.study.description import has_return
from sojourn.study.settings import BACKS

MOST_ROWS = 60
_QUERY = """
    select
        target, perspective, year, subgroup, age,
        arg_min((estimate, lower, upper, is_reliable), measure != 'years_in_target') as years,
        max(estimate) filter (measure = 'probability_ever_in_target') * 100,
        max(estimate) filter (measure = 'years_in_target_per_migrant')
    from {}
    where is_first_age and origin = 'Outside target'
    group by target, perspective, year, subgroup, age
    order by subgroup != 'all', subgroup, perspective desc, year, years[1] desc, target
"""


def headline(results: DuckDBPyConnection) -> str:
    """The answer first, then its table, then whom it is about, then the warnings."""
    info = dict(results.execute("select key, value from run_info").fetchall())
    target = answers.main_target(results)
    label = "SYNTHETIC DATA. " if info["synthetic"] == "true" else ""
    words = label + " ".join(answers.answer(results, info, target))
    parts = [
        textwrap.fill(words, 100),
        "\n    ".join(
            textwrap.fill(part, 100) for part in answers.correction(results, info, target)
        ),
        textwrap.fill(answers.both_models(results, info, target), 100),
        _table(results, info),
        textwrap.fill(answers.description(info), 100),
        "\n".join(
            textwrap.fill(f"Warning: {message}", 100, subsequent_indent="  ")
            for message in folded_warnings(results)
        ),
    ]
    return "\n\n".join(filter(None, parts))


def _table(results: DuckDBPyConnection, info: dict[str, str]) -> str:
    query = _QUERY.format(answers.with_reliability(results, "residence_expectancy"))
    rows, empty = results.execute(query).fetchall(), answers.without_residents(results)
    gaps, corrected = answers.history_gaps(results), answers.corrections(results, info)
    other = "pooled" if "condition_on" in info else "conditioned"
    level = f"{100 * float(info['confidence']):g}% interval"
    table = [["target", "table", "subgroup", "age", "years", level, "% ever", "per migrant"]]
    beside = f"back {BACKS[0]:.0%} to {BACKS[1]:.0%}" if has_return(info) else "with return"
    table[0] += [beside * bool(corrected), other * bool(gaps)]
    for *key, age, (years, lower, upper, is_reliable), ever, per_migrant in rows[:MOST_ROWS]:
        target, perspective, year, subgroup = key
        numbers = [
            "*" * (is_reliable is False) + number(years),
            "" if lower is None else f"{number(lower)} to {number(upper)}",
            number(ever, 1 if (ever or 0) >= 1 else None),
            number(per_migrant),
            " to ".join(map(number, corrected.get((*key,), []))),
            number(gaps[*key][other]) if (*key,) in gaps else "",
        ]
        if years is None or (year, target) in empty:  # earlier releases stored a number
            numbers = ["", "no residents", "", "", "", ""]
        table.append([target, f"{perspective} {year}", subgroup, str(age), *numbers])
    widths = [max(map(len, column)) for column in zip(*table, strict=False)]
    lines = ["  ".join(map("{:{}{}}".format, row, "<<<>>>>>>>", widths)).rstrip() for row in table]
    if len(rows) > MOST_ROWS:
        lines.append(f"... and {len(rows) - MOST_ROWS} more rows in headline")
    if any(row[4].startswith("*") for row in table):
        lines.append("* unreliable: under 30 movers, or a large error")
    return "\n".join(lines)


def folded_warnings(results: DuckDBPyConnection, table: str = "run_warnings") -> list[str]:
    """One for each kind, in the table's order, which has the gravest first."""
    kinds: dict[str, list[str]] = {}
    for kind, message in results.execute(f"select kind, message from {table}").fetchall():
        kinds.setdefault(kind, []).append(message)
    return [
        first + (f" ({len(rest)} more of this kind in run_warnings.)" if rest else "")
        for first, *rest in kinds.values()
    ]
