"""From a study file or dbt vars to checked settings."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from sojourn.errors import InputError, suggest
from sojourn.readers import limits
from sojourn.readers.text.encodings import read_text
from sojourn.readers.text.folding import folded
from sojourn.readers.text.streams import Source
from sojourn.study import project
from sojourn.study.parsers import RACES, FileEntry
from sojourn.study.settings import PAPERS, RECOMMENDED, SCHOOLING_ENDS, SETTINGS, Study

# A var that starts with this is a user's own, even if no model is seen to read it.
USER_PREFIX = "my_"
# A preset's results are set beside the paper's only while these keep the preset's values.
DEFINING = ("race", "born_in_us", "institutions", "unit", "geography", "target", "where")
_POPULATION = ("race", "born_in_us", "by", "cohorts")  # the demo takes these from the papers
_OF_BIRTH = {"birth_region", "bpl", "bpld", "pobp", "waob", "nativity", "cit", "citizen"}


class _StudyLoader(yaml.SafeLoader):
    """Refuses a repeated key, of which YAML would quietly keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                problem = f"'{key.value}' is set twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def _whole_number(loader: yaml.SafeLoader, node: yaml.ScalarNode) -> int:
    """YAML would read the code 036 as octal, and so as 30."""
    return int(node.value) if re.fullmatch(r"\d+", node.value) else loader.construct_yaml_int(node)


_StudyLoader.add_constructor("tag:yaml.org,2002:int", _whole_number)


def preset_text(name: str) -> str:
    return (Path(__file__).parent / "presets" / f"{name}.yml").read_text(encoding="utf-8")


def _preset_values(name: str) -> dict[str, Any]:
    """The preset's settings, without its name and its example paths."""
    values = yaml.safe_load(preset_text(name))
    own = {k: v for k, v in values.items() if k not in ("preset", "extract", "database")}
    return _parse_values(own, name)


def departures_from_preset(study: Study) -> list[str]:
    if not study.is_a_papers:
        return []
    original = parse_study({"preset": study.preset}, study.folder, study.name, needs_input=False)
    return [
        name
        for name in DEFINING
        if str(getattr(study, name)).lower() != str(getattr(original, name)).lower()
    ]


def read_study(path: Path) -> Study:
    return parse_study(read_values(path), path.absolute().parent, str(path))


def read_values(path: Path) -> dict[Any, Any]:
    text, _ = read_text(Source(path), limits.STUDY_BYTES)
    try:
        values = yaml.load(text, _StudyLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            f"{path}, line {mark.line + 1}" if mark else path,
            f"not valid YAML ({getattr(error, 'problem', 'it has a control character')})",
            "Write each setting once as 'name: value', indent with spaces, and put single quotes "
            "round a path that has backslashes, braces or colons",
        ) from None
    if not isinstance(values, dict):
        raise InputError(
            path, "not a study file", "Write lines of 'name: value'; `sojourn init` starts one"
        )
    return values


def parse_study(
    values: Mapping[Any, Any],
    folder: Path,
    name: str,
    needs_input: bool = True,
    dbt_project: Path = project.FOLDER,
) -> Study:
    read = project.vars_read(dbt_project)
    own = {k: v for k, v in values.items() if k in read or str(k).startswith(USER_PREFIX)}
    parsed = _parse_values({k: v for k, v in values.items() if k in SETTINGS or k not in own}, name)
    written = set(parsed)
    if parsed.get("preset", PAPERS) not in (RECOMMENDED, PAPERS):
        parsed = _lines_of_a_paper(parsed["preset"], written) | parsed
    given = frozenset(parsed)
    parsed |= parsed.pop("return_migration", {}) | parsed.pop("columns", {})
    if isinstance(entry := parsed.get("geography"), FileEntry):
        parsed |= {"geography": entry.path, "geography_entry": entry}
    study = Study(name=name, folder=folder, given=given, vars=own, lines=dict(values), **parsed)
    study = replace(study, **{k: v for k, v in _defaults(study).items() if k not in given})
    study = replace(study, **{k: v for k, v in _implied(study).items() if k not in written})
    if study.within and not study.is_each_a_target:
        raise InputError(name, "within is for target: each", "Set that, or remove within")

    inputs = [kind for kind in ("extract", "flows", "transitions") if kind in parsed]
    if len(inputs) > 1:
        raise InputError(name, f"it sets both {inputs[0]} and {inputs[1]}", "Keep one of them")
    blank = [kind for kind in ("extract", "flows", "transitions") if kind in values]
    if needs_input and blank and not inputs:
        raise InputError(
            name, f"{blank[0]} is empty", "Give it a path, or remove it to run the synthetic demo"
        )
    if study.uncertainty == "poisson" and study.input_kind == "extract":
        cause = "uncertainty: poisson is for complete counts, and the input is records"
        raise InputError(name, cause, "Remove it, or give the counts as flows")
    if study.first_age >= study.last_age and not study.transitions:
        raise InputError(
            name,
            f"first_age ({study.first_age}) is not below last_age ({study.last_age})",
            "Lower first_age or raise last_age",
        )
    return study


def _lines_of_a_paper(preset: str, written: set[str]) -> dict[str, Any]:
    """Probabilities that are given have no subgroups and no sample.

    Only a study's own `race` says that its counts or columns are of the US.
    """
    left_out = ["by", "uncertainty"] * ("transitions" in written)
    left_out += ["race"] * bool(written & {"flows", "columns"})
    return {k: v for k, v in _preset_values(preset).items() if k not in left_out}


def _defaults(study: Study) -> dict[str, Any]:
    """Where the preset or the input has other defaults than `Study` declares."""
    papers = _preset_values(PAPERS)
    if study.preset != RECOMMENDED:
        return papers
    if study.transitions:  # they are used as given, which is the papers' method
        return {k: v for k, v in papers.items() if k not in _POPULATION}
    values = {k: papers[k] for k in _POPULATION if study.is_demo}
    return values | ({} if study.smoothing == "none" else {"thin_cells": papers["thin_cells"]})


def _geography_of(names: tuple[str, ...]) -> str | None:
    """The coarsest built-in geography that has all these names, if regions do not."""
    wanted, states = set(map(folded, names)), project.read_seed("states")
    for level, columns in (("state", ("state", "postal_code")), ("division", ("division",))):
        if wanted & {folded(row[column]) for row in states for column in columns}:
            return level
    return None


def _implied(study: Study) -> dict[str, Any]:
    """Lifts the defaults that `where`, `columns`, `within`, education or a target contradicts."""
    where, implied = dict(study.where), dict[str, Any]()
    if study.has_own_columns or where.keys() & {"race", "raced", "rac1p", "rac2p"}:
        race, *others = where.get("race", ["all"])
        implied["race"] = race if race in RACES and not others else "all"
    if where.keys() & _OF_BIRTH:
        implied["born_in_us"] = False
    has_room = min(study.last_age - 1, *study.age_groups, SCHOOLING_ENDS) == SCHOOLING_ENDS
    if study.is_by_education and has_room and "education" not in study.as_given:
        implied["first_age"] = SCHOOLING_ENDS
    if study.within:
        implied["target"] = ("each",)
    is_of_states = study.input_kind == "extract" and not (study.columns or study.crosswalks)
    level = "state" if study.within else _geography_of(study.target + study.outsiders_from)
    if is_of_states and level:
        implied["geography"] = level
    return implied


def _parse_values(values: Mapping[Any, Any], where: str) -> dict[str, Any]:
    parsed = {}
    for key, value in values.items():
        if key not in SETTINGS:
            raise InputError(where, f"there is no setting '{key}'", suggest(str(key), SETTINGS))
        if value is None:
            continue
        try:
            parsed[key] = SETTINGS[key].parse(value)
        except ValueError as fix:
            raise InputError(where, f"{key} cannot be {value!r:.200}", str(fix)) from None
    return parsed
