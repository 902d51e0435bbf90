"""The dbt-duckdb plugin: attaches the databases, and loads the sources when a run asks for them.

It reads the vars from dbt's flags, because dbt looks into the databases before any macro runs, and
because `var()` would render braces in a path as Jinja.
"""

import atexit
import json
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from threading import Lock
from typing import Any

import duckdb
import yaml
from dbt.adapters.duckdb.connections import DuckDBConnectionManager
from dbt.adapters.duckdb.plugins import BasePlugin
from dbt.flags import get_flags
from dbt_common.exceptions import DbtRuntimeError
from dbt_common.invocation import get_invocation_id

from sojourn import __version__
from sojourn.errors import InputError
from sojourn.results.databases import DatabaseBusy, attach, literal
from sojourn.results.publishing import erase_dropped_tables
from sojourn.run.preparing import Job, Run
from sojourn.study import parse_study
from sojourn.study.libraries import threaded_libraries
from sojourn.study.workspace import Workspace

_handed_over: list[Job] = []
_preparing = Lock()
_open = ExitStack()
atexit.register(_open.close)


@contextmanager
def running(job: Job) -> Iterator[None]:
    """Make dbt, invoked in this process, work on `job` and not on its vars."""
    _handed_over.append(job)
    try:
        yield
    finally:
        try:
            release()
        finally:
            _handed_over.pop()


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


def _discard_if_unusable(scratch: Path) -> None:
    """Deletes a work file that is damaged, or that another release wrote."""
    if not scratch.exists():
        return
    query = "select value from scratch.raw.run_facts where key = 'version'"
    try:
        with duckdb.connect() as connection:
            attach(connection, scratch, "scratch", read_only=True)
            if connection.execute(query).fetchall() == [(__version__,)]:
                return
    except (DatabaseBusy, duckdb.CatalogException):  # after `dbt seed` it has no run_facts
        return
    except (InputError, duckdb.Error):
        pass
    scratch.unlink()
    scratch.with_name(scratch.name + ".wal").unlink(missing_ok=True)


class Plugin(BasePlugin):
    def initialize(self, plugin_config: dict[str, Any]) -> None:
        threaded_libraries()

    def configure_connection(self, conn: duckdb.DuckDBPyConnection) -> None:
        self.connection = conn
        self.invocation: str | None = None
        self.fault: str | None = None
        with suppress(duckdb.CatalogException):  # left by an earlier invocation in this process
            conn.create_function("sojourn_ask", self._answer, side_effects=True)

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
        flags: Any = get_flags()
        self.is_empty = bool(getattr(flags, "EMPTY", False))
        # A host project's own limits stand, unless the study sets some.
        if job.results or {"threads", "memory_limit"} & job.study.given:
            self.connection.execute(f"set threads = {job.study.duckdb_threads}")
            self.connection.execute(f"set memory_limit = {literal(job.study.memory_limit)}")
            # Or DuckDB would hold on to what it has freed while a Python model needs it.
            self.connection.execute("set allocator_background_threads = true")
            with suppress(duckdb.NotImplementedException):  # it cannot move once it has been used
                self.connection.execute(f"set temp_directory = {literal(job.workspace.spill)}")
        if not (_handed_over or self.is_empty) and flags.WHICH in ("run", "build", "seed"):
            _discard_if_unusable(job.workspace.scratch)
        self.run: Run | None = None
        if job.results and job.results.exists() and not (_handed_over or self.is_empty):
            _open.callback(self._erase_earlier_results, job.results)  # once it has been detached
        files = {"sojourn": job.results} if job.results else {}
        for name, path in (files | {"scratch": job.workspace.scratch}).items():
            if self.is_empty:  # `--empty` builds in memory, and leaves the files alone
                self.connection.execute(f"attach ':memory:' as {name}")
            else:
                attach(self.connection, path, name, is_logged=not _handed_over)
            _open.callback(self._detach, name)

    def _detach(self, name: str) -> None:
        """This folds the write-ahead log into the file, which can then be passed on alone."""
        with suppress(duckdb.ConnectionException):  # closed already, to the same effect
            if _handed_over:  # a failure of detach's own is silent. Plain dbt has its hook
                self.connection.execute(f"checkpoint {name}")
            self.connection.execute(f"detach {name}")

    def _erase_earlier_results(self, database: Path) -> None:
        """dbt has finished by now, so a failure can only be told."""
        try:
            if self.run and self.run.has_built_results:
                erase_dropped_tables(database)
        except (InputError, OSError) as error:
            until = "Until a later run succeeds, earlier results can be read in the file's bytes."
            print(f"Warning: {error} {until}", file=sys.stderr)

    def _answer(self, request: str) -> str:
        """The SQL function that macros/prepare.sql calls. Both the request and answer are JSON."""
        asked = json.loads(request)
        question = asked.pop("question")
        if question == "describe":
            self.run = Run(self.job, self.is_empty, **asked)
            return "{}"
        try:
            with _preparing, self.connection.cursor() as cursor:
                return json.dumps({"answer": getattr(self.run, question)(cursor, **asked)})
        except InputError as error:
            return json.dumps({"fault": str(error)})
