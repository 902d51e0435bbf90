"""How many rows of the results could describe single persons."""

from collections.abc import Collection

from duckdb import DuckDBPyConnection

from sojourn.results.contents import own_tables

FEWEST = 5  # records
_SMALL_CELL = f"""
    semi join (from flows where records < {FEWEST}) using (year, subgroup, age, origin, destination)
"""
_SMALL_ROWS = {
    "flows": f"flows where records < {FEWEST}",
    "sample_audit": f"sample_audit where records < {FEWEST}",
    "transition_probabilities": f"transition_probabilities {_SMALL_CELL}",
    "chain_probabilities": f"chain_probabilities {_SMALL_CELL} where probability > 0",
    "rescaled_flows": f"""
        rescaled_flows semi join (
            select year, origin, destination from flows where subgroup = 'all'
            group by all having sum(records) < {FEWEST}
        ) using (year, origin, destination)
    """,
    "net_migration": f"""
        net_migration semi join (
            select year, subgroup, place
            from (
                unpivot (from flows where origin != destination)
                on origin, destination into name side value place
            )
            group by year, subgroup, place, side having sum(records) < {FEWEST}
        ) using (year, subgroup, place)
    """,
}


def small_rows(results: DuckDBPyConnection, tables: Collection[str]) -> str:
    """One sentence on those of the tables that hold counts or probabilities of moves."""
    if not (names := [n for n in _SMALL_ROWS if n in tables and n in own_tables(results)]):
        return ""
    if not results.execute("from flows where records is not null limit 1").fetchall():
        return "The input does not say how many records each row rests on."
    counts = {n: results.sql(f"from {_SMALL_ROWS[n]}").shape[0] for n in names}
    if not (where := [f"{count:,} in {name}" for name, count in counts.items() if count]):
        return f"No count or probability of moves rests on under {FEWEST} records."
    # A chain is a part of its subgroup, so it may have more such rows than `flows` shows.
    least = "At least " if counts.get("chain_probabilities") else ""
    return (
        f"{least}{sum(counts.values()):,} rows rest on under {FEWEST} records: {', '.join(where)}. "
        "Such a row can be one person, with their exact weight. "
        "Check your data's terms before sharing it."
    )
