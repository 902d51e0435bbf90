"""A study's settings: their names, their parsers and their defaults."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from sojourn.readers import limits
from sojourn.readers.text.streams import Source
from sojourn.study import project
from sojourn.study.parsers import (
    RACES,
    FileEntry,
    Parser,
    Recodes,
    calendar_year,
    choice,
    code,
    confidence_level,
    emigration_rates,
    files,
    filters,
    flag,
    grouping,
    interval_years,
    many,
    megabytes,
    memory_size,
    name_or_file,
    recodes,
    return_values,
    study_columns,
    text,
    trait_name,
    trait_or_none,
    web_page,
    whole,
    year_ranges,
)
from sojourn.study.scenarios import Change, changes

RECOMMENDED, PAPERS = "recommended", "papers"
PRESETS = (RECOMMENDED, PAPERS, "paper-2016", "paper-2014")
UNCERTAINTIES = ("household_bootstrap", "replicate_weights", "normal", "uniform", "poisson", "none")
EXTRAS: tuple[str, ...] = ("life_table", "distributions", "decomposition", "sensitivity", "history")
EXTRAS += ("still_here", "answer_replicates", "person_years")
EXTRAS += ("chain_probabilities",)  # int_subgroups leaves it out if it is large and unasked
FEW_PLACES = 15  # up to this many, every extra table is built unasked
AREAS = ("metro", "county")  # the geographies that are made of migration PUMAs
# What `as_given` can vouch for: the kinds of the messages that offer it.
DOUBTS = sorted({m["kind"] for m in project.read_seed("messages") if "{as_given}" in m["wording"]})
SCHOOLING = {"education", "educ", "educd", "schl", "edattain"}
SCHOOLING_ENDS = 25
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
        return min(self.threads, int(megabytes(self.memory_limit) // 125))

    @property
    def dbt_threads(self) -> int:
        """With two, dbt renders one model while DuckDB works on another. They share the memory."""
        return min(self.threads, 2 if megabytes(self.memory_limit) >= 1000 else 1)

    @property
    def is_each_a_target(self) -> bool:
        return [name.lower() for name in self.target] == ["each"]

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
