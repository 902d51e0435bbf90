"""Moving a finished draft into the results file, and keeping all else that is in it.

DuckDB leaves the bytes of a dropped table in its file. So the file is never changed, but written
anew from what it should hold, and the new one then takes its name.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from sojourn.errors import InputError, needing_space
from sojourn.results.contents import own_tables, refuse_to_overwrite
from sojourn.results.databases import DatabaseBusy, attach, identifier
from sojourn.study.workspace import Workspace

# What the draft's models, a user's own among them, built before.
_REPLACED = """
    select if(old.table_type = 'VIEW', 'view', 'table'), table_schema, table_name
    from information_schema.tables as old
    inner join information_schema.tables as new using (table_schema, table_name)
    where old.table_catalog = 'earlier' and new.table_catalog = 'draft'
"""


def check_destination(database: Path, is_demo: bool) -> None:
    """Checks before a long run that its results could be published.

    A busy file is no error yet, since it may be free by then.
    """
    if database.exists():
        with duckdb.connect() as connection:
            try:
                attach(connection, database, "sojourn", read_only=True)
            except DatabaseBusy:
                return
            refuse_to_overwrite(connection.execute("use sojourn"), database, is_demo)


def publish(draft: Path, workspace: Workspace, is_demo: bool) -> None:
    """All of the draft's tables, or none."""
    database, earlier = workspace.database, workspace.run_folder / "earlier.duckdb"
    if not database.exists():
        # The log of a database that was deleted must not be replayed into this one.
        database.with_name(database.name + ".wal").unlink(missing_ok=True)
        move_whole(draft, database)
        return
    with duckdb.connect() as connection:  # this refuses a busy file, and folds in any log
        attach(connection, database, "sojourn")
        refuse_to_overwrite(
            connection.execute("checkpoint sojourn; use sojourn"), database, is_demo
        )
    try:
        with needing_space(earlier.parent, "Free some space"):
            shutil.copyfile(database, earlier)  # the old results are dropped from this copy
        with _written_anew(database) as connection:
            attach(connection, draft, "draft")
            attach(connection, earlier, "earlier", is_logged=False)
            own = [("table", "main", n) for n in own_tables(connection.execute("use earlier"))]
            for kind, *name in dict.fromkeys(own + connection.execute(_REPLACED).fetchall()):
                connection.execute(f"drop {kind} earlier.{'.'.join(map(identifier, name))}")
            connection.execute("copy from database draft to fresh")
            connection.execute("copy from database earlier to fresh")
    finally:
        earlier.unlink(missing_ok=True)
    draft.unlink()


def erase_dropped_tables(database: Path) -> None:
    """For plain dbt, which replaces tables in the results file itself."""
    with _written_anew(database) as connection:
        connection.execute("copy from database sojourn to fresh")


@contextmanager
def _written_anew(database: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """Holds the file as `sojourn` while `fresh` is filled, and then puts that in its place."""
    query = "select tags['storage_version'] from duckdb_databases() where database_name = 'sojourn'"
    with _by_another_name(database) as partial, duckdb.connect() as connection:
        attach(connection, database, "sojourn")
        try:
            ((version,),) = connection.execute("checkpoint sojourn").execute(query).fetchall()
            attach(connection, partial, "fresh", is_logged=False, version=version.rstrip("+"))
            with suppress(OSError):  # the same people may read it as before
                shutil.copystat(database, partial)
                shutil.chown(partial, group=database.stat().st_gid)
            yield connection
            connection.execute("checkpoint fresh")
        except duckdb.Error as error:
            raise InputError(
                database,
                f"cannot be written anew ({str(error).splitlines()[0]})",
                "Mend that, such as a full disk, or a table whose foreign key refers to itself",
            ) from None


@contextmanager
def _by_another_name(path: Path) -> Iterator[Path]:
    """So that `path` is never half written."""
    partial = path.with_name(f".{path.name}.partial")
    partial.unlink(missing_ok=True)  # left by a kill
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def move_whole(source: Path, destination: Path) -> None:
    """A move between disks is a copy, which may be cut short."""
    with _by_another_name(destination) as partial:
        shutil.move(source, partial)
