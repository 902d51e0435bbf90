"""Presents a stored results file as today's tables. No other code knows of earlier releases."""

from collections.abc import Collection
from pathlib import Path

import yaml
from duckdb import DuckDBPyConnection

from sojourn import __version__
from sojourn.results.contents import RESULT_TABLES, own_tables, read_info
from sojourn.study import project
from sojourn.study.description import describe

# Release 1's reports had no checksum, and are known by their footer. Today's footer has an id.
UNSEALED_REPORT = rb"<footer>\s*(Made by Sojourn|The layouts marked 2014 and 2016)"
_FACTS = {"model": "markov", "onward": "1"}  # before they were settings
_ENDINGS = {"with_less_return": "at_back_10", "with_more_return": "at_back_25"}
_COLUMNS = {"for_readers": "message"}
# What a table that the file lacks is made from. Any other is empty.
_TABLES = {
    "periods": """
        select distinct year, year as period, year as first_year from transition_probabilities
    """,
    "subgroups": """
        select distinct
            subgroup, if(subgroup = 'all', 'Everyone', replace(subgroup, '=', ': ')) as label
        from residence_expectancy
    """,
    "answers_by_age_group": """
        select *, age::varchar as age_group, age as from_age
        from (
            select *, 'arrivals' as question from arrivals
            union all by name select *, 'residents' as question from retention
            union all by name select *, 'outsiders' as question from residence_expectancy
        )
        where is_first_age and perspective = 'period'
            and coalesce(origin, 'Inside target') in ('Inside target', 'Outside target')
    """,
}


def present(
    connection: DuckDBPyConnection, path: Path, tables: Collection[str] = RESULT_TABLES
) -> dict[str, str]:
    """Returns `run_info`. Where `tables` differ from today's, temporary ones stand in for them."""
    info, own = _FACTS | read_info(connection, path), own_tables(connection)
    if info["version"] == __version__ and own.keys() >= set(tables):
        return info
    text = (project.FOLDER / "models/marts/_models.yml").read_bytes()
    models = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))["models"]
    declared = {model["name"]: model["columns"] for model in models}
    for name in sorted(tables, key=lambda name: name in _TABLES):
        rows = f"from {name}" if name in own else _TABLES.get(name, "select 1 where false")
        stored = connection.sql(rows).columns
        if added := [
            _column(each, stored) for each in declared[name] if each["name"] not in stored
        ]:
            connection.execute(
                f"create temp table {name} as select *, {', '.join(added)} from ({rows})"
            )
    return {"description": describe(info)} | info


def _column(column: dict[str, str], stored: list[str]) -> str:
    name = earlier = column["name"]
    for new, old in (_ENDINGS | _COLUMNS).items():
        earlier = earlier.replace(new, old)
    return f'{earlier if earlier in stored else "null"}::{column["data_type"]} as "{name}"'
