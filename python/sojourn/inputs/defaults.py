"""Settings whose default, or whose meaning, depends on the input."""

import re
from collections.abc import Sequence
from typing import Any

from sojourn.errors import InputError, Note, listed
from sojourn.inputs.counts.count_files import BIRTHPLACE, Counts
from sojourn.inputs.counts.count_tables import STANDARD_NAMES
from sojourn.inputs.records.needs import TRAITS
from sojourn.study.files import departures_from_preset
from sojourn.study.settings import OPEN_CHOICES, Study

_IN_PANEL = re.compile(
    r"perspective|year|subgroup|target|age_group|model|code|fips|postal_code|persons"
    r"|(arrivals|residents|outsiders|trait)_.*"
)


def filter_values(study: Study, sides: dict[str, list[str]] | None = None) -> list[list[str]]:
    """What `where` keeps, as the counts spell it.

    Sexes and races in `flows` get standard names as they are read. Records are counted by place of
    birth, so in_target and outside_target stand for the places in `sides`.
    """
    spell = STANDARD_NAMES if study.flows else {}
    return [
        [name.lower() for value in values for name in sides.get(value, [value])]
        if trait == "birthplace" and sides
        else [spell.get(trait, str)(value) or value for value in values]
        for trait, values in study.where
    ]


def sex(study: Study) -> str:
    """Of the study's life table."""
    kept = dict(zip(dict(study.where), filter_values(study), strict=True)).get("sex", [])
    return kept[0] if set(kept) in ({"male"}, {"female"}) else "both"


def for_counts(study: Study, counts: Counts) -> dict[str, Any]:
    def require(is_met: bool, setting: str, what: str, fix: str) -> None:
        if not is_met:
            raise InputError(counts.paths[0], f"{setting} needs {what}, and it has none", fix)

    has_records, has_groups = counts.is_complete("records"), counts.is_complete("household_group")
    method = study.uncertainty or (
        "household_bootstrap" if has_groups else "normal" if has_records else "none"
    )
    asked, fix = f"uncertainty: {method}", "Give flows with that column, or change the setting"
    require(method not in ("normal", "uniform") or has_records, asked, "a records column", fix)
    require(method != "household_bootstrap" or has_groups, asked, "a household_group column", fix)
    require(
        method != "replicate_weights",
        asked,
        "an extract with those weights",
        "Choose another method",
    )
    require(method != "poisson" or bool(study.flows), asked, "counts of people", "Give flows")
    has_records |= method == "poisson"  # each person is a record
    require(study.smoothing == "none" or has_records, "smoothing", "a records column", fix)
    settings = {
        "interval": counts.interval,
        "uncertainty": method,
        "by": study.by if "by" in study.given else (),
    }
    if not study.transitions:
        return settings

    require(
        not settings["by"],
        "by",
        "flows or an extract",
        "Run each subgroup's transitions as a study",
    )
    for name in {
        "condition_on",
        "return_migration",
        "where",
        "pool_years",
        "emigration",
    } & study.given:
        require(False, name, "counts of people", "Give flows or an extract")
    require(study.model == "markov", "model", "counts of people", "Give flows or an extract")
    require(
        study.start_weights == "equal", "start_weights: population", "a population", "Use equal"
    )
    first_age = study.first_age if "first_age" in study.given else counts.ages[0]
    if first_age not in counts.ages:
        raise InputError(
            counts.paths[0],
            f"it has no age {first_age}",
            f"Set first_age to one of {listed(counts.ages)}",
        )
    ages = {"first_age": first_age, "last_age": counts.ages[-1] + counts.interval}
    return settings | ages | {"closing": "truncate", "age_at": "start", "thin_cells": "nearest"}


def shrinking(study: Study, counts: Counts, notes: list[Note]) -> dict[str, str]:
    """Counts with fractions and no records may be in any unit, and shrinking must know it.

    Where the counts are large it would change little in any unit, and is left out.
    """
    if not study.flows or study.thin_cells != "shrink" or study.smoothing != "none":
        return {}
    rows, name = counts.rows, counts.paths[0].name
    movers = rows[rows.origin != rows.destination]
    if "records" in rows or "counts" in study.as_given or not (movers.persons % 1).any():
        return {}
    few = movers.persons.where(movers.persons < 5, 0).groupby(movers.year).sum()
    if "thin_cells" in study.given or (few > movers.groupby("year").persons.sum() / 10).any():
        notes.append(Note("fractions_as_records", input_name=name))
        return {}
    notes.append(Note("not_shrunk", file_name=name))
    return {"thin_cells": "nearest"}


def age_groups(study: Study, settings: dict[str, Any]) -> list[int]:
    """The first age of each group. SQL has the default."""
    first, last = settings["first_age"], settings["last_age"]
    if strays := [age for age in study.age_groups if not first <= age < last]:
        cause = f"age_groups has {strays[0]}, and the study runs from {first} to {last}"
        raise InputError(study.name, cause, "Give first ages within those, or change first_age")
    return sorted(set(study.age_groups))


def panel_columns(groupings: Sequence[tuple[str, ...]]) -> dict[str, list[str]]:
    """The traits of `by` that `subgroups` has no column for, and a safe name for each."""
    traits = list(dict.fromkeys(t for names in groupings for t in names if t not in TRAITS))
    columns: list[str] = []
    for number, trait in enumerate(traits, 1):
        is_safe = re.fullmatch("[a-z][a-z0-9_]{0,31}", trait) and not _IN_PANEL.fullmatch(trait)
        columns.append(trait if is_safe else f"trait_{number}")
    return {"panel_traits": traits, "panel_columns": columns}


def sensitivity_choices(study: Study, settings: dict[str, Any]) -> dict[str, Sequence[str]]:
    """The values of each open choice to prepare for. Given probabilities leave only one open."""
    varied = [name for name in OPEN_CHOICES if not study.transitions or name == "between_censuses"]
    choices = {
        name: [*(values if "sensitivity" in settings["extras"] and name in varied else ()), own]
        for name, values in OPEN_CHOICES.items()
        for own in [settings[name]]
    }
    if "exact" in choices["age_at"]:  # the mean of the other two
        choices["age_at"] = [*OPEN_CHOICES["age_at"], "exact"]
    return {f"{name}_choices": list(dict.fromkeys(values)) for name, values in choices.items()}


def history(settings: dict[str, Any], traits: list[str]) -> dict[str, Any]:
    """The trait that chains are made for, and where it and birthplace are among the traits."""
    is_wanted = "history" in settings["extras"]
    born = next((name for name in BIRTHPLACE if name in traits), None)
    trait = settings["condition_on"] or (born if is_wanted else None)
    born = (born or settings["condition_on"]) if is_wanted or trait == born else None
    return {
        "chain_trait": trait,
        "chain_index": trait and traits.index(trait) + 1,
        "birthplace_trait": born,
        "birthplace_index": born and traits.index(born) + 1,
    }


def compared_paper(study: Study, is_synthetic: bool, notes: list[Note]) -> str | None:
    changed = departures_from_preset(study)
    if not study.is_a_papers:
        return None
    if not (is_synthetic or changed):
        return study.preset
    reason = "the records are synthetic" if is_synthetic else f"the study changes {listed(changed)}"
    notes.append(Note("paper_not_compared", reason=reason))
    return None
