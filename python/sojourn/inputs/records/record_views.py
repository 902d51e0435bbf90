"""The views through which SQL sees the decoded extracts."""

from duckdb import ConstantExpression

from sojourn.inputs.records import needs
from sojourn.inputs.records.extract import Extract
from sojourn.inputs.schemas import TYPES
from sojourn.readers.extracts.cache import BLANK_MARKS, Decoded
from sojourn.readers.extracts.variables import KNOWN, OWN
from sojourn.readers.text.marks import BLANK

SOURCES = KNOWN | {"own": OWN}
_SQL_TYPES = {arrow: sql for sql, arrow in TYPES.items()}


def records_query(source: str, extract: Extract | None, decoded: list[Decoded]) -> str:
    """SQL for every record of one source, with NULL for each variable that its file lacks."""
    selects = []
    for file_id, stored in enumerate(decoded):
        assert extract
        file = extract.files[file_id].file
        if extract.source_of(file) == source:
            values = {name: _value(name, stored) for name in extract.variables(file)}
            own = [
                f"coalesce({values[name]}::varchar, '{BLANK}')"
                if BLANK in extract.where.get(name, ())
                else values[name]
                for name in extract.own_columns
            ]
            if not extract.study.has_areas:  # as a trait, a PUMA may be any text
                values = {
                    name: sql
                    for name, sql in values.items()
                    if "PUMA" not in name or extract.columns
                }
            if extract.columns:
                names = {role: extract.columns.named(role.lower(), file) for role in OWN}
                values = {"WEIGHT": "1"} | {role: values[n] for role, n in names.items() if n}
            select = _select(source, file_id, values, own, extract.replicate_weights(file))
            # DuckDB would take brackets and stars in the path for a glob.
            path = "".join(f"[{c}]" if c in "[*?" else c for c in str(stored.path))
            scan = f"read_parquet({ConstantExpression(path)}, hive_partitioning = false)"
            selects.append(f"{select} from {scan} as stored")
    return "\nunion all\n".join(selects) or f"{_select(source, 0, {}, [], [])} where false"


def _value(name: str, stored: Decoded) -> str:
    column, mark = 'stored."' + name.replace('"', '""') + '"', BLANK_MARKS.get(stored.types[name])
    return f"nullif({column}, '{mark}')" if name in stored.with_blanks else column


def _under_any_name(name: str, values: dict[str, str]) -> str:
    """A pooled file has a column for each vintage. All but one of them are blank, 0 or -9."""
    columns = [values[alias] for alias in needs.names_of(name) if alias in values]
    if len(columns) < 2:
        return next(iter(columns), "null")
    codes = [f"try_cast({column} as integer)" for column in columns]
    return (
        f"coalesce({', '.join(f'if({code} > 0, {code}, null)' for code in codes)}, "
        f"if({' and '.join(f'{code} < 0' for code in codes)}, -9, null), "
        f"if(0 in ({', '.join(codes)}), 0, null))"
    )


def _select(
    source: str, file_id: int, values: dict[str, str], own: list[str], weights: list[str]
) -> str:
    columns = [
        f"{_under_any_name(name, values)}::{_SQL_TYPES[kind.type]} as {name.lower()}"
        for name, kind in SOURCES[source].items()
    ]
    labels = ", ".join(f"{column}::varchar" for column in own)
    columns.append(f"[{labels}]::varchar[] as own_columns")
    columns.append(
        f"[{', '.join(map(values.__getitem__, weights))}]::double[] as replicate_weights"
    )
    return f"select {file_id} as file_id, {', '.join(columns)}"
