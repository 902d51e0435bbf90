"""A study's settings: their names, their defaults and the values each accepts."""

import codecs
import math
import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal

from sojourn.errors import suggest
from sojourn.readers import limits
from sojourn.readers.text.folding import folded
from sojourn.readers.text.streams import Source
from sojourn.study import project
from sojourn.study.scenarios import Change, changes

Parser = Callable[[Any], Any]
Recodes = tuple[tuple[str, "FileEntry | tuple[tuple[str, str], ...]"], ...]  # by column

RACES = ("black", "white", "american_indian", "asian_pacific", "other", "multiple", "all")
RECOMMENDED, PAPERS = "recommended", "papers"
PRESETS = (RECOMMENDED, PAPERS, "paper-2016", "paper-2014")
UNCERTAINTIES = ("household_bootstrap", "replicate_weights", "normal", "uniform", "poisson", "none")
EXTRAS: tuple[str, ...] = ("life_table", "distributions", "decomposition", "sensitivity", "history")
EXTRAS += ("still_here", "answer_replicates", "person_years")
EXTRAS += ("chain_probabilities",)  # int_subgroups leaves it out if it is large and unasked
FEW_PLACES = 15  # up to this many, every extra table is built unasked
MANY_PLACES = 130
HEADINGS = "headings"  # in `columns`: the values stand across the top of a wide table
AREAS = ("metro", "county")  # the geographies that are made of migration PUMAs
# What `as_given` can vouch for: the kinds of the messages that offer it.
DOUBTS = sorted({m["kind"] for m in project.read_seed("messages") if "{as_given}" in m["wording"]})
SCHOOLING = {"education", "educ", "educd", "schl", "edattain"}
SCHOOLING_ENDS = 25
ALL_YEARS = (0, 9999)
# The choices that the papers do not describe.
OPEN_CHOICES = {
    "age_at": ("start", "census"),
    "between_censuses": ("interpolate", "previous", "next"),
    "closing": ("life_expectancy", "truncate"),
    "start_weights": ("equal", "population"),
}
# Households are hashed into this many groups. The bootstrap's own error in a standard error is
# 1 / sqrt(2 x this), or 5%.
HOUSEHOLD_GROUPS = 200


@dataclass(frozen=True)
class FileEntry:
    """A path or glob, with what the study says about the files it names."""

    path: str = ""
    year: int | None = None
    table: str | None = None  # in place of a path
    ref: str | None = None  # likewise
    sex: str | None = None
    race: str | None = None
    place: str | None = None
    area: str | None = None
    codebook: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    where: tuple[tuple[str, tuple[str, ...]], ...] = ()
    recode: Recodes = ()
    encoding: str | None = None
    sheet: str | None = None


# A parser returns the value in its one internal form, or raises ValueError with the fix.


def text(value: Any) -> str:
    if isinstance(value, bool | list | dict) or value is None or not str(value).strip():
        raise ValueError("Give one piece of text, in quotes if YAML reads it as something else")
    return str(value)


def choice(*options: str) -> Parser:
    def parse(value: Any) -> str:
        word = str(value).strip().lower()
        if word not in options:
            raise ValueError(suggest(word, options))
        return word

    return parse


def web_page(value: Any) -> str:
    if not text(value).lower().endswith((".html", ".htm")):
        raise ValueError("Give a file name that ends in .html")
    return str(value)


def _megabytes(size: str) -> float:
    found = re.fullmatch(r"(\d+(?:\.\d+)?) ?([MGT])i?B", size, re.I)
    return float(found[1]) * 1000 ** "MGT".index(found[2].upper()) if found else 0


def memory_size(value: Any) -> str:
    if _megabytes(str(value).strip()) < 200:
        raise ValueError("Give a size of 200MB or more, such as 4GB")
    return str(value).strip()


def flag(value: Any) -> bool:
    return choice("true", "false", "yes", "no")(value) in ("true", "yes")


def _number(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def whole(low: int, high: int) -> Parser:
    def parse(value: Any) -> int:
        number = _number(value)
        if not (low <= number <= high and number.is_integer()):
            raise ValueError(f"Give a whole number from {low} to {high}")
        return int(number)

    return parse


def confidence_level(value: Any) -> float:
    if not 0 < _number(value) < 1:
        raise ValueError("Give a number between 0 and 1, such as 0.95")
    return float(value)


def return_values(value: Any) -> dict[str, float]:
    fixes = {
        "back": "Give back from 0 to below 1: the share of movers who are back an interval later",
        "persistence": "Give persistence from 0 to below 1, such as 0.85",
        "onward": "Give onward from 1 to 20: how many times as often recent movers move on",
        "five_to_one": "Give five_to_one, the ratio of five-year to one-year migrants",
    }
    if not (value and isinstance(value, dict)):
        raise ValueError("Give values such as {back: 0.15, persistence: 0.85, onward: 3}")
    for name, number in value.items():
        if name == "never_move":
            raise ValueError("Remove never_move, which dropped observed moves. See onward")
        if name not in fixes:
            raise ValueError(f"'{name}' has no meaning here. {suggest(str(name), fixes)}")
        size = _number(number)
        ranges = {"five_to_one": 0 < size < math.inf, "onward": 1 <= size <= 20}
        if not ranges.get(name, 0 <= size < 1):
            raise ValueError(fixes[name])
    if {"back", "five_to_one"} <= value.keys():
        raise ValueError("Give back or five_to_one, since each settles the other")
    return {name: float(number) for name, number in value.items()}


def interval_years(value: Any) -> int:
    if _number(value) not in (1, 5):
        raise ValueError("Give 5 or 1, the years that the migration question looks back")
    return int(float(value))


def many(parse: Parser, at_least: int = 0) -> Parser:
    """One value or a list of them."""

    def parse_all(value: Any) -> tuple[Any, ...]:
        items = value if isinstance(value, list | tuple) else [value]
        if len(items) < at_least:
            raise ValueError("Give at least one")
        return tuple(parse(item) for item in items)

    return parse_all


def encoding(value: Any) -> str:
    try:
        b"".decode(text(value))
        return codecs.lookup(value).name
    except (LookupError, TypeError):
        raise ValueError("Give an encoding such as utf-8, cp1250, shift_jis or gb18030") from None


def label(value: Any) -> str:
    """YAML's booleans become yes and no again."""
    return ("yes" if value else "no") if isinstance(value, bool) else text(value)


def recodes(value: Any) -> Recodes:
    if not (isinstance(value, dict) and all(isinstance(v, dict | str) for v in value.values())):
        raise ValueError("Give each column pairs or a file, as in {age: {A04: 0-4}, sex: s.csv}")

    def pairs(own: dict[Any, Any]) -> tuple[tuple[str, str], ...]:
        return tuple((label(old), "" if new is None else label(new)) for old, new in own.items())

    return tuple(
        (text(name), files()(own)[0] if isinstance(own, str) or "path" in own else pairs(own))
        for name, own in value.items()
    )


calendar_year = whole(1600, 2200)
ENTRY_KEYS: dict[str, Parser] = {
    "path": text,
    "table": text,
    "ref": text,
    "year": calendar_year,
    "sex": choice("male", "female", "both"),
    "race": choice(*RACES),
    "place": text,
    "area": text,
    "codebook": text,
    "columns": lambda value: column_names(value),
    "where": lambda value: filters(value),
    "recode": recodes,
    "encoding": encoding,
    "sheet": text,
}


def files(*own: str) -> Parser:
    """Paths, each alone or in a mapping with some of these keys."""
    keys = (*own, "encoding", "sheet")

    def parse(value: Any) -> FileEntry:
        if not isinstance(value, dict):
            return FileEntry(text(value))
        for key in value:
            if key not in ("path", *keys):
                raise ValueError(
                    f"'{key}' has no meaning here. {suggest(str(key), ('path', *keys))}"
                )
        if sum(value.get(key) is not None for key in ("path", "table", "ref")) != 1:
            raise ValueError("Give each entry one 'path'")
        return FileEntry(**{k: ENTRY_KEYS[k](v) for k, v in value.items() if v is not None})

    return many(parse, at_least=1)


def name_or_file(value: Any) -> str | FileEntry:
    return files()(value)[0] if isinstance(value, dict) else text(value)


def emigration_rates(value: Any) -> float | FileEntry:
    """One share a year for everyone, or a file of them."""
    if isinstance(value, dict) or (isinstance(value, str) and not re.match(r"[\d.,%e -]+$", value)):
        return files()(value)[0]
    if not 0 <= _number(value) < 0.5:
        raise ValueError("Give the share who leave each year, such as 0.012 for 1.2%, or a file")
    return float(value)


def trait_name(value: Any) -> str:
    key = "_".join(text(value).lower().replace("-", " ").split())
    return "hispanic" if key == "hispanic_origin" else key


def trait_or_none(value: Any) -> str | None:
    return None if value is False or trait_name(value) == "none" else trait_name(value)


def grouping(value: Any) -> tuple[str, ...]:
    """One item of `by`: a trait, or a list of traits to be crossed."""
    names = (part for item in many(text, at_least=1)(value) for part in item.split("*"))
    return tuple(dict.fromkeys(map(trait_name, names)))


def column_names(value: Any) -> tuple[tuple[str, str], ...]:
    """Pairs of Sojourn's name for a column and the file's."""
    if not isinstance(value, dict):
        raise ValueError("Give pairs such as {origin: region_before, persons: count}")
    pairs = {trait_name(name): text(heading) for name, heading in value.items()}
    named = [heading for heading in pairs.values() if heading.lower() != HEADINGS]
    if len(set(named)) < len(named):
        raise ValueError("Name each of the file's columns once")
    return tuple(pairs.items())


def study_columns(value: Any) -> dict[str, Any]:
    """Splits the setting `columns` into the fields `columns` and `moved_codes`."""
    if not (isinstance(value, dict) and "moved" in value):
        return {"columns": column_names(value)}
    if not (isinstance(value["moved"], dict) and len(value["moved"]) == 1):
        raise ValueError(
            "Give moved as one column and its codes of movers, such as {MIGRATE1: [2, 3]}"
        )
    ((column, codes),) = value["moved"].items()
    names = column_names(value | {"moved": column})
    return {"columns": names, "moved_codes": many(code, at_least=1)(codes)}


def code(value: Any) -> str:
    return folded(label(value))


def filters(value: Any) -> tuple[tuple[str, tuple[str, ...]], ...]:
    if not isinstance(value, dict):
        raise ValueError("Give pairs such as {sex: male, education: [grade_12, some_college]}")
    return tuple((trait_name(name), many(code, at_least=1)(kept)) for name, kept in value.items())


def year_ranges(value: Any) -> tuple[tuple[int, int], ...]:
    if isinstance(value, bool) or str(value).lower() in ("true", "false"):
        return (ALL_YEARS,) * flag(value)
    found = [re.fullmatch(r"(\d{4}) ?[-–] ?(\d{4})", item.strip()) for item in many(text)(value)]
    ranges = sorted((int(match[1]), int(match[2])) for match in found if match)
    if len(ranges) < len(found) or any(first > last for first, last in ranges):
        raise ValueError("Give true, or ranges such as [2015-2019, 2021-2024]")
    if any(one[1] >= other[0] for one, other in pairwise(ranges)):
        raise ValueError("Give ranges that share no year")
    return tuple(ranges)


# The kinds of input. `columns` is an extract of another census than those of the US.
RECORDS = ("extract", "columns")
PEOPLE = (*RECORDS, "flows")
INPUTS = (*PEOPLE, "transitions")


@dataclass(frozen=True)
class Setting:
    """All that the rest of Sojourn knows of a setting. `Study` declares each one."""

    parse: Parser
    sql: str | None = None  # its type as a column of the model int_study, if SQL reads it
    inputs: tuple[str, ...] = INPUTS  # the kinds on which it has any effect
    in_run_info: Literal["always", "unless empty", "never"] = "always"


def setting(parse: Parser, default: Any = None, sql: str | None = None, **others: Any) -> Any:
    return field(default=default, metadata={"setting": Setting(parse, sql, **others)})


def path_setting(parse: Parser, default: Any = None, **others: Any) -> Any:
    """A setting that is a path. Results are passed on, so they never record its folder."""
    return setting(parse, default, in_run_info="never", **others)


@dataclass(frozen=True)
class Study:
    """Checked settings. None stands for a default that depends on the input."""

    name: str  # what messages call the study
    folder: Path  # relative paths start here
    given: frozenset[str]  # the settings that the user or one paper's preset spelled out
    vars: dict[str, Any] = field(default_factory=dict, compare=False)  # for a user's own models
    lines: dict[str, Any] = field(default_factory=dict, compare=False)  # as the user wrote them

    preset: str = setting(choice(*PRESETS), RECOMMENDED)
    extract: tuple[FileEntry, ...] = path_setting(files("year", "codebook"), ())
    flows: tuple[FileEntry, ...] = path_setting(
        files("year", "table", "ref", "columns", "recode"), ()
    )
    transitions: tuple[FileEntry, ...] = path_setting(files("year"), ())
    life_tables: tuple[FileEntry, ...] = path_setting(
        files("year", "sex", "race", "place", "area", "columns", "where", "recode"),
        (),
        inputs=PEOPLE,
    )
    population: tuple[FileEntry, ...] = path_setting(
        files("year", "columns", "recode"), (), inputs=("flows",)
    )
    columns: tuple[tuple[str, str], ...] = setting(study_columns, (), in_run_info="unless empty")
    recode: Recodes = setting(recodes, (), inputs=("columns", "flows"), in_run_info="unless empty")
    moved_codes: tuple[str, ...] = ()  # of the column that `columns` names as `moved`
    did_not_move: tuple[str, ...] = setting(many(code), (), inputs=("columns", "flows"))
    unknown_places: tuple[str, ...] = setting(many(code), (), inputs=("columns", "flows"))
    born_here: tuple[str, ...] = setting(
        many(code), (), inputs=("columns",), in_run_info="unless empty"
    )
    as_given: tuple[str, ...] = setting(
        many(choice(*DOUBTS)), (), sql="varchar[]", in_run_info="unless empty"
    )
    sum_over: tuple[str, ...] = setting(
        many(trait_name), (), inputs=("flows",), in_run_info="unless empty"
    )
    aggregate_places: tuple[str, ...] = setting(
        many(text), (), inputs=("flows",), in_run_info="unless empty"
    )
    flows_age: str = setting(choice("start", "census"), "start", sql="varchar", inputs=("flows",))
    ignore_places: tuple[str, ...] = setting(
        many(text), (), sql="varchar[]", inputs=PEOPLE, in_run_info="unless empty"
    )
    margins: str | None = path_setting(text, inputs=PEOPLE)
    interval: int | None = setting(interval_years, in_run_info="never")
    year: int | None = setting(calendar_year)
    samples: tuple[int, ...] = setting(
        many(whole(160000, 220099), at_least=1), (), sql="integer[]", inputs=("extract",)
    )
    pool_years: tuple[tuple[int, int], ...] = setting(
        year_ranges, (), sql="integer[][]", in_run_info="unless empty"
    )
    synthetic: bool = setting(flag, False)
    title: str | None = setting(text)
    source: str | None = setting(text)  # in run_info it is `source_label`
    population_label: str | None = setting(text)
    database: str = path_setting(text, "sojourn.duckdb")
    report: str | None = path_setting(web_page)
    work_folder: str | None = path_setting(text)

    race: str = setting(choice(*RACES), "all", sql="varchar", inputs=PEOPLE)
    born_in_us: bool = setting(flag, False, sql="boolean", inputs=("extract",))
    institutions: str = setting(
        choice("exclude", "include"), "exclude", sql="varchar", inputs=("extract",)
    )
    unit: str = setting(
        choice("person", "householder"), "person", sql="varchar", inputs=("extract",)
    )
    where: tuple[tuple[str, tuple[str, ...]], ...] = setting(
        filters, (), in_run_info="unless empty"
    )
    unreported_moves: str = setting(
        choice("drop", "reweight"), "drop", sql="varchar", inputs=("extract",)
    )
    geography: str = setting(name_or_file, "region", sql="varchar", inputs=PEOPLE)
    geography_entry: FileEntry | None = None  # if it is given as a mapping
    crosswalks: tuple[FileEntry, ...] = path_setting(files(), (), inputs=("extract",))
    target: tuple[str, ...] = setting(many(text, at_least=1), ("South",))
    within: tuple[str, ...] = setting(many(text), (), in_run_info="unless empty")
    outsiders_from: tuple[str, ...] = setting(many(text), (), in_run_info="unless empty")
    by: tuple[tuple[str, ...], ...] = setting(many(grouping), ())

    first_age: int = setting(whole(0, limits.OLDEST_AGE), 15, sql="integer")
    last_age: int = setting(whole(1, limits.OLDEST_AGE), 85, sql="integer", inputs=PEOPLE)
    age_groups: tuple[int, ...] = setting(
        many(whole(0, limits.OLDEST_AGE), at_least=1),
        (),
        sql="integer[]",
        in_run_info="unless empty",
    )
    age_at: str = setting(
        choice(*OPEN_CHOICES["age_at"], "exact"), "exact", sql="varchar", inputs=PEOPLE
    )
    closing: str = setting(
        choice(*OPEN_CHOICES["closing"]), "life_expectancy", sql="varchar", inputs=PEOPLE
    )
    cohorts: tuple[int, ...] = setting(many(calendar_year), (), sql="integer[]")
    between_censuses: str = setting(
        choice(*OPEN_CHOICES["between_censuses"]), "interpolate", sql="varchar"
    )
    start_weights: str = setting(
        choice(*OPEN_CHOICES["start_weights"]), "population", sql="varchar"
    )
    smoothing: str = setting(choice("none", "rogers_castro"), "none", sql="varchar")
    thin_cells: str = setting(choice("nearest", "shrink"), "shrink", sql="varchar", inputs=PEOPLE)
    condition_on: str | None = setting(trait_or_none, sql="varchar")
    model: str = setting(choice("markov", "return_migration"), "return_migration", sql="varchar")
    # `parse_study` puts each of its keys in the field below that has its name.
    return_migration: None = setting(return_values)
    back: float | None = None
    five_to_one: float | None = None
    persistence: float = 0.85
    onward: float = 3.0
    state_mortality: bool = setting(flag, True, sql="boolean", inputs=PEOPLE)
    emigration: float | FileEntry | None = setting(emigration_rates)
    scenarios: tuple[Change, ...] = setting(changes, (), in_run_info="unless empty")
    extras: tuple[str, ...] | None = setting(many(choice(*EXTRAS, "all")), sql="varchar[]")

    uncertainty: str | None = setting(choice(*UNCERTAINTIES), sql="varchar")
    replicates: int = setting(whole(0, limits.REPLICATES), 1000, sql="integer")
    seed: int = setting(whole(0, 2**53), 1965, sql="bigint")
    confidence: float = setting(confidence_level, 0.95, sql="double")

    threads: int = setting(whole(1, 1024), os.cpu_count() or 1, sql="integer", in_run_info="never")
    memory_limit: str = setting(memory_size, "1GB", in_run_info="never")

    def resolve(self, path: str) -> Path:
        return self.folder / Path(path).expanduser()

    def file_of(self, entry: FileEntry) -> Source:
        return Source(self.resolve(entry.path), encoding=entry.encoding, sheet=entry.sheet)

    @property
    def geography_file(self) -> Source:
        return self.file_of(self.geography_entry or FileEntry(self.geography))

    @property
    def duckdb_threads(self) -> int:
        """DuckDB needs about 125 MB a thread. With less it fails, where it should spill."""
        return min(self.threads, int(_megabytes(self.memory_limit) // 125))

    @property
    def dbt_threads(self) -> int:
        """With two, dbt renders one model while DuckDB works on another. They share the memory."""
        return min(self.threads, 2 if _megabytes(self.memory_limit) >= 1000 else 1)

    @property
    def is_each_a_target(self) -> bool:
        return [name.lower() for name in self.target] == ["each"]

    def extras_for(self, place_count: int) -> list[str]:
        """With few places, `history` is built whatever `extras` says."""
        is_small = place_count <= FEW_PLACES
        if "all" in (self.extras or ()) or (self.extras is None and is_small):
            return list(EXTRAS)
        unasked = {"life_table": is_small or not self.is_each_a_target, "history": is_small}
        # Under return migration its cost grows as the cube of the places that are targets.
        is_vast = self.is_each_a_target and self.model != "markov" and place_count > MANY_PLACES
        unasked["still_here"] = not is_vast
        is_cheap = unasked["life_table"] and place_count <= MANY_PLACES
        unasked["person_years"] = is_cheap and self.extras is None
        return [name for name in EXTRAS if name in (self.extras or ()) or unasked.get(name)]

    @property
    def is_a_papers(self) -> bool:
        return self.preset not in (RECOMMENDED, PAPERS)

    @property
    def seeks_birthplace(self) -> bool:
        """Whether to condition on birthplace if the input tells who was born in the target."""
        is_open = "condition_on" not in self.given and not self.has_areas
        return self.preset == RECOMMENDED and is_open

    @property
    def has_own_columns(self) -> bool:
        """Whether the records are of some other census, to which no US rule applies."""
        return bool(self.extract and self.columns)

    @property
    def has_areas(self) -> bool:
        """Whether US records are placed by their PUMAs, and not by their states alone."""
        is_asked = bool(self.crosswalks) or self.geography.strip().lower() in AREAS
        return is_asked and self.input_kind == "extract" and not self.has_own_columns

    def traits(self, groupings: Iterable[tuple[str, ...]], *others: str | None) -> list[str]:
        """Every trait in `groupings`, `condition_on`, `where` and `others`, once each."""
        names = [*(t for group in groupings for t in group), self.condition_on, *dict(self.where)]
        return list(dict.fromkeys(filter(None, [*names, *others])))

    @property
    def is_by_education(self) -> bool:
        return not SCHOOLING.isdisjoint(self.traits(self.by))

    @property
    def is_demo(self) -> bool:
        return not (self.extract or self.flows or self.transitions)

    @property
    def input_kind(self) -> str:
        return "flows" if self.flows else "transitions" if self.transitions else "extract"

    @property
    def unused(self) -> list[str]:
        """The settings that mean nothing for this kind of input."""
        kind = "columns" if self.has_own_columns else self.input_kind
        return [name for name, each in SETTINGS.items() if kind not in each.inputs]


SETTINGS: dict[str, Setting] = {f.name: f.metadata["setting"] for f in fields(Study) if f.metadata}
