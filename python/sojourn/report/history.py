"""What the chain's forgetting costs: each model's years, and the check against birthplace."""

from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from sojourn.report import colours
from sojourn.report.cells import Number, Row, Table
from sojourn.report.explanations import tidy
from sojourn.report.figures import Figure, Panel, Swatch
from sojourn.report.results import LeftOut, Results
from sojourn.report.tables import MOST_COLUMNS

_LINES = {
    "observed": Swatch("In the data", colours.INK, "o"),
    "pooled": Swatch("Moving as everyone does", colours.TARGET, "s"),
    "conditioned": Swatch("Moving as their own group does", colours.OTHER_PLACES[0], "^"),
}


def _rows(results: Results, table: str, where: str = "true") -> pd.DataFrame:
    if (rows := results.of_target(table, where)).empty:
        results.require_extra("history")
        raise LeftOut("the input has no birthplace")
    return rows


def models(results: Results) -> Table:
    where = "perspective = 'period' and subgroup = 'all' and measure = 'years_in_target'"
    found = _rows(results, "history_sensitivity", where)
    found = found.fillna({"persistence": -1, "back": -1})
    years, trait = results.years("period")[-MOST_COLUMNS:], results.info.get("condition_on")
    names = {
        "pooled": "One chain for everyone",
        "conditioned": f"Conditioned on {trait or 'birthplace'}",
        "return_migration": "Conditioned, with return migration" if trait else "Return migration",
        "with_less_return": "With less going back",
        "with_more_return": "With more going back",
    }
    rows = [
        Row(
            name
            + f", back {back}" * (back >= 0)
            + f", persistence {persistence}" * (persistence >= 0),
            [Number(own.estimate[own.year == year].max(), results.typical_error) for year in years],
        )
        for model, name in names.items()
        for (back, persistence), own in found[found.model == model].groupby(["back", "persistence"])
    ]
    caption = (
        f"Expected years in {results.the_target} of people who live elsewhere at "
        f"{results.info['first_age']}, under each model. The more of people's pasts a model "
        "remembers, the nearer it has come to true histories in tests."
    )
    return Table(caption, ["Model", *map(results.period, years)], rows)


def birthplace_check(results: Results) -> Figure:
    rows = _rows(results, "birthplace_check")
    top = 105 * rows[list(_LINES)].max(axis=None)

    def draw(axes: Axes, year: pd.DataFrame) -> None:
        for name, swatch in _LINES.items():
            is_data = name == "observed"
            axes.plot(
                year.age,
                100 * year[name],
                color=swatch.colour,
                marker=swatch.marker,
                markersize=2.5,
                markevery=1 if is_data else max(len(year) // 14, 1),
                linewidth=0 if is_data else 1.3,
            )
        axes.set_ylim(0, top if top > 0 else 1)
        tidy(axes, "Age", f"% living in {results.short_target}")

    return Figure(
        "birthplace_check",
        f"The share of those born outside {results.the_target} who live in it: in the data, and "
        "as each Markov chain predicts from the first age. A gap shows that birthplace matters, or "
        "that rates have changed. A match does not show that the years are right: under steady "
        "rates the conditioned chain always matches, even when its years are far too high.",
        "Charts of the observed share by age, with lines for the pooled and conditioned chains.",
        rows[["year", "target", "age", *_LINES]],
        [
            Panel(results.period(year), partial(draw, year=rows[rows.year == year]))
            for year in results.years("period")
        ],
        list(_LINES.values()),
    )
