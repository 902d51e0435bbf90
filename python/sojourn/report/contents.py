"""What the report holds, in order, and which table or figure of the papers each item matches."""

from collections.abc import Callable
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Item:
    title: str
    counterpart: str
    table: Table | None = None
    figure: Figure | None = None
    reason: str = ""  # why it is left out


def contents(results: Results) -> dict[str, list[Item]]:
    def item(
        title: str, counterpart: str, make: Callable[..., Table | Figure], *arguments: object
    ) -> Item:
        try:
            made = make(results, *arguments)
        except LeftOut as reason:
            return Item(title, counterpart, reason=str(reason))
        return (
            Item(title, counterpart, table=made)
            if isinstance(made, Table)
            else Item(title, counterpart, figure=made)
        )

    subgroups, by_age = results.subgroups, curves.expectancy_by_age
    each = [item("Every target", "", tables.every_target)] if len(results.targets) > 1 else []
    sections = {
        "Years in the target": [
            *each,
            item(
                "By period",
                "2014 Table 1",
                tables.expectancies,
                "period",
                False,
                ["all", *subgroups],
            ),
            item(
                "By birth cohort",
                "2014 Table 2",
                tables.expectancies,
                "cohort",
                False,
                ["all", *subgroups],
            ),
            item(
                "Per migrant, by birth cohort",
                "2016 Table 1",
                tables.expectancies,
                "cohort",
                True,
                ["all"],
            ),
            item(
                "Per migrant, by cohort and subgroup",
                "2016 Table 2",
                tables.expectancies,
                "cohort",
                True,
                subgroups,
            ),
            item(
                "Per migrant, by period",
                "",
                tables.expectancies,
                "period",
                True,
                ["all", *subgroups],
            ),
            item("By origin", "", tables.by_origin),
            item("Tile map", "", maps.tile_map),
            item("Beside the published figures", "", tables.paper_comparison),
        ],
        "Those who move there": [item("How long arrivals stay", "", tables.arrivals)],
        "Those who live there now": [item("How long residents stay", "", tables.retention)],
        "How far to trust the chain": [
            item("The years under each model", "", history.models),
            item("The birthplace check", "", history.birthplace_check),
        ],
        "Who moves where": [
            item("The counties counted", "", places.parts),
            item("Where arrivals come from", "", places.partners, True),
            item("Where leavers go", "", places.partners, False),
            item(
                "In-, out- and net migration",
                "2014 Figure 2, 2016 Figure 1",
                migration.net_migration,
            ),
            item("Flows between places", "2014 Figure 3", chords.chords),
            item("Heat map of flows", "", maps.heat_map),
            item("Age patterns, by census", "2014 Figure 4", curves.age_patterns, "period"),
            item("Age patterns, by birth cohort", "2016 Figure 3", curves.age_patterns, "cohort"),
        ],
        "By starting age": [
            item("Periods", "2014 Figure 5", by_age, "period", False),
            item("Periods, by subgroup", "2014 Figure 6", by_age, "period", True),
            item("Cohorts", "2014 Figure 7", by_age, "cohort", False),
            item("Cohorts, by subgroup", "2014 Figure 7", by_age, "cohort", True),
        ],
        "The model": [
            item("The life table's states", "2014 Figure 1", diagrams.plain),
            item("Counting the migrants", "2016 Figure 2", diagrams.ever_in_target),
        ],
        "Beyond the papers": [
            item("The distribution of years", "", explanations.distribution),
            item("Arrivals and stays", "", tables.stays),
            item("Contrasts", "", tables.contrasts),
            item("Why the numbers differ", "", explanations.decomposition),
            item("The differences in sum", "", tables.differences),
            item("Sensitivity", "", tables.sensitivity),
            item("Sample audit", "", explanations.audit),
            item("Sample audit, by census", "", tables.audit),
        ],
    }
    if results.headline.estimate.isna().all():  # no one lives in the target
        return {"Years in the target": each, "Who moves where": sections["Who moves where"]}
    return sections
