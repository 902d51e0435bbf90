"""What the macros ask of the plugin. Chiefly: refuse a run that would do harm, or load it."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from sojourn.errors import InputError, Note, listed
from sojourn.results import contents
from sojourn.results.databases import identifier, literal
from sojourn.run.tables import with_tables_as_files
from sojourn.study.settings import Study
from sojourn.study.workspace import Workspace

_OWN_SCHEMA = "give Sojourn a schema of its own, with `models: {sojourn: {+schema: sojourn}}`"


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
    marts: dict[str, list[str]],
    home: list[str],
    flows_model: str | None,
) -> dict[str, object]:
    """Checks a run and loads its sources. Returns what the marts need to know.

    The run builds the models in `selected`, and reads those in `needed` without building them. With
    no selection it is a retry. `marts` has the database, schema and name of each result table.
    `home` is the schema of a host project's own models.
    """
    path, name, is_hosted = job.workspace.database, _qualified(schema), not job.results
    if moved := [n for n in contents.RESULT_TABLES if n in marts and marts[n] != [*schema, n]]:
        raise InputError(
            "dbt_project.yml",
            f"the result table {moved[0]} has an alias, or is apart from run_info",
            f"They must be together, under their own names. Instead, {_OWN_SCHEMA}",
        )
    cursor.execute(f"create schema if not exists {name}; use {name}")
    if selected == []:  # `dbt test`, which leaves the input files unread
        if not is_hosted:
            contents.refuse_if_mixed(cursor, path)
        return {}
    if selected:  # until this run has begun, there is none to retry
        cursor.execute("drop table if exists scratch.main.keys")
    builds_results = selected is None or not set(selected).isdisjoint(contents.RESULT_TABLES)
    writes = builds_results and not is_empty
    elsewhere = _OWN_SCHEMA if is_hosted else "set a different database"
    contents.refuse_to_overwrite(cursor, path, job.study.is_demo and writes, elsewhere)
    facts, sources = job.facts, None
    if facts is None:
        from sojourn.inputs.sources import read_sources  # which takes seconds

        with cursor.cursor() as reader:
            reader.execute(f"use {name}")
            if is_hosted:
                with suppress(duckdb.CatalogException):  # the host may have no schema yet
                    reader.execute(f"set search_path = {literal(f'{_qualified(home)},{name}')}")
            study = with_tables_as_files(job.study, job.workspace, reader, flows_model)
        sources = read_sources(study, job.workspace, decode=not is_empty)
        facts = sources.facts

    taken = contents.taken_names(cursor)
    # Those that the project no longer builds go when run_info is rebuilt.
    retired = sorted(
        contents.own_tables(cursor).keys() - {mart[2].lower() for mart in marts.values()}
    )
    if selected is None:
        _resume(cursor, path, facts["study_id"])
    else:
        # A host project may build only the marts that it needs. `warnings` then names the stale
        # ones.
        if writes and not is_hosted:
            replaced = selected + retired if "run_info" in selected else selected
            contents.refuse_to_mix(cursor, path, facts, replaced)
        _begin(job, cursor, facts["study_id"], selected, needed)
        if sources:
            _drop_other_kinds(cursor, tables=list(sources.tables), views=list(sources.views))
            sources.install(cursor)
        for note in (Note("name_taken", name=name) for name in taken):
            row = [note.message_id, json.dumps(note.facts)]
            cursor.execute("insert into scratch.raw.reader_notes values (?, ?)", row)
    return {
        "study_id": facts["study_id"],
        "is_synthetic": facts["synthetic"] == "true",
        "taken": taken,
        "retired": retired,
    }


def _qualified(names: list[str]) -> str:
    return ".".join(map(identifier, names))


def _drop_other_kinds(
    cursor: duckdb.DuckDBPyConnection, tables: list[str], views: list[str]
) -> None:
    """Drops a source that changes between view and table, as `create or replace` would fail."""
    query = """
        select if(table_type = 'VIEW', 'view', 'table') as kind, table_name
        from information_schema.tables
        where table_catalog = 'scratch' and table_schema = 'raw'
            and list_contains(if(kind = 'view', ?, ?), table_name)
    """
    for kind, name in cursor.execute(query, [tables, views]).fetchall():
        cursor.execute(f"drop {kind} scratch.raw.{name}")


def _resume(cursor: duckdb.DuckDBPyConnection, path: Path, study_id: str) -> None:
    """Lets a retry go on, if the run that it retries began and nothing has changed since."""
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


def _studies(cursor: duckdb.DuckDBPyConnection, schema: list[str]) -> dict[str, str | None]:
    """The study that built each existing model. This moves the cursor to `schema`."""
    built: dict[str, str | None] = {}
    with suppress(duckdb.CatalogException):
        built |= cursor.execute("select model, study_id from scratch.main.built").fetchall()
    cursor.execute(f"use {_qualified(schema)}")
    return built | contents.own_tables(cursor)


def obstacle(
    job: Job, cursor: duckdb.DuckDBPyConnection, schema: list[str], reads: list[str]
) -> dict[str, object]:
    """Why a data test that `reads` these models could show nothing, if that is so."""
    if job.facts is not None:  # `sojourn run` builds a draft, of one study
        return {}
    studies = _studies(cursor, schema)
    if taken := sorted(set(reads) & set(contents.taken_names(cursor))):
        return {"reason": f"{taken[0]} is a table of your own"}
    if len({studies.get(name) for name in reads}) > 1:
        return {"reason": f"no one study has built all of {listed(sorted(set(reads)))}"}
    return {}


def warnings(
    job: Job, cursor: duckdb.DuckDBPyConnection, schema: list[str], table: str
) -> dict[str, object]:
    """Those in `table`, and one for result tables that the run left behind."""
    if job.facts is not None:  # `sojourn run` shows them itself
        return {}
    from sojourn.results.headline import folded_warnings

    latest = _studies(cursor, schema).get("int_problems")
    lines = folded_warnings(cursor, table)
    stale = [name for name, study in contents.own_tables(cursor).items() if study != latest]
    if latest and stale:
        lines.append(
            f"These result tables are still of earlier inputs or settings: {listed(stale, most=40)}"
            ". Do not use them until `dbt build --select package:sojourn` has rebuilt them."
        )
    return {"lines": lines}


QUESTIONS: dict[str, Callable[..., dict[str, object]]] = {
    question.__name__: question for question in (prepare, obstacle, warnings)
}
