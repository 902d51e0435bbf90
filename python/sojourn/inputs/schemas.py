"""The columns of each source table: those that models/staging/_sources.yml gives a type."""

from functools import cache
from typing import Any

import pyarrow as pa
import yaml

from sojourn.study import project
from sojourn.study.settings import SETTINGS

TYPES = {
    "integer": pa.int32(),
    "bigint": pa.int64(),
    "double": pa.float64(),
    "varchar": pa.string(),
    "boolean": pa.bool_(),
}


def _arrow_type(sql: str) -> pa.DataType:
    return pa.list_(_arrow_type(sql[:-2])) if sql.endswith("[]") else TYPES[sql]


@cache
def schemas() -> dict[str, pa.Schema]:
    """Of the sources that are tables. The records of an extract are views."""
    text = (project.FOLDER / "models/staging/_sources.yml").read_bytes()
    sources = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))["sources"]
    types = {
        table["name"]: {c["name"]: c["data_type"] for c in table["columns"] if "data_type" in c}
        for source in sources
        for table in source["tables"]
    }
    types["settings"] |= {name: each.sql for name, each in SETTINGS.items() if each.sql}
    return {
        table: pa.schema({name: _arrow_type(sql) for name, sql in columns.items()})
        for table, columns in types.items()
        if columns
    }


def as_source(name: str, rows: Any) -> pa.Table:
    """A table, frame or list of rows, with exactly the source's columns; NULL if it lacks one."""
    schema = schemas()[name]
    if isinstance(rows, list):
        return pa.Table.from_pylist(rows, schema)
    if not isinstance(rows, pa.Table):
        rows = pa.table({n: pa.array(rows[n], from_pandas=True) for n in schema.names if n in rows})
    columns = [
        rows[f.name].cast(f.type) if f.name in rows.column_names else pa.nulls(len(rows), f.type)
        for f in schema
    ]
    return pa.table(columns, schema)
