"""The dbt-duckdb plugin: attaches the databases, and loads the sources when a run asks for them.

It reads dbt's raw vars because `var()` would render braces in a path as Jinja.
"""

import atexit
import json
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import duckdb
import yaml
from dbt.adapters.duckdb.connections import DuckDBConnectionManager
from dbt.adapters.duckdb.plugins import BasePlugin
from dbt.flags import get_flags
from dbt_common.exceptions import DbtRuntimeError
from dbt_common.invocation import get_invocation_id

from sojourn.errors import InputError, Note
from sojourn.results import contents
from sojourn.results.databases import attach, identifier, literal
from sojourn.run.tables import with_tables_as_files
from sojourn.study import parse_study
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


_handed_over: list[Job] = []
_open = ExitStack()
atexit.register(_open.close)


@contextmanager
def running(job: Job) -> Iterator[None]:
    """Make dbt, invoked in this process, work on `job` and not on its vars."""
    _handed_over.append(job)
    try:
        yield
    finally:
        _handed_over.pop()
        release()


def release() -> None:
    """Close the files that dbt, invoked in this process, still holds."""
    _open.close()
    DuckDBConnectionManager.close_all_connections()


def _job_from_vars(host_database: str) -> Job:
    flags: Any = get_flags()
    folder = Path(flags.PROJECT_DIR).resolve()
    project = yaml.safe_load((folder / "dbt_project.yml").read_bytes())
    is_hosted = project["name"] != "sojourn"
    values: dict[str, Any] = {}
    for given in (dict(project.get("vars") or {}), dict(flags.VARS or {})):
        scoped = given.pop("sojourn", None) or {}
        values |= scoped if is_hosted else given | scoped
    if is_hosted and "database" in values:
        raise InputError("dbt vars", "results go to this project's database", "Remove database")
    study = parse_study(values, folder if is_hosted else Path.cwd(), "dbt vars", True, folder)
    if is_hosted:
        study = replace(study, database=str(Path(host_database).absolute()))
    workspace = Workspace.of(study)
    _open.enter_context(workspace.locked())
    return Job(study, workspace, None if is_hosted else workspace.database)


class Plugin(BasePlugin):
    def configure_connection(self, conn: duckdb.DuckDBPyConnection) -> None:
        self.connection = conn
        self.invocation: str | None = None
        self.fault: str | None = None
        with suppress(duckdb.CatalogException):  # left by an earlier invocation in this process
            conn.create_function("sojourn_prepare", self._answer, side_effects=True)

    def configure_cursor(self, cursor: duckdb.DuckDBPyConnection) -> None:
        # dbt keeps its connection between invocations in one process, though the vars may change.
        if self.invocation != get_invocation_id():
            self.invocation, self.fault = get_invocation_id(), None
            try:
                self._attach()
            except InputError as error:
                _open.close()
                self.fault = str(error)
        if self.fault:
            raise DbtRuntimeError(self.fault)
        if self.job.results:
            cursor.execute("use sojourn")

    def _attach(self) -> None:
        _open.close()
        query = "select path from duckdb_databases() where database_name = current_database()"
        ((path,),) = self.connection.execute(query).fetchall()
        self.job = job = _handed_over[-1] if _handed_over else _job_from_vars(path or "memory")
        self.is_empty = bool(getattr(get_flags(), "EMPTY", False))
        # A host project's own limits stand, unless the study sets some.
        if job.results or {"threads", "memory_limit"} & job.study.given:
            self.connection.execute(f"set threads = {job.study.duckdb_threads}")
            self.connection.execute(f"set memory_limit = {literal(job.study.memory_limit)}")
            with suppress(duckdb.NotImplementedException):  # it cannot move once it has been used
                self.connection.execute(f"set temp_directory = {literal(job.workspace.spill)}")
        files = {"sojourn": job.results} if job.results else {}
        for name, path in (files | {"scratch": job.workspace.scratch}).items():
            if self.is_empty:  # `--empty` builds in memory, and leaves the files alone
                self.connection.execute(f"attach ':memory:' as {name}")
            else:
                attach(self.connection, path, name)
            _open.callback(self._detach, name)

    def _detach(self, name: str) -> None:
        """This folds the write-ahead log into the file, which can then be passed on alone."""
        with suppress(duckdb.ConnectionException):  # closed already, to the same effect
            self.connection.execute(f"detach {name}")

    def _answer(self, request: str) -> str:
        """The SQL function that macros/prepare.sql calls. Both the request and answer are JSON."""
        try:
            with self.connection.cursor() as cursor:
                return json.dumps(self._prepare(cursor, **json.loads(request)))
        except InputError as error:
            return json.dumps({"fault": str(error)})

    def _prepare(
        self,
        cursor: duckdb.DuckDBPyConnection,
        schema: list[str],
        selected: list[str],
        needed: list[str],
        flows_model: str | None,
    ) -> dict[str, object]:
        """Of Sojourn's models, the run builds `selected`, and reads `needed` as they stand.

        It returns what the result tables need to know.
        """
        job, path, name = self.job, self.job.workspace.database, ".".join(map(identifier, schema))
        cursor.execute(f"create schema if not exists {name}; use {name}")
        if not selected:  # `dbt test`, which leaves the input files unread
            contents.refuse_if_mixed(cursor, path)
            return {}
        writes = not self.is_empty and not set(selected).isdisjoint(contents.RESULT_TABLES)
        contents.refuse_to_overwrite(cursor, path, job.study.is_demo and writes)
        facts, sources = job.facts, None
        if facts is None:
            from sojourn.inputs.sources import read_sources  # which takes seconds

            study = with_tables_as_files(job.study, job.workspace, cursor, flows_model)
            sources = read_sources(study, job.workspace, decode=not self.is_empty)
            facts = sources.facts
        if writes:
            contents.refuse_to_mix(cursor, path, facts, selected)

        study_id = facts["study_id"]
        cursor.execute("""
            create table if not exists scratch.main.built (model text, study_id text, key text);
            create or replace table scratch.main.keys (model text, key text)
        """)
        keys = [list(job.keys), list(job.keys.values())]
        cursor.execute("insert into scratch.main.keys select unnest(?), unnest(?)", keys)
        query = "update scratch.main.built set study_id = ? where list_contains(?::text[], model)"
        cursor.execute(query, [study_id, job.kept])
        query = "select model from scratch.main.built where study_id = ?"
        fresh = {model for (model,) in cursor.execute(query, [study_id]).fetchall()}
        fresh |= {name for name, built in contents.own_tables(cursor).items() if built == study_id}
        if stale := sorted(set(needed) - fresh):
            raise InputError(
                path,
                f"this run reads {stale[0]}, which this study has not built",
                "Give the same vars and inputs as before, or add its parents (--select +MODEL)",
            )
        # A model that is about to be built is forgotten first, in case the run is then killed.
        query = "delete from scratch.main.built where study_id != ? or list_contains(?, model)"
        cursor.execute(query, [study_id, selected])
        if sources:
            sources.install(cursor)
        for name in (taken := contents.taken_names(cursor)):
            note = Note("name_taken", name=name)
            row = [note.message_id, json.dumps(note.facts)]
            cursor.execute("insert into scratch.raw.reader_notes values (?, ?)", row)
        return {"study_id": study_id, "is_synthetic": facts["synthetic"] == "true", "taken": taken}
