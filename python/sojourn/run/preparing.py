"""Before dbt builds a model of Sojourn's: refuses a run that would do harm, or loads it."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from sojourn.errors import InputError, Note
from sojourn.results import contents
from sojourn.results.databases import identifier
from sojourn.run.tables import with_tables_as_files
from sojourn.study.settings import Study
from sojourn.study.workspace import Workspace


@dataclass(frozen=True)
class Job:
    """What one invocation of dbt works on."""

    study: Study
    workspace: Workspace
    results: Path | None  # None in a host project, whose own database gets them
    facts: dict[str, str] | None = None  # of the sources, if they are in the work file already
    keys: dict[str, str] = field(default_factory=dict)  # by model, as run/reuse.py makes them
    kept: Sequence[str] = ()  # the models that an earlier run built under those keys


def prepare(
    job: Job,
    cursor: duckdb.DuckDBPyConnection,
    is_empty: bool,
    schema: list[str],
    selected: list[str] | None,
    needed: list[str],
    flows_model: str | None,
) -> dict[str, object]:
    """Of Sojourn's models, the run builds `selected`, and reads `needed` as they stand.

    With no selection it is a retry. It returns what the result tables need to know.
    """
    path, name = job.workspace.database, ".".join(map(identifier, schema))
    cursor.execute(f"create schema if not exists {name}; use {name}")
    if selected == []:  # `dbt test`, which leaves the input files unread
        contents.refuse_if_mixed(cursor, path)
        return {"taken": contents.taken_names(cursor)}
    if selected:  # until this run has begun, there is none to retry
        cursor.execute("drop table if exists scratch.main.keys")
    builds_results = selected is None or not set(selected).isdisjoint(contents.RESULT_TABLES)
    writes = builds_results and not is_empty
    contents.refuse_to_overwrite(cursor, path, job.study.is_demo and writes)
    facts, sources = job.facts, None
    if facts is None:
        from sojourn.inputs.sources import read_sources  # which takes seconds

        study = with_tables_as_files(job.study, job.workspace, cursor, flows_model)
        sources = read_sources(study, job.workspace, decode=not is_empty)
        facts = sources.facts

    taken = contents.taken_names(cursor)
    if selected is None:
        _resume(cursor, path, facts["study_id"])
    else:
        if writes:
            contents.refuse_to_mix(cursor, path, facts, selected)
        _begin(job, cursor, facts["study_id"], selected, needed)
        if sources:
            sources.install(cursor)
        for note in (Note("name_taken", name=name) for name in taken):
            row = [note.message_id, json.dumps(note.facts)]
            cursor.execute("insert into scratch.raw.reader_notes values (?, ?)", row)
    return {
        "study_id": facts["study_id"],
        "is_synthetic": facts["synthetic"] == "true",
        "taken": taken,
    }


def _resume(cursor: duckdb.DuckDBPyConnection, path: Path, study_id: str) -> None:
    """The run that is retried did the rest, if it began and nothing has changed since."""
    with suppress(duckdb.CatalogException):
        query = """
            select value from scratch.raw.run_facts
            where key = 'study_id' and not exists (from scratch.main.keys)
        """
        if cursor.execute(query).fetchall() == [(study_id,)]:
            return
    raise InputError(
        path,
        "the run to retry never began, or its inputs or its work file have changed since",
        "Give that run's command again",
    )


def _begin(
    job: Job,
    cursor: duckdb.DuckDBPyConnection,
    study_id: str,
    selected: list[str],
    needed: list[str],
) -> None:
    query = "create table if not exists scratch.main.built (model text, study_id text, key text)"
    cursor.execute(query)
    query = "update scratch.main.built set study_id = ? where list_contains(?::text[], model)"
    cursor.execute(query, [study_id, job.kept])
    query = "select model from scratch.main.built where study_id = ?"
    fresh = {model for (model,) in cursor.execute(query, [study_id]).fetchall()}
    fresh |= {name for name, built in contents.own_tables(cursor).items() if built == study_id}
    if stale := sorted(set(needed) - fresh):
        raise InputError(
            job.workspace.database,
            f"this run reads {stale[0]}, which this study has not built",
            "Give the same vars and inputs as before, or add its parents (--select +MODEL)",
        )
    # A model that is about to be built is forgotten first, in case the run is then killed.
    query = "delete from scratch.main.built where study_id != ? or list_contains(?, model)"
    cursor.execute(query, [study_id, selected])
    cursor.execute("create table scratch.main.keys (model text, key text)")
    keys = [list(job.keys), list(job.keys.values())]
    cursor.execute("insert into scratch.main.keys select unnest(?), unnest(?)", keys)
