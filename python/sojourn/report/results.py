"""The result tables as the report sees them: one target, with words and colours for things."""

import json
from copy import copy
from functools import cached_property
from pathlib import Path
from unicodedata import normalize

import pandas as pd
from duckdb import DuckDBPyConnection

from sojourn.errors import InputError, suggest
from sojourn.report import answers, colours
from sojourn.results import disclosure
from sojourn.results.contents import caveats
from sojourn.results.stored import present
from sojourn.study.description import paper, the

OUTSIDE = "Outside target"
TOO_FEW = f"a count that rests on under {disclosure.FEWEST} records could be read from it"
HIDDEN = (
    f"Streams of under {disclosure.FEWEST} records are not shown, nor are those from which they "
    "could be worked out."
)


class LeftOut(Exception):
    """The study has no data for a section. The message is the one-line reason."""


class Results:
    def __init__(
        self,
        connection: DuckDBPyConnection,
        path: Path,
        target: str | None,
        against: str | None = None,
    ) -> None:
        self.connection = connection
        self.info = present(connection, path)
        self.is_open = disclosure.is_open(self.info)
        if not self.is_open:
            disclosure.conceal(connection, ("run_warnings", "sample_audit", "still_here"))
        self.streams = disclosure.streams(connection, self.info)
        self.has_records = len(self.query("from flows where records not null limit 1")) > 0
        self.is_synthetic = self.info["synthetic"] == "true"
        self.interval = int(self.info["interval"])
        self.description = self.info["description"]
        self.caveats = caveats(connection)
        self._periods = answers.period_names(connection, self.info)
        self._empty = answers.without_residents(connection)
        self.level = answers.level(self.info)
        self.has_intervals = self.info["uncertainty"] != "none"

        targets = dict(
            connection.execute("select place, target from places order by place").fetchall()
        )
        self.places: list[str] = list(targets)
        self.targets: list[str] = list(dict.fromkeys(filter(None, targets.values())))
        spared = [place for place in targets if targets[place]]
        self.hidden_places = [] if self.is_open else disclosure.hidden_places(self.streams, spared)
        chosen, self.against = (
            self._named(name, path) if name else None for name in (target, against)
        )
        self.has_choice = len(self.targets) > 1
        # A page of many places has no room for figures of each.
        self.draws_target = bool(target) or not self.has_choice
        self.target = chosen or answers.main_target(connection)
        self._target_of = targets
        query = "select perspective, list_sort(list(distinct year)) from residence_expectancy"
        self._years = dict(connection.execute(f"{query} group by all").fetchall())
        self._labels = answers.subgroup_labels(connection)
        self._found: dict[tuple[str, str], dict[str, pd.DataFrame]] = {}
        self.colour_of = colours.of_places(self.places, [] if self.has_choice else self.inside)

    def _named(self, name: str, path: Path) -> str:
        postal = {row.postal_code.lower(): row.place for row in self.states.itertuples()}
        wanted = normalize("NFC", postal.get(name.lower(), name)).casefold()
        for target in self.targets:
            if normalize("NFC", target).casefold() == wanted:
                return target
        raise InputError(path, f"'{name}' is not one of its targets", suggest(name, self.targets))

    @property
    def is_the_papers(self) -> bool:
        """Whether the page has the papers' figures. Any other is a brief."""
        return bool(paper(self.info) or self.years("cohort"))

    def of(self, target: str) -> "Results":
        """The same results, about another target. No query is run twice."""
        other = copy(self)
        other.target = target
        for name in ("measures", "headline", "typical_error", "subgroups"):
            vars(other).pop(name, None)
        return other

    @property
    def inside(self) -> list[str]:
        return [place for place in self.places if self._target_of[place] == self.target]

    @property
    def outside(self) -> list[str]:
        return [place for place in self.places if self._target_of[place] != self.target]

    def query(self, sql: str, *parameters: object) -> pd.DataFrame:
        return self.connection.execute(sql, parameters).df()

    def of_target(self, table: str, where: str = "true") -> pd.DataFrame:
        if (table, where) not in self._found:
            rows = self.estimates(table, where)
            own = {str(name): each.reset_index(drop=True) for name, each in rows.groupby("target")}
            self._found[table, where] = own | {"": rows[:0]}
        return self._found[table, where].get(self.target, self._found[table, where][""])

    def estimates(self, table: str, where: str, *parameters: object) -> pd.DataFrame:
        """If the table judges reliability, its rows gain `is_unreliable`, which is never NULL."""
        rows = self.query(f"from {table} where {where} order by all", *parameters)
        if "is_reliable" in rows:
            rows["is_unreliable"] = rows.is_reliable.eq(False).fillna(False).astype(bool)
        return rows

    def partners(self, of_arrivals: bool) -> pd.DataFrame:
        """By place, the latest movers into the target or out of it, and their hidden streams."""
        there, here = ("origin", "destination") if of_arrivals else ("destination", "origin")
        year, inside = self.years("period")[-1], self.inside
        if all((year, place) in self.hidden_places for place in inside):
            raise LeftOut(TOO_FEW)
        rows = self.streams[self.streams.year == year]
        rows = rows[rows[here].isin(inside) & ~rows[there].isin(inside)]
        counts = rows[["persons", "records"]]
        hidden = counts.mul(rows.is_hidden, axis=0).add_prefix("hidden_")
        found = counts.join([hidden, rows.is_hidden]).groupby(rows[there]).sum()
        # The streams that are shown can be taken from a row, which leaves those that are not.
        is_exposed = (found.is_hidden == 1) | disclosure.is_small(found.hidden_records)
        return found.assign(is_hidden=is_exposed)

    def without_residents(self, year: int) -> list[str]:
        return sorted(place for when, place in self._empty if when == year)

    @cached_property
    def measures(self) -> pd.DataFrame:
        """`residence_expectancy` for the places outside the target together."""
        return self.of_target("residence_expectancy", f"origin = '{OUTSIDE}'")

    @cached_property
    def headline(self) -> pd.DataFrame:
        return self.of_target("residence_expectancy", f"origin = '{OUTSIDE}' and is_first_age")

    @cached_property
    def states(self) -> pd.DataFrame:
        """The places that are states, by region and division."""
        return self.query(
            "from places where postal_code is not null order by region, division, place"
        )

    @cached_property
    def typical_error(self) -> float:
        """The usual error of outsiders' years. It sets the decimals of figures that have none."""
        rows = self.headline.query("measure == 'years_in_target' and subgroup == 'all'")
        return float(rows.standard_error.dropna().median())

    def years(self, perspective: str) -> list[int]:
        return self._years.get(perspective, [])

    @cached_property
    def subgroups(self) -> list[str]:
        """Without `all`."""
        return sorted(set(self.headline.subgroup) - {"all"})

    def require_cohorts(self) -> None:
        if not self.years("cohort"):
            raise LeftOut("no birth cohort is followed, which takes two or more censuses")

    def require_subgroups(self) -> None:
        if not self.subgroups:
            raise LeftOut("the study has no subgroups")

    def require_flows(self) -> None:
        if self.info["input_kind"] == "transitions":
            raise LeftOut("the input is probabilities, with no counts of people")

    def require_extra(self, name: str) -> None:
        if name not in json.loads(self.info["extras"]):
            raise LeftOut(f"it was not computed; add {name} to the extras setting")

    @property
    def lead_measure(self) -> str:
        """The measure that contrasts are of. The 2016 paper's is per migrant."""
        return "years_in_target" + "_per_migrant" * (paper(self.info) == "2016")

    @property
    def lead_words(self) -> str:
        per = " per migrant" * self.lead_measure.endswith("migrant")
        whom = f"people who live elsewhere at {self.info['first_age']}"
        return f"expected years{per} in {self.the_target}, for {whom}"

    @property
    def the_target(self) -> str:
        return the(self.target)

    @property
    def short_target(self) -> str:
        """For axes and panel titles, which have little room."""
        return self.the_target if len(self.the_target) <= 14 else "the area"

    def period(self, year: int) -> str:
        return self._periods[year]

    def table_name(self, perspective: str, year: int) -> str:
        return self.period(year) if perspective == "period" else f"Born {year}"

    def subgroup_name(self, subgroup: str) -> str:
        return self._labels[subgroup]

    def moves_in(self, year: int) -> str:
        """When a period's counts of movers were made."""
        if "pool_years" not in self.info:
            return f"in {self.period(year)}"
        unit = "year" if self.interval == 1 else "five years"
        return f"in an average {unit} of {self.period(year)}"
