"""Opening DuckDB files, and text as SQL."""

import re
import sys
from pathlib import Path

import duckdb

from sojourn.errors import InputError

# DuckDB 2 would write a format that 1.x clients, and BI drivers built on them, refuse.
STORAGE_VERSION = "v1.0.0"
# macros/materializations.sql ends the comment of every result table with this.
SIGNATURE = "Written by Sojourn."


class DatabaseBusy(InputError):
    """Another program has the file open."""


def literal(value: object) -> str:
    return "'" + str(value).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def attach(
    connection: duckdb.DuckDBPyConnection,
    path: Path,
    name: str,
    read_only: bool = False,
    is_logged: bool = True,
    version: str = STORAGE_VERSION,
) -> None:
    """Without a log commits are quicker, but a kill loses all since the last checkpoint."""
    if read_only and not path.is_file():
        raise InputError(path, "no such file", "Name a database that `sojourn run` wrote")
    options = ["type duckdb", *["recovery_mode no_wal_writes"] * (not is_logged)]
    if read_only:
        options.append("read_only")
    elif not path.exists():
        options.append(f"storage_version {literal(version)}")
    try:
        connection.execute(f"attach {literal(path)} as {name} ({', '.join(options)})")
    except duckdb.Error as error:
        reason = str(error).splitlines()[0]
        if _is_busy(path, str(error)):
            raise DatabaseBusy(
                path,
                "another program has this database open",
                "Close its connection (a BI tool, notebook or DuckDB shell)",
            ) from None
        raise InputError(
            path,
            f"cannot be opened as a DuckDB database ({reason})",
            "Name a different database, or move this file away",
        ) from None


def _is_busy(path: Path, error: str) -> bool:
    """Goes by DuckDB's part of the message, since the system's part may be in any language."""
    words = r"Could not set lock on file|File is already open in|Unique file handle conflict"
    return bool(re.search(words, error.replace(str(path), ""))) or _is_held_on_windows(path)


def _is_held_on_windows(path: Path) -> bool:
    """DuckDB may fail to name the holder, as on a network drive. The error's number still tells."""
    if sys.platform == "win32":
        import _winapi

        try:
            unshared = _winapi.CreateFile(
                str(path), _winapi.GENERIC_READ, 0, 0, _winapi.OPEN_EXISTING, 0, 0
            )
        except OSError as error:
            return error.winerror in (32, 33)  # a sharing violation, or a lock violation
        _winapi.CloseHandle(unshared)
    return False


def open_results(path: Path) -> duckdb.DuckDBPyConnection:
    """A read-only connection to a results file."""
    connection = duckdb.connect()
    attach(connection, path, "sojourn", read_only=True)
    # A host project may build them in any schema, or in several, and so dates each `run_info`.
    # The last that it built is meant, unless `sojourn run` or a clone has written to `main`.
    query = """
        select schema_name from duckdb_tables()
        where table_name = 'run_info' and ends_with(comment, ?)
        order by
            schema_name = 'main' and contains(comment, 'Table run_info. ') desc,
            regexp_extract(comment, 'Table run_info, built [^.]+') desc,
            schema_name != 'main', schema_name
    """
    (schema,) = connection.execute(query, [SIGNATURE]).fetchone() or ["main"]
    connection.execute(f"use sojourn.{identifier(schema)}")
    return connection
