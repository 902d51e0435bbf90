"""A result table as a Stata file."""

import warnings
from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from sojourn.results.databases import identifier

LONGEST_NAME, LONGEST_LABEL = 32, 80
_SHORTER = {"standard_error": "se", "probability": "prob", "_in_target": ""}


def write_dta(results: DuckDBPyConnection, table: str, estimated: str, path: Path) -> None:
    """Stata has no booleans, and its names are short. A shortened name is kept as the label."""
    rows = results.sql(f"from {identifier(table)}")
    query = """
        select column_name, coalesce(comment, '') from duckdb_columns()
        where table_name = ? and schema_name = current_schema() and database_name != 'temp'
    """
    comments, columns, labels = dict(results.execute(query, [table]).fetchall()), [], {}
    for name, kind in zip(rows.columns, rows.types, strict=True):
        own, short = identifier(name), _shortened(name)
        is_number = kind.id.endswith(("int", "integer", "double", "float", "decimal", "boolean"))
        value = f"{own}::double" if is_number else f"coalesce({own}::varchar, '')"
        columns.append(f"{value} as {identifier(short)}")
        labels[short] = " ".join((comments[name] if short == name else name).split())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.InvalidColumnName)  # pandas mends such names
        rows.select(", ".join(columns)).df().to_stata(
            path,
            write_index=False,
            version=118,
            data_label=estimated[:LONGEST_LABEL],
            variable_labels={name: label[:LONGEST_LABEL] for name, label in labels.items()},
        )


def _shortened(name: str) -> str:
    for long, short in _SHORTER.items():
        name = name.replace(long, short) if len(name) > LONGEST_NAME else name
    return name
