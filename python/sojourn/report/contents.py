"""What the report holds, in order, and which table or figure of the papers each item matches."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from sojourn.report import (
    chords,
    curves,
    diagrams,
    explanations,
    history,
    maps,
    migration,
    places,
    tables,
)
from sojourn.report.cells import Table
from sojourn.report.figures import Figure
from sojourn.report.results import LeftOut, Results
from sojourn.results.questions import QUESTIONS

ARRIVALS, RESIDENTS, OUTSIDERS = (question.words for question in QUESTIONS)
PAPERS = "The papers’ tables and figures"
CHECKS = "Checks on the method"  # it follows the methods, and may use their terms


@dataclass(frozen=True)
class Item:
    title: str
    counterpart: str
    table: Table | None = None
    figure: Figure | None = None
    reason: str = ""  # why it is left out
    is_of_outsiders: bool = True


def contents(results: Results) -> dict[str, list[Item]]:
    def item(
        title: str, counterpart: str, make: Callable[..., Table | Figure], *arguments: object
    ) -> Item:
        try:
            made = make(results, *arguments)
        except LeftOut as reason:
            return Item(title, counterpart, reason=str(reason))
        if isinstance(made, Table):
            return Item(title, counterpart, table=made)
        return Item(title, counterpart, figure=made)

    def of_others(*items: Item) -> list[Item]:
        return [replace(each, is_of_outsiders=False) for each in items]

    years, by_age = tables.expectancies, curves.expectancy_by_age
    subgroups, groups = results.subgroups, ["all", *results.subgroups]
    titles = "Arrivals in every place", "Residents of every place", "Every place"
    each = {
        question.words: [item(title, "", tables.every_target, question)]
        if len(results.targets) > 1
        else []
        for question, title in zip(QUESTIONS, titles, strict=True)
    }
    moves = of_others(
        item("The counties counted", "", places.parts),
        item("Where arrivals come from", "", places.partners, True),
        item("Where leavers go", "", places.partners, False),
        item("Heat map of flows", "", maps.heat_map),
    )
    if results.headline.estimate.isna().all():  # no one lives in the target
        return each | {"Who moves where": moves}
    sections = {
        ARRIVALS: of_others(item("By age on arrival", "", tables.arrivals), *each[ARRIVALS]),
        RESIDENTS: of_others(
            item("How long residents stay", "", tables.retention),
            item("Differences among residents", "", tables.contrasts, "retention_contrasts"),
            *each[RESIDENTS],
        ),
        OUTSIDERS: [
            *each[OUTSIDERS],
            item("By origin", "", tables.by_origin),
            item("Tile map", "", maps.tile_map),
            item("Per migrant, by period", "", years, "period", True, groups),
            item("The distribution of years", "", explanations.distribution),
            item("Arrivals and stays", "", tables.stays),
            item("Contrasts", "", tables.contrasts, "contrasts"),
            item("Why the numbers differ", "", explanations.decomposition),
            item("The differences in sum", "", tables.differences),
        ],
        "Who moves where": moves,
        PAPERS: [
            item("Beside the published figures", "", tables.paper_comparison),
            item("By period", "2014 Table 1", years, "period", False, groups),
            item("By birth cohort", "2014 Table 2", years, "cohort", False, groups),
            item("Per migrant, by birth cohort", "2016 Table 1", years, "cohort", True, ["all"]),
            item(
                "Per migrant, by cohort and subgroup",
                "2016 Table 2",
                years,
                "cohort",
                True,
                subgroups,
            ),
            *of_others(
                item(
                    "In-, out- and net migration",
                    "2014 Figure 2, 2016 Figure 1",
                    migration.net_migration,
                ),
                item("Flows between places", "2014 Figure 3", chords.chords),
                item("Age patterns, by census", "2014 Figure 4", curves.age_patterns, "period"),
                item(
                    "Age patterns, by birth cohort", "2016 Figure 3", curves.age_patterns, "cohort"
                ),
            ),
            item("Periods, by starting age", "2014 Figure 5", by_age, "period", False),
            item("Periods, by subgroup", "2014 Figure 6", by_age, "period", True),
            item("Cohorts, by starting age", "2014 Figure 7", by_age, "cohort", False),
            item("Cohorts, by subgroup", "2014 Figure 7", by_age, "cohort", True),
            item("The life table's states", "2014 Figure 1", diagrams.plain),
            item("Counting the migrants", "2016 Figure 2", diagrams.ever_in_target),
        ],
        CHECKS: [
            item("The years under each model", "", history.models),
            item("The birthplace check", "", history.birthplace_check),
            item("Sensitivity", "", tables.sensitivity),
            *of_others(
                item("Sample audit", "", explanations.audit),
                item("Sample audit, by census", "", tables.audit),
            ),
        ],
    }
    return {PAPERS: sections[PAPERS]} | sections if "preset" in results.info else sections
