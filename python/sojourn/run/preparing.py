"""What the macros ask of the plugin. Chiefly: refuse a run that would do harm, or load it."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from duckdb import CatalogException, DuckDBPyConnection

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


@dataclass
class Run:
    """One invocation of dbt, as its start hook describes it. `ask_plugin` calls its methods."""

    job: Job
    is_empty: bool
    schema: list[str]  # the database and schema of the results
    home: list[str]  # those of a host project's own models
    marts: dict[str, list[str]]  # the database, schema and name of each result table
    parents: dict[str, list[str]]  # the models that each model reads
    flows_model: str | None
    planned: list[str] | None = None  # the models that it may build, once it has begun
    has_built_results: bool = False

    def begin(self, cursor: DuckDBPyConnection, selected: list[str] | None) -> None:
        """Checks a run of the `selected` models and loads its sources. It is safe to repeat.

        With None it is a retry, which may go on with what the last run planned.
        """
        job, schema = self.job, _qualified(self.schema)
        path, is_hosted = job.workspace.database, not job.results
        for name in contents.RESULT_TABLES:
            if name in self.marts and self.marts[name] != [*self.schema, name]:
                raise InputError(
                    "dbt_project.yml",
                    f"the result table {name} has an alias, or is apart from run_info",
                    f"They must be together, under their own names. Instead, {_OWN_SCHEMA}",
                )
        cursor.execute(f"create schema if not exists {schema}; use {schema}")
        if selected == []:  # `dbt test`, which leaves the input files unread
            if not is_hosted:
                contents.refuse_if_mixed(cursor, path)
            return
        builds_results = selected is None or not set(selected).isdisjoint(contents.RESULT_TABLES)
        writes = builds_results and not self.is_empty
        elsewhere = _OWN_SCHEMA if is_hosted else "set a different database"
        contents.refuse_to_overwrite(cursor, path, job.study.is_demo and writes, elsewhere)
        facts, sources = job.facts, None
        if facts is None:
            from sojourn.inputs.sources import read_sources  # which takes seconds

            with cursor.cursor() as reader:
                reader.execute(f"use {schema}")
                if is_hosted:
                    search_path = literal(f"{_qualified(self.home)},{schema}")
                    with suppress(CatalogException):  # the host may have no schema yet
                        reader.execute(f"set search_path = {search_path}")
                study = with_tables_as_files(job.study, job.workspace, reader, self.flows_model)
            sources = read_sources(study, job.workspace, decode=not self.is_empty)
            facts = sources.facts

        study_id, taken = facts["study_id"], contents.taken_names(cursor)
        # Tables that the project no longer builds. They are dropped when run_info is rebuilt.
        current = {name.lower() for *_, name in self.marts.values()}
        retired = sorted(contents.own_tables(cursor).keys() - current)
        self.for_marts: dict[str, object] = {"facts": facts, "taken": taken, "retired": retired}
        self.for_marts["is_draft"] = job.facts is not None
        self.fresh = {name for name, built in self._studies(cursor).items() if built == study_id}
        self.fresh.update(job.kept)
        if selected is None:
            self.planned = _last_plan(cursor, study_id)
            return
        # A host project may build only the marts that it needs. `warnings` names the stale ones.
        if writes and not is_hosted:
            replaced = selected + retired if "run_info" in selected else selected
            contents.refuse_to_mix(cursor, path, facts, replaced)
        self._refuse_stale_parents(selected)
        _plan(job, cursor, study_id, selected)
        if sources:
            _drop_other_kinds(cursor, tables=list(sources.tables), views=list(sources.views))
            sources.install(cursor)
        for name in taken:
            note, query = Note("name_taken", name=name), "insert into scratch.raw.reader_notes"
            cursor.execute(f"{query} values (?, ?)", [note.message_id, json.dumps(note.facts)])
        self.planned = selected

    def admit(self, cursor: DuckDBPyConnection, model: str) -> dict[str, object]:
        """Each model asks this first, as `dbt retry` does not tell the hook what it will build."""
        if self.planned is None:
            self.begin(cursor, None)
        if model not in (self.planned or ()):
            raise InputError(
                self.job.workspace.database,
                "the run to retry never began, or its inputs or its work file have changed since",
                "Give that run's command again",
            )
        self._refuse_stale_parents([model])
        self.fresh.add(model)  # should it fail, dbt skips the models that read it
        self.has_built_results |= model in self.marts
        return self.for_marts if model in self.marts else {}

    def obstacle(self, cursor: DuckDBPyConnection, reads: list[str]) -> str | None:
        """Why a data test that `reads` these models could show nothing, if that is so."""
        if self.job.facts is not None:  # `sojourn run` builds a draft, of one study
            return None
        studies = self._studies(cursor)
        if taken := [n for n in reads if n not in studies and n in contents.taken_names(cursor)]:
            return f"{taken[0]} is a table of your own"
        is_mixed = len({studies.get(name) for name in reads}) > 1
        return f"no one study has built all of {listed(sorted(set(reads)))}" if is_mixed else None

    def warnings(self, cursor: DuckDBPyConnection, table: str) -> list[str]:
        """Those in `table`, and one for result tables that the run left behind."""
        if self.job.facts is not None:  # `sojourn run` shows them itself
            return []
        from sojourn.results.headline import folded_warnings

        latest = self._studies(cursor).get("int_problems")
        lines = folded_warnings(cursor, table)
        stale = [name for name, study in contents.own_tables(cursor).items() if study != latest]
        if latest and stale:
            lines.append(
                f"These result tables are still of earlier inputs or settings: {listed(stale, 40)}"
                ". Do not use them until `dbt build --select package:sojourn` has rebuilt them."
            )
        return lines

    def _studies(self, cursor: DuckDBPyConnection) -> dict[str, str | None]:
        """The study that built each existing model. This moves the cursor to the results."""
        found: dict[str, str | None] = {}
        with suppress(CatalogException):
            found |= cursor.execute("select model, study_id from scratch.main.built").fetchall()
        return found | contents.own_tables(cursor.execute(f"use {_qualified(self.schema)}"))

    def _refuse_stale_parents(self, models: list[str]) -> None:
        needed = {parent for model in models for parent in self.parents[model]}
        if stale := sorted(needed - set(models) - self.fresh):
            raise InputError(
                self.job.workspace.database,
                f"this run reads {stale[0]}, which this study has not built",
                "Give the same vars and inputs as before, or add its parents (--select +MODEL)",
            )


def _qualified(names: list[str]) -> str:
    return ".".join(map(identifier, names))


def _drop_other_kinds(cursor: DuckDBPyConnection, tables: list[str], views: list[str]) -> None:
    """Drops a source that changes between view and table, as `create or replace` would fail."""
    query = """
        select if(table_type = 'VIEW', 'view', 'table') as kind, table_name
        from information_schema.tables
        where table_catalog = 'scratch' and table_schema = 'raw'
            and list_contains(if(kind = 'view', ?, ?), table_name)
    """
    for kind, name in cursor.execute(query, [tables, views]).fetchall():
        cursor.execute(f"drop {kind} scratch.raw.{name}")


def _plan(job: Job, cursor: DuckDBPyConnection, study_id: str, selected: list[str]) -> None:
    """Forgets other studies' models. A model copies its row of `planned` when it has been built."""
    # A selected model loses its key now, in case the run is killed just after replacing its table.
    query = """
        create table if not exists scratch.main.built (model text, study_id text, key text);
        create or replace table scratch.main.built as
        select distinct model, $1 as study_id, if(model in $2::text[], null, key) as key
        from scratch.main.built where study_id = $1 or model in $3::text[]
    """
    cursor.execute(query, [study_id, selected, job.kept])
    keys = dict.fromkeys(selected) | job.keys
    query = """
        create or replace table scratch.main.planned as
        select unnest(?::text[]) as model, ? as study_id, unnest(?::text[]) as key
    """
    cursor.execute(query, [list(keys), study_id, list(keys.values())])


def _last_plan(cursor: DuckDBPyConnection, study_id: str) -> list[str]:
    """Nothing, unless the last run loaded this study and was plain dbt's, which has no keys."""
    query = """
        select model from scratch.main.planned
        where study_id = ? and study_id in (select value from scratch.raw.run_facts)
        qualify count(key) over () = 0
    """
    with suppress(CatalogException):
        return [model for (model,) in cursor.execute(query, [study_id]).fetchall()]
    return []
