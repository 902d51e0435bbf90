"""The top of the page: the three answers, and all that a reader may choose among."""

from typing import Any

from matplotlib import colormaps
from matplotlib.colors import to_hex

from sojourn.core.presence import YEARS_AHEAD
from sojourn.report import answers
from sojourn.report.cells import common_decimals
from sojourn.report.curves import OF_QUESTION
from sojourn.report.maps import TILES
from sojourn.report.numbers import amount, count, number
from sojourn.report.questions import Answer, Latest, ages, rank, trends
from sojourn.report.results import Results
from sojourn.study.description import elsewhere, the

MOST_PLACES_WITH_BANDS = 100  # beyond this the curves have none, to keep the page small
SHADES = [to_hex(colormaps["Blues"](level)) for level in (0.08, 0.22, 0.38, 0.8, 0.97)]
WIDTH, HEIGHT = 300, 200  # of the curves' plot
SUMMED_UP_AT, COUNTED_AT = 10, 5  # years later


class FirstScreen:
    """The answers for everyone in the latest period. The page's script only chooses among them."""

    def __init__(self, results: Results) -> None:
        self.results, self.latest = results, Latest(results.connection, results.info)
        self.lines = {key: OF_QUESTION[key] for key in ("arrivals", "residents")}

    @property
    def title(self) -> str:
        where = "each place" if self.results.has_choice else self.results.the_target
        return self.results.info.get("title", f"How long people stay in {where}")

    @property
    def meanings(self) -> dict[str, str]:
        whom = f"everyone {elsewhere(self.results.info)}"
        if self.results.info["start_weights"] == "equal":
            whom = f"the other places, large and small alike, for {whom}"
            whom = whom.removesuffix(", for everyone elsewhere")
        return {
            "arrivals": "Years there in all, for someone who has just moved in.",
            "residents": "Years there in all, for someone who already lives there.",
            "outsiders": f"An average over {whom}. It includes people who never come.",
        }

    def data(self) -> dict[str, Any]:
        """`rankings` is by question and age group, and `curves` by age group and place."""
        results, groups = self.results, self.latest.first_ages
        trend = trends(results.connection, results.info)
        return {
            "places": results.targets,
            "names": list(map(the, results.targets)),
            "codes": dict(zip(results.states.postal_code, results.states.place, strict=True)),
            "ends": {
                key: {group: _axis_end(found.get(group, {})) for group in groups}
                for key, found in self.latest.found.items()
            },
            "ages": {group: ages(group) for group in groups},
            "trends": {g: [trend.get((place, g), "") for place in results.targets] for g in groups},
            "beside": answers.RANGE,
            "shades": SHADES,
            "rankings": {
                key: {group: self._ranking(found.get(group, {})) for group in groups}
                for key, found in self.latest.found.items()
            },
            "curves": self._curves(),
        }

    def _curves(self) -> dict[str, dict[int, dict[str, list[str]]]]:
        """For each question: the points of its line and band, and its share and count in words."""
        results, found = self.results, dict[str, Any]()
        ends = "[with_less_return, with_more_return]"
        ends = f"list_sort(first({ends}) filter (years_later = {SUMMED_UP_AT}))"
        query = f"""
            select
                age_group, target, question,
                list([years_later, estimate, lower, upper] order by years_later),
                {ends},
                bool_or(not is_reliable) filter (years_later = {SUMMED_UP_AT}),
                first(persons) filter (years_later = 0),
                first([persons, persons_lower, persons_upper]) filter (years_later = {COUNTED_AT})
            from still_here
            where year = {self.latest.year} and subgroup = 'all' and age_group != 'all'
                and estimate is not null
            group by all order by all
        """
        rows = results.connection.execute(query).fetchall()
        for group, target, question, shares, beside, is_unreliable, *counts in rows:
            line = [(later, share) for later, share, *_ in shares]
            known = [each for each in shares if each[2] is not None]
            band = [(x, low) for x, _, low, _ in known] + [(x, up) for x, *_, up in known[::-1]]
            band *= len(results.targets) <= MOST_PLACES_WITH_BANDS
            words = [
                f"{share:.0%}{'†' * bool(is_unreliable)}"
                + ("" if lower is None else f" ({100 * lower:.0f} to {upper:.0%})")
                for later, share, lower, upper in shares
                if later == SUMMED_UP_AT
            ]
            if beside and None not in beside:
                words.append(f". {answers.RANGE}: {100 * beside[0]:.0f} to {beside[1]:.0%}")
            own = found.setdefault(group, {}).setdefault(results.targets.index(target), {})
            own[question] = [points(line), points(band), "".join(words), self._head_count(*counts)]
        return found

    def _head_count(self, starters: float | None, later: list[float | None] | None) -> str:
        if not (starters and later and later[0] is not None):
            return ""
        there, *ends = (count(each, starters / 50) for each in later)
        interval = "" if later[1] is None else f" ({' to '.join(ends)})"
        span = "a year" if self.results.interval == 1 else "five years"
        return (
            f"Of the {count(starters)} who move here at this age in {span}, {there}{interval} are "
            f"here {COUNTED_AT} years later."
        )

    def _ranking(self, found: dict[str, Answer]) -> list[list[Any]]:
        """From most years to fewest. Each row is a list, to keep the page small. It holds:

        0 the place's index, 1 its years, 2 its interval, 3 whether it is unreliable, 4 its rank,
        5-7 where the interval's ends and the estimate lie (from 0 to 100), 8 its shade on the map,
        9 the figures that go beside it, and 10 the range of its rank.
        """
        values = {place: answer.estimate for place, answer in found.items()}
        places = common_decimals(list(values.values()), [a.standard_error for a in found.values()])
        most, least = max(values.values(), default=0), min(values.values(), default=0)
        end, rows = _axis_end(found), []
        for place, (years, _, lower, upper, is_reliable, beside, ranks) in found.items():
            ends = [years, years] if lower is None or upper is None else [lower, upper]
            rows.append(
                [
                    self.results.targets.index(place),
                    amount(years, places),
                    "" if lower is None else f"{number(lower, places)} to {amount(upper, places)}",
                    int(is_reliable is False),
                    rank(found, place),
                    *(round(100 * min(value / end, 1), 1) for value in (*ends, years)),
                    min(int(len(SHADES) * (years - least) / (most - least or 1)), len(SHADES) - 1),
                    "\u00a0to\u00a0".join(amount(value, places) for value in beside)
                    + found[place].remark,
                    "–".join(map(str, dict.fromkeys(ranks))),
                ]
            )
        return rows

    @property
    def tiles(self) -> list[tuple[int, int, int, str]]:
        """Each state's index, row, column and postal code. Other geographies have no map."""
        postal = dict(zip(self.results.states.postal_code, self.results.states.place, strict=True))
        if not (self.results.has_choice and set(self.results.places) <= set(postal.values())):
            return []
        return [
            (self.results.targets.index(postal[code]), row, column, code)
            for row, line in enumerate(TILES.strip().splitlines(), 1)
            for column, code in enumerate(line.split(), 1)
            if postal.get(code) in self.results.targets
        ]


def _axis_end(found: dict[str, Answer]) -> float:
    """A round number. A few very wide intervals would squash all the rest."""
    most = max((answer.estimate for answer in found.values()), default=0)
    widest = max([most, *(answer.upper or 0 for answer in found.values())])
    return float(f"{1.05 * (min(widest, 1.5 * most) or widest or 1):.2g}")


def points(shares: list[tuple[float, float]]) -> str:
    return " ".join(f"{WIDTH * x / YEARS_AHEAD:.0f},{HEIGHT * (1 - y):.0f}" for x, y in shares)
