"""What the report holds, in order, and which table or figure of the papers each item matches."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, NamedTuple

from sojourn.report import (
    chords,
    comparisons,
    curves,
    diagrams,
    explanations,
    gains,
    history,
    maps,
    migration,
    places,
    tables,
)
from sojourn.report.cells import Table
from sojourn.report.figures import Figure
from sojourn.report.questions import QUESTIONS
from sojourn.report.results import LeftOut, Results
from sojourn.study import description

ARRIVALS, RESIDENTS, OUTSIDERS = (question.words for question in QUESTIONS)
MOVES = "Who moves where"
PAPERS = "The papers’ tables and figures"
APPENDIX = "Appendix"  # it follows the methods, and may use their terms
MOST_IN_FULL = 60  # of more targets, the page has only each one's first tables


@dataclass(frozen=True)
class Item:
    title: str
    counterpart: str
    table: Table | None = None
    figure: Figure | None = None
    reason: str = ""  # why it is left out
    target: str | None = None  # unless it is about every place


class Depth(IntEnum):
    """How much of the page must be about one place for it to have an item."""

    NONE = 0  # the item is about every place
    BRIEF = 1
    TABLES = 2
    FIGURES = 3
    FILES = 4  # it is saved by `--figures`, and is not on the page


class _Entry(NamedTuple):
    depth: Depth
    title: str
    make: Callable[[Results], Table | Figure]
    counterpart: str = ""


def contents(results: Results, for_files: bool = False) -> dict[str, list[Item]]:
    """An item about one place is made for each target; but a figure only for the first shown."""
    most = Depth.TABLES if len(results.targets) <= MOST_IN_FULL else Depth.BRIEF
    depths = [
        (results, Depth.FILES if for_files else Depth.FIGURES if results.draws_target else most)
    ]
    depths += [(results.of(name), most) for name in results.targets if name != results.target] * (
        not for_files
    )
    # Where no one lives, only the moves are known.
    is_known = {own.target: own.headline.estimate.notna().any() for own, _ in depths}
    return {
        title: [
            _item(entry, own)
            for entry in entries
            for own, depth in (depths if entry.depth else depths[:1])
            if entry.depth <= depth and (is_known[own.target] or title == MOVES or not entry.depth)
        ]
        for title, entries in _sections(results).items()
    }


def _item(entry: _Entry, results: Results) -> Item:
    target = results.target if entry.depth else None
    item = Item(entry.title, entry.counterpart, None, None, "", target)
    try:
        made = entry.make(results)
    except LeftOut as reason:
        return replace(item, reason=str(reason))
    return replace(item, table=made) if isinstance(made, Table) else replace(item, figure=made)


def _sections(results: Results) -> dict[str, list[_Entry]]:
    def at(depth: Depth) -> Callable[..., _Entry]:
        def entry(title: str, make: Callable[..., Any], *given: object, paper: str = "") -> _Entry:
            return _Entry(depth, title, lambda own: make(own, *given), paper)

        return entry

    shared, brief, table, deep, saved = map(at, Depth)
    # The papers' figures are always among the files.
    drawn, drawn_once = (deep, shared) if results.is_the_papers else (saved, saved)
    years, by_age = tables.expectancies, curves.expectancy_by_age
    titles = "Arrivals in every place", "Residents of every place", "Every place"
    each = {
        question.words: [shared(title, tables.every_target, question)] * results.has_choice
        for question, title in zip(QUESTIONS, titles, strict=True)
    }
    migrants = [
        table("Per migrant, by period", years, "period", True, None),
        drawn("The distribution of years", explanations.distribution),
        table("Arrivals and stays", tables.stays),
        drawn("Why the numbers differ", explanations.decomposition),
        drawn("The differences in sum", tables.differences),
    ]
    sections = {
        "What if?": [brief("Scenarios", gains.scenarios)],
        "The three answers": [
            table("Differences between subgroups and periods", tables.contrasts),
            brief("By age group, subgroup and period", tables.by_age_group),
            saved("Who is still here", curves.still_here),
            saved("Comparison", comparisons.table),
            saved("Why they differ", comparisons.chart),
            deep("At every age", curves.answers_by_age),
        ],
        ARRIVALS: [
            table("By age on arrival", tables.arrivals),
            table("Arrivals who are still there", tables.still_here, "arrivals"),
            *each[ARRIVALS],
        ],
        RESIDENTS: [
            table("How long residents stay", tables.retention),
            table("Residents who are still there", tables.still_here, "residents"),
            *each[RESIDENTS],
        ],
        OUTSIDERS: [
            table("By origin", tables.by_origin),
            (shared if results.has_choice else deep)("Tile map", maps.tile_map),
            *migrants * results.is_the_papers,
            *each[OUTSIDERS],
        ],
        "What is gained and lost?": [
            table("Years gained and lost, by partner", gains.table, False),
            deep("By partner", gains.chart, False),
            table("Years gained and lost, by age", gains.table, True),
            deep("By age", gains.chart, True),
        ],
        MOVES: [
            brief("The counties counted", places.parts),
            brief("Where arrivals come from", places.partners, True),
            brief("Where leavers go", places.partners, False),
            drawn_once("Heat map of flows", maps.heat_map),
        ],
        PAPERS: [
            drawn("Beside the published figures", tables.paper_comparison),
            table("By period", years, "period", False, None, paper="2014 Table 1"),
            table("By birth cohort", years, "cohort", False, None, paper="2014 Table 2"),
            table(
                "Per migrant, by birth cohort", years, "cohort", True, False, paper="2016 Table 1"
            ),
            table(
                "Per migrant, by cohort and subgroup",
                years,
                "cohort",
                True,
                True,
                paper="2016 Table 2",
            ),
            drawn_once(
                "In-, out- and net migration",
                migration.net_migration,
                paper="2014 Figure 2, 2016 Figure 1",
            ),
            drawn_once("Flows between places", chords.chords, paper="2014 Figure 3"),
            drawn("Age patterns, by census", curves.age_patterns, "period", paper="2014 Figure 4"),
            drawn(
                "Age patterns, by birth cohort",
                curves.age_patterns,
                "cohort",
                paper="2016 Figure 3",
            ),
            drawn("Periods, by starting age", by_age, "period", False, paper="2014 Figure 5"),
            drawn("Periods, by subgroup", by_age, "period", True, paper="2014 Figure 6"),
            drawn("Cohorts, by starting age", by_age, "cohort", False, paper="2014 Figure 7"),
            drawn("Cohorts, by subgroup", by_age, "cohort", True, paper="2014 Figure 7"),
            drawn("The life table's states", diagrams.plain, paper="2014 Figure 1"),
            drawn("Counting the migrants", diagrams.ever_in_target, paper="2016 Figure 2"),
        ],
        APPENDIX: [
            deep("The years under each model", history.models),
            drawn("The birthplace check", history.birthplace_check),
            deep("Sensitivity", tables.sensitivity),
            drawn_once("Sample audit", explanations.audit),
            shared("Sample audit, by census", tables.audit),
        ],
    }
    if not results.is_the_papers:
        sections[APPENDIX][:0] = sections.pop(PAPERS) + migrants
    return {PAPERS: sections[PAPERS]} | sections if description.paper(results.info) else sections
