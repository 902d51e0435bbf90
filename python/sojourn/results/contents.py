"""What a results file holds: which tables are Sojourn's, and which study built each."""

import re
from pathlib import Path

from duckdb import DuckDBPyConnection

from sojourn import FORMAT_VERSION
from sojourn.errors import InputError
from sojourn.results.databases import SIGNATURE

RESULT_TABLES = (
    "answer_contrasts", "answer_decomposition", "answer_replicates", "answers",
    "answers_by_age_group", "arrivals",
    "birthplace_check", "chain_probabilities", "contrasts", "decomposition", "first_arrival",
    "flows", "headline", "history_sensitivity", "life_table", "measures", "mortality",
    "net_migration", "panel", "paper_comparison", "periods", "person_years", "place_expectancy",
    "place_parts", "places", "ranks", "replicates", "rescaled_flows", "residence_expectancy",
    "retention", "retention_contrasts", "run_info", "run_warnings", "sample_audit",
    "scenario_effects", "sensitivity", "stay_measures", "still_here", "subgroups",
    "transition_probabilities", "years_distribution",
)  # fmt: skip
_SIGNED = re.compile(
    rf"(?:Table (?P<name>\w+)(?:, built [^.]+)?\. )?(?:Study (?P<study>\w+)\. )?{SIGNATURE}$"
)
_RUN_IT_ALL = "Build all of it, with `sojourn run STUDY` or with `dbt build` and no --select"


def _comments(connection: DuckDBPyConnection) -> dict[str, str]:
    """The comment of every table and view in the connection's current schema."""
    query = """
        select lower(table_name), coalesce(table_comment, '') from information_schema.tables
        where table_catalog = current_database() and table_schema = current_schema() order by all
    """
    return dict(connection.execute(query).fetchall())


def own_tables(connection: DuckDBPyConnection) -> dict[str, str | None]:
    """Sojourn's tables, each with the id of its study.

    A table keeps its comment when it is renamed, but is the user's from then on. A comment that
    names no table counts on any of the result tables.
    """
    return {
        name: found["study"]
        for name, comment in _comments(connection).items()
        if (found := _SIGNED.search(comment))
        and (found["name"].lower() == name if found["name"] else name in RESULT_TABLES)
    }


def _info(connection: DuckDBPyConnection, path: Path) -> dict[str, str]:
    if "run_info" not in own_tables(connection):
        return {}
    info = dict(connection.execute("select key, value from run_info").fetchall())
    if int(info.get("format_version", 0)) > FORMAT_VERSION:
        raise InputError(path, f"a later Sojourn ({info['version']}) wrote it", "Upgrade Sojourn")
    return info


def read_info(connection: DuckDBPyConnection, path: Path) -> dict[str, str]:
    """`run_info`, from a file that this release can read and that one study built."""
    refuse_if_mixed(connection, path)
    if not (info := _info(connection, path)):
        raise InputError(
            path, "it holds no Sojourn results", "Name a database that `sojourn run` wrote"
        )
    return info


def refuse_if_mixed(connection: DuckDBPyConnection, path: Path) -> None:
    if len(set(own_tables(connection).values())) > 1:
        cause = "its tables are of different studies, as when dbt is stopped part-way"
        raise InputError(path, cause, f"Choose one study. {_RUN_IT_ALL}")


def refuse_to_overwrite(
    connection: DuckDBPyConnection,
    path: Path,
    is_demo: bool = False,
    elsewhere: str = "set a different database",
) -> None:
    """Stop if writing would replace a user's own table, a later format, or a study by the demo."""
    info = _info(connection, path)
    if taken := sorted(
        (_comments(connection).keys() & RESULT_TABLES) - own_tables(connection).keys()
    ):
        raise InputError(
            path,
            f"it has a table or view of your own named {taken[0]}, which a run would replace",
            f"Rename it, or {elsewhere}",
        )
    inputs = [value for key, value in info.items() if re.fullmatch(r"input_\d+", key)]
    if is_demo and inputs and not inputs[0].startswith("synthetic_demo."):
        raise InputError(
            path,
            f"it holds results from {inputs[0]}, and a run with no input would replace them with "
            "the synthetic demo",
            f"Name your study (`sojourn run STUDY`, or dbt's --vars), or {elsewhere}",
        )


def caveats(results: DuckDBPyConnection) -> list[str]:
    """The warnings that a reader must have: the first of each kind, in plain words."""
    first: dict[str, str] = {}
    for kind, words in results.execute("select kind, for_readers from run_warnings").fetchall():
        if words and kind != "synthetic":
            first.setdefault(kind, words)
    return list(dict.fromkeys(first.values()))
