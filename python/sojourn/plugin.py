"""The dbt-duckdb plugin: it attaches the two databases, and loads the sources.

It reads the vars from dbt's flags, because dbt looks into the databases before any macro runs, and
because `var()` would render braces in a path as Jinja.
"""

import atexit
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import duckdb
import yaml
from dbt.adapters.duckdb.connections import DuckDBConnectionManager
from dbt.adapters.duckdb.plugins import BasePlugin
from dbt.flags import get_flags
from dbt_common.exceptions import DbtRuntimeError
from dbt_common.invocation import get_invocation_id

from sojourn.errors import InputError
from sojourn.results.contents import refuse_if_mixed, refuse_to_overwrite
from sojourn.results.databases import attach, identifier, literal
from sojourn.results.publishing import erase_dropped_tables
from sojourn.study import parse_study
from sojourn.study.libraries import threaded_libraries
from sojourn.study.settings import Study
from sojourn.study.workspace import Workspace

if TYPE_CHECKING:
    from sojourn.inputs.sources import Sources

_OWN_SCHEMA = "give Sojourn a schema of its own, with `models: {sojourn: {+schema: sojourn}}`"


class Job(NamedTuple):
    """What one invocation of dbt works on."""

    study: Study
    workspace: Workspace
    results: Path | None  # None in a host project, whose own database gets them
    sources: "Sources | None" = None  # `sojourn run` has read them already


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


def _job_from_vars(flags: Any, host_database: str) -> Job:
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
    def initialize(self, plugin_config: dict[str, Any]) -> None:
        threaded_libraries()

    def configure_connection(self, conn: duckdb.DuckDBPyConnection) -> None:
        self.connection = conn
        self.invocation: str | None = None
        self.fault: str | None = None

    def configure_cursor(self, cursor: duckdb.DuckDBPyConnection) -> None:
        # dbt keeps its connection between invocations in one process, though the vars may change.
        if self.invocation != get_invocation_id():
            self.invocation, self.fault = get_invocation_id(), None
            try:
                self._attach(get_flags())
            except InputError as error:
                _open.close()
                self.fault = str(error)
        if self.fault:
            raise DbtRuntimeError(self.fault)
        if self.job.results:
            cursor.execute("use sojourn")

    def _attach(self, flags: Any) -> None:
        _open.close()
        query = "select path from duckdb_databases() where database_name = current_database()"
        ((path,),) = self.connection.execute(query).fetchall()
        self.job = job = _handed_over[-1] if _handed_over else _job_from_vars(flags, path or "-")
        self.is_empty, self.has_loaded = bool(getattr(flags, "EMPTY", False)), False
        # A host project's own limits stand, unless the study sets some.
        if job.results or {"threads", "memory_limit"} & job.study.given:
            self.connection.execute(f"set threads = {job.study.duckdb_threads}")
            self.connection.execute(f"set memory_limit = {literal(job.study.memory_limit)}")
            # Or DuckDB would hold on to what it has freed while a Python model needs it.
            self.connection.execute("set allocator_background_threads = true")
            with suppress(duckdb.NotImplementedException):  # it cannot move once it has been used
                self.connection.execute(f"set temp_directory = {literal(job.workspace.spill)}")
        if job.results and job.results.exists() and not self.is_empty:
            _open.callback(self._erase_earlier_results, job.results)  # once it has been detached
        files = {"sojourn": job.results} if job.results else {}
        for name, path in (files | {"scratch": job.workspace.scratch}).items():
            if self.is_empty:  # `--empty` builds in memory, and leaves the files alone
                self.connection.execute(f"attach ':memory:' as {name}")
            else:
                attach(self.connection, path, name, is_logged=not job.sources)
            _open.callback(self._detach, name)
        if job.results and flags.WHICH == "test":
            with self.connection.cursor() as cursor:
                refuse_if_mixed(cursor.execute("use sojourn"), job.results)

    def _detach(self, name: str) -> None:
        """This folds the write-ahead log into the file, which can then be passed on alone."""
        with suppress(duckdb.ConnectionException):  # closed already, to the same effect
            self.connection.execute(f"detach {name}")

    def _erase_earlier_results(self, database: Path) -> None:
        """dbt has finished by now, so a failure can only be told."""
        try:
            if self.has_loaded:
                erase_dropped_tables(database)
        except (InputError, OSError) as error:
            until = "Until a later run succeeds, earlier results can be read in the file's bytes."
            print(f"Warning: {error} {until}", file=sys.stderr)

    def store(self, target_config: Any) -> None:
        """Loads the sources. This is the one method of a plugin that dbt-duckdb lets a macro call.

        Its relation is `run_info`, and its path is the relation of any model that `flows` names.
        """
        study, workspace, results, sources = self.job
        info = target_config.relation
        schema = ".".join(map(identifier, (info.database, info.schema)))
        try:
            with self.connection.cursor() as cursor:
                if not sources:
                    cursor.execute(f"create schema if not exists {schema}; use {schema}")
                    is_demo = study.is_demo and not self.is_empty
                    elsewhere = "set a different database" if results else _OWN_SCHEMA
                    refuse_to_overwrite(cursor, workspace.database, is_demo, elsewhere)
                    sources = self._read(cursor, target_config)
                sources.install(cursor)
        except InputError as error:
            raise DbtRuntimeError(str(error)) from None
        self.has_loaded = True

    def _read(self, cursor: duckdb.DuckDBPyConnection, target_config: Any) -> "Sources":
        from sojourn.inputs.sources import read_sources  # which takes seconds

        if not self.job.results:  # a table that `flows` names is sought among the host's own
            with suppress(duckdb.CatalogException):
                cursor.execute(f"use {identifier(target_config.location.format)}")
        model = target_config.location.path
        return read_sources(self.job.study, self.job.workspace, not self.is_empty, cursor, model)
