"""The top of the page: the three answers, and for many places all that a reader may choose."""

from functools import partial
from typing import Any

import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from sojourn.report import colours
from sojourn.report.cells import common_decimals
from sojourn.report.explanations import tidy
from sojourn.report.figures import Figure, Panel, Swatch
from sojourn.report.maps import TILES
from sojourn.report.results import Results
from sojourn.results import answers
from sojourn.results.numbers import amount, number
from sojourn.results.questions import QUESTIONS, Answer, answers_to, trends
from sojourn.study.description import the

MOST_PLACES_AT_EVERY_AGE = 100  # beyond this every fifth age is offered, to keep the page small
SHADES = [to_hex(colormaps["Blues"](level)) for level in (0.08, 0.22, 0.38, 0.8, 0.97)]
_LINES = {
    "arrivals": Swatch("Move here", colours.TARGET, "o"),
    "residents": Swatch("Live here", colours.OTHER_PLACES[0], "s"),
    "outsiders": Swatch("From elsewhere", colours.OTHER_PLACES[1], "^"),
}
_ByPlace = dict[str, Answer]


class FirstScreen:
    """The answers for everyone in the latest period. The page's script only chooses among them."""

    def __init__(self, results: Results) -> None:
        self.results, self.year = results, results.years("period")[-1]
        where = f"perspective = 'period' and year = {self.year} and subgroup = 'all'"
        vacant = results.without_residents(self.year)
        self.found: dict[str, dict[int, _ByPlace]] = {}  # by question, then by age
        for question in QUESTIONS:
            by_age = self.found[question.key] = {}
            for row, answer in answers_to(results.connection, question, where).items():
                by_place = by_age.setdefault(row.age, {})
                if answer.estimate is not None and row.target not in vacant:
                    by_place[row.target] = answer
        first, *later = sorted(self.found["outsiders"])
        step = 1 if len(results.targets) <= MOST_PLACES_AT_EVERY_AGE else 5
        self.ages = [first, *(age for age in later if age % step == 0)]
        self.has_choice = len(results.targets) > 1

    @property
    def title(self) -> str:
        where = "each place" if self.has_choice else self.results.the_target
        return f"How long people stay in {where}"

    @property
    def meanings(self) -> dict[str, str]:
        whom = "everyone elsewhere"
        if self.results.info["start_weights"] == "equal":
            whom = "the other places, large and small alike"
        return {
            "arrivals": "Years there in all, for someone who has just moved in.",
            "residents": "Years there in all, for someone who already lives there.",
            "outsiders": f"An average over {whom}. It includes people who never come.",
        }

    def data(self) -> dict[str, Any]:
        """`rankings` is by question and then by age. One place gets only the first age."""
        results, ages = self.results, self.ages if self.has_choice else self.ages[:1]
        trend = trends(results.connection, results.info)
        return {
            "places": results.targets,
            "names": list(map(the, results.targets)),
            "trends": [trend.get(place, "") for place in results.targets],
            "beside": answers.beside_label(results.info),
            "shades": SHADES,
            "rankings": {
                key: {age: self._ranking(by_age.get(age, {})) for age in ages}
                for key, by_age in self.found.items()
            },
        }

    def _ranking(self, found: _ByPlace) -> list[list[Any]]:
        """From most years to fewest. Each row is a list, to keep the page small. It holds:

        0 the place's index, 1 its years, 2 its interval, 3 whether it is unreliable, 4 its rank,
        5-7 where the interval's ends and the estimate lie (from 0 to 100), 8 its shade on the map,
        and 9 the figures that go beside it.
        """
        values = {place: answer.estimate or 0 for place, answer in found.items()}
        places = common_decimals(list(values.values()), [a.standard_error for a in found.values()])
        # A few very wide intervals would squash all the rest.
        most, least = max(values.values(), default=0), min(values.values(), default=0)
        widest = max([most, *(answer.upper or 0 for answer in found.values())])
        end, rows = min(widest, 1.5 * most) or widest or 1, []
        for place in sorted(found, key=lambda name: -values[name]):
            years, (*_, lower, upper, is_reliable, beside) = values[place], found[place]
            ends = [years, years] if lower is None or upper is None else [lower, upper]
            rows.append(
                [
                    self.results.targets.index(place),
                    amount(years, places),
                    "" if lower is None else f"{number(lower, places)} to {amount(upper, places)}",
                    int(is_reliable is False),
                    1 + sum(other > years + 1e-9 for other in values.values()),
                    *(round(100 * min(value / end, 1), 1) for value in (*ends, years)),
                    min(int(len(SHADES) * (years - least) / (most - least or 1)), len(SHADES) - 1),
                    "\u00a0to\u00a0".join(amount(value, places) for value in beside)
                    + found[place].remark,
                ]
            )
        return rows

    @property
    def tiles(self) -> list[tuple[int, int, int, str]]:
        """Each state's index, row, column and postal code. Other geographies have no map."""
        postal = dict(zip(self.results.states.postal_code, self.results.states.place, strict=True))
        if not (self.has_choice and set(self.results.places) <= set(postal.values())):
            return []
        return [
            (self.results.targets.index(postal[code]), row, column, code)
            for row, line in enumerate(TILES.strip().splitlines(), 1)
            for column, code in enumerate(line.split(), 1)
            if code in postal
        ]

    def picture(self) -> Figure | None:
        results = self.results
        rows = pd.DataFrame(
            {"question": key, "age": age, **own[results.target]._asdict()}
            for key, by_age in self.found.items()
            for age, own in sorted(by_age.items())
            if results.target in own
        )
        if self.has_choice or rows.empty:
            return None
        rows = rows.drop(columns="beside")
        rows = rows.astype(dict.fromkeys(("estimate", "lower", "upper"), float))
        return Figure(
            "answers_by_age",
            f"Years in {results.the_target} still to come, by age."
            + f" Bands are {results.level} intervals." * results.has_intervals,
            f"A line chart of the years in {results.the_target} at each age, for people who move "
            "there, who live there, and who live elsewhere.",
            rows,
            [Panel("The three answers at every age", partial(_draw, rows=rows))],
            [_LINES[key] for key in rows.question.unique()],
            size=(4, 2.9),
        )


def _draw(axes: Axes, rows: pd.DataFrame) -> None:
    for key, line in rows.groupby("question", sort=False):
        swatch = _LINES[str(key)]
        axes.fill_between(
            line.age, line.lower, line.upper, color=swatch.colour, alpha=0.15, linewidth=0
        )
        marks: dict[str, Any] = {"marker": swatch.marker, "markevery": max(len(line) // 14, 1)}
        # Under the papers' method the first two may be one line, so the first is drawn wider.
        width = 2.6 if key == "arrivals" else 1.2
        axes.plot(
            line.age,
            line.estimate,
            color=swatch.colour,
            linewidth=width,
            markersize=1.5 + width,
            **marks,
        )
    axes.set_ylim(0, 1.12 * rows.estimate.max() or 1)
    tidy(axes, "Age", "Years")
