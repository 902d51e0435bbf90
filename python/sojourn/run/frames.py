"""A results file as pandas frames, for scripts and notebooks."""

import html
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from sojourn.errors import InputError, refuse_backslash, suggest
from sojourn.report.headline import folded_warnings, headline
from sojourn.results.contents import read_info
from sojourn.results.databases import identifier, open_results
from sojourn.results.stored import present

COPIED_BYTES = 2**28


class Results:
    """The results as they were when opened. No lock is held, so the file can be built again.

    That takes a private copy. A file too large to copy is read in place, until it is replaced.
    """

    def __init__(self, path: str | PathLike[str]) -> None:
        self.path = self._file = Path(path).expanduser().absolute()
        refuse_backslash(self.path)
        with open_results(self.path) as connection:
            self.info = read_info(connection, self.path)
            self.warnings = folded_warnings(connection)
            has_log = self.path.with_name(self.path.name + ".wal").exists()
            if self.path.stat().st_size <= COPIED_BYTES and not has_log:
                with suppress(OSError):  # there may be no room for it
                    self._file = self._private_copy()

    def _private_copy(self) -> Path:
        folder = tempfile.mkdtemp(prefix="sojourn-")
        remove = weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        try:
            return Path(shutil.copy(self.path, folder))
        except OSError:
            remove()
            raise

    @contextmanager
    def _connection(self) -> Iterator[DuckDBPyConnection]:
        with open_results(self._file) as connection:
            if read_info(connection, self.path) != self.info:
                fix = "Open it again, and give each study a database of its own"
                raise InputError(self.path, "another study has replaced these results", fix)
            yield connection

    def sql(self, query: str, parameters: object = None) -> pd.DataFrame:
        with self._connection() as connection:
            return connection.execute(query, parameters).df()

    @property
    def tables(self) -> list[str]:
        return list(self.sql("show tables").name)

    def table(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise InputError(self.path, f"it has no table '{name}'", suggest(name, self.tables))
        return self.sql(f"from {identifier(name)}")

    def report(self, out: str | PathLike[str], target: str | None = None) -> Path:
        """Write the report, and return its path."""
        from sojourn.report.page import write_report

        with self._connection():
            write_report(self._file, Path(out), target=target)
        return Path(out)

    def __repr__(self) -> str:
        with self._connection() as connection:
            return headline(connection, present(connection, self.path))

    def _repr_html_(self) -> str:
        tables = html.escape(", ".join(self.tables))
        return (
            f"<pre>{html.escape(repr(self))}</pre>"
            f"<p><code>.table(name)</code> and <code>.sql(query)</code> read: {tables}.</p>"
        )
