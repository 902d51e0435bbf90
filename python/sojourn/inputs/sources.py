"""Reads everything that a study names. The small files come first, so their errors come at once."""

import json
from dataclasses import dataclass
from typing import Any

import duckdb
import pyarrow as pa

from sojourn import __version__, limits
from sojourn.errors import InputError, Note, listed
from sojourn.inputs import places
from sojourn.inputs.counts import Counts, read_counts
from sojourn.inputs.extract import open_files, records_query
from sojourn.inputs.life_tables import read_life_tables
from sojourn.inputs.schemas import SCHEMAS, as_source
from sojourn.readers.cache import fingerprint
from sojourn.readers.variables import KNOWN
from sojourn.results import FORMAT_VERSION
from sojourn.settings import PARSERS, Study
from sojourn.study import departures_from_preset
from sojourn.workspace import Workspace

_PATH_SETTINGS = ("extract", "flows", "transitions", "life_tables", "database", "work_folder")
_RECORD_SETTINGS = ("samples", "born_in_us", "institutions", "unit", "geography")
_UNUSED = {
    "extract": (),
    "flows": _RECORD_SETTINGS,
    "transitions": (*_RECORD_SETTINGS, "race", "life_tables", "last_age", "age_at", "closing"),
}


@dataclass(frozen=True)
class Sources:
    tables: dict[str, pa.Table]
    views: dict[str, str]

    def install(self, connection: duckdb.DuckDBPyConnection) -> None:
        connection.execute("begin; create schema if not exists scratch.raw")
        for name, table in self.tables.items():
            connection.register("incoming", table)
            connection.execute(f"create or replace table scratch.raw.{name} as from incoming")
            connection.unregister("incoming")
        for name, query in self.views.items():
            connection.execute(f"create or replace view scratch.raw.{name} as {query}")
        connection.execute("commit")


def read_sources(study: Study, workspace: Workspace, decode: bool = True) -> Sources:
    """With `decode` off, the extract's headers are checked and its records left out."""
    rows: dict[str, Any] = {name: [] for name in SCHEMAS}
    settings = {name: getattr(study, name) for name in PARSERS}
    notes = _unused_settings(study)

    counts = None if study.input_kind == "extract" else read_counts(study)
    names = counts.places if counts else places.builtin_places(study.geography)
    targets = places.targets(study, names)
    rows["targets"] = [{"target": t, "place": p} for t, members in targets.items() for p in members]
    rows["given_life_tables"], paths, life_table_notes = read_life_tables(study, names)
    notes += life_table_notes

    extract = None if counts else open_files(study, workspace)
    if counts:
        rows[f"given_{study.input_kind}"] = counts.rows
        settings |= _settings_for_counts(study, counts)
        paths += counts.paths
        notes += counts.notes
        input_names = [path.name for path in counts.paths]
    else:
        assert extract
        extract.refuse_if_lacking(study)
        settings |= {"by": extract.groupings, "uncertainty": extract.uncertainty}
        settings["synthetic"] |= any(item.file.is_synthetic for item in extract.files)
        notes += extract.notes
        input_names = [item.file.source.name for item in extract.files]
        rows["extract_files"] = [
            {"file_id": index, "file_name": item.file.source.name, "given_year": item.year}
            for index, item in enumerate(extract.files)
        ]
    settings["replicates"] = _replicates(study, settings["uncertainty"], len(names))

    extract = extract if decode else None
    decoded = extract.decode(workspace) if extract else []
    fingerprints = [(path.name, fingerprint(path)) for path in paths]
    fingerprints += [pair for file in decoded for pair in file.fingerprints.items()]

    traits = list(dict.fromkeys(trait for grouping in settings["by"] for trait in grouping))
    rows["groupings"] = [
        {
            "grouping_name": ",".join(grouping),
            "position": at,
            "trait": trait,
            "trait_index": traits.index(trait) + 1,
        }
        for grouping in dict.fromkeys(settings["by"])
        for at, trait in enumerate(grouping)
    ]
    rows["settings"] = [
        settings
        | {
            "study_name": study.name,
            "input_kind": study.input_kind,
            "input_name": listed(input_names, most=3),
            "is_synthetic": settings["synthetic"],
            "compared_paper": _compared_paper(study, settings["synthetic"], notes),
            "interval_years": settings["interval"],
            "trait_columns": traits if extract else [],
            "cohorts_are_given": "cohorts" in study.given,
        }
    ]
    settings["target"] = "each" if len(targets) > 1 else next(iter(targets))
    settings["records_read"] = sum(file.records for file in decoded) if extract else None
    rows["run_facts"] = _run_facts(study, settings, fingerprints)
    rows["reader_notes"] = [note._asdict() for note in dict.fromkeys(notes)]
    return Sources(
        {name: as_source(name, table) for name, table in rows.items()},
        {f"{source}_records": records_query(source, extract, decoded) for source in KNOWN},
    )


def _unused_settings(study: Study) -> list[Note]:
    unused = [name for name in _UNUSED[study.input_kind] if name in study.given]
    message = f"These settings have no effect on a {study.input_kind} input: {listed(unused)}."
    return [Note("unused_setting", message)] if unused else []


def _settings_for_counts(study: Study, counts: Counts) -> dict[str, Any]:
    has_records = counts.is_complete("records")
    uncertainty = study.uncertainty or ("normal" if has_records else "none")
    if uncertainty != "none" and not has_records:
        raise InputError(
            counts.paths[0],
            f"uncertainty: {uncertainty} needs sample sizes, and it has none",
            "Set uncertainty: none, or give flows with a records column",
        )
    if "by" in study.given and study.by:
        raise InputError(counts.paths[0], f"it has no {study.by[0][0]}", "Set by: []")
    settings: dict[str, Any] = {"interval": counts.interval, "uncertainty": uncertainty, "by": ()}
    if study.transitions:
        first_age = study.first_age if "first_age" in study.given else counts.ages[0]
        if first_age not in counts.ages:
            raise InputError(
                counts.paths[0],
                f"it has no age {first_age}",
                f"Set first_age to one of {listed(counts.ages)}",
            )
        if study.start_weights == "population":
            raise InputError(counts.paths[0], "it has no population", "Set start_weights: equal")
        last_age = counts.ages[-1] + counts.interval
        settings |= {
            "first_age": first_age,
            "last_age": last_age,
            "closing": "truncate",
            "age_at": "start",
        }
    return settings


def _replicates(study: Study, uncertainty: str, place_count: int) -> int:
    if uncertainty == "none":
        return 0
    most = limits.REPLICATE_CELLS // place_count**2
    if not 2 <= study.replicates <= most:
        raise InputError(
            study.name,
            f"replicates cannot be {study.replicates}",
            f"With {place_count} places give from 2 to {min(most, limits.REPLICATES)}, the limit, "
            "or set uncertainty: none",
        )
    return study.replicates


def _compared_paper(study: Study, is_synthetic: bool, notes: list[Note]) -> str | None:
    changed = departures_from_preset(study)
    if not study.preset or not (is_synthetic or changed):
        return study.preset
    reason = "the records are synthetic" if is_synthetic else f"the study changes {listed(changed)}"
    notes.append(Note("paper_comparison", f"paper_comparison is empty, because {reason}."))
    return None


def _run_facts(
    study: Study, settings: dict[str, Any], fingerprints: list[tuple[str, str]]
) -> list[dict[str, object]]:
    """Rows of `run_info`. Paths are left out: a results file travels, and folder names need not."""
    left_out = (*_PATH_SETTINGS, *_UNUSED[study.input_kind], "interval")
    facts = {
        "version": __version__,
        "format_version": str(FORMAT_VERSION),
        "input_kind": study.input_kind,
    }
    for name, value in settings.items():
        if value is not None and (name not in left_out or name == "last_age"):
            facts[name] = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    for number, (name, digest) in enumerate(dict.fromkeys(fingerprints), 1):
        facts |= {f"input_{number}": name, f"input_{number}_sha256": digest}
    return [{"key": key, "value": value} for key, value in facts.items()]
