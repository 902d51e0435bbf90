"""`flows` that are a table of the results database. They are saved as a file, and read so."""

import re
from contextlib import nullcontext
from dataclasses import replace

import duckdb

from sojourn.errors import InputError
from sojourn.results.databases import identifier, literal, open_results
from sojourn.study.parsers import FileEntry
from sojourn.study.settings import Study
from sojourn.study.workspace import Workspace


def with_tables_as_files(
    study: Study,
    workspace: Workspace,
    connection: duckdb.DuckDBPyConnection | None,
    model: str,
) -> Study:
    """`model` is the relation of the model that `ref` names, which only dbt knows."""

    def as_file(entry: FileEntry) -> FileEntry:
        if not (name := entry.table or entry.ref):
            return entry
        if entry.ref and not (model and len(study.flows) == 1):
            raise InputError(
                study.name,
                f"flows is the model {name}",
                "Give it as the only flows, in the vars of a plain `dbt build`; or name its table",
            )
        relation = model if entry.ref else ".".join(map(identifier, name.split(".")))
        path = workspace.run_folder / re.sub(r"[^\w.]", "_", name)
        with (
            nullcontext(connection) if connection else open_results(workspace.database) as database
        ):
            try:
                query = f"from {relation} order by all"
                database.execute(f"copy ({query}) to {literal(path)} (format parquet)")
            except (duckdb.CatalogException, duckdb.BinderException):
                raise InputError(
                    workspace.database,
                    f"it has no table {name}",
                    "Correct flows; for a model that dbt is yet to build, give {ref: model}",
                ) from None
        return FileEntry(str(path), entry.year)

    return replace(study, flows=tuple(map(as_file, study.flows)))
