"""Keeping counts that could describe single persons out of what is passed on.

A count is small if it rests on some records, but under five. Where the input does not say how many
records there are, each person is taken for one.
"""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from sojourn.results.contents import own_tables
from sojourn.study.description import is_of_us_records

FEWEST = 5  # records
RECORDS = "greatest(coalesce(records, persons), (persons > 0)::integer)"  # SQL, of a row of counts
CELL_TABLES = (
    "chain_probabilities", "flows", "net_migration", "person_years", "rescaled_flows",
    "transition_probabilities",
)  # fmt: skip
RULE = (
    f"No count is given that rests on under {FEWEST} records. Such counts are put together or left "
    "out, with any others from which they could be worked out. If so few records were dropped in a "
    "year, they are counted with those used."
)

# Sizes of groups come at four levels: of everyone or a subgroup, and of all ages or an age group.
# One hidden size is its total less the others, so a level is hidden whole. People whose trait is
# unknown are in no subgroup, and their number is such a difference too. So is that of the children
# who arrive, since the report counts arrivals of all ages.
_HIDDEN_LEVELS = f"""
    with sizes as (
        select distinct year, subgroup, target, question, age_group, {RECORDS} as size
        from answers_by_age_group
    ),
    in_no_subgroup as (
        select year, question, age_group, any_value(whole.size) - sum(sizes.size) as size
        from sizes
        inner join (from sizes where subgroup = 'all') as whole
            using (year, target, question, age_group)
        where sizes.subgroup != 'all'
        group by year, target, question, age_group, regexp_extract_all(sizes.subgroup, '\\w+=')
    ),
    arrived as (
        select year, lives.target, sum({RECORDS}) as of_any_age from flows
        inner join places as lives on destination = lives.place
        inner join places as was on origin = was.place
        where subgroup = 'all' and lives.target is distinct from was.target group by all
    ),
    children as (
        select sizes.* replace (of_any_age - size as size)
        from sizes inner join arrived using (year, target)
        where (subgroup, question, age_group) = ('all', 'arrivals', 'all')
    )
    -- The finer levels add up to a hidden one, and go with it.
    select (year, question = 'arrivals', is_everyone, is_every_age)
    from (from sizes union all by name from in_no_subgroup union all by name from children),
        unnest([false, subgroup is not distinct from 'all']) as by_subgroup (is_everyone),
        unnest([false, age_group = 'all']) as by_age (is_every_age)
    where size > 1e-6 and size < {FEWEST}
"""


def _without_sizes(table: str, are_arrivals: str, *columns: str) -> str:
    hidden = ", ".join(f"if(is_hidden, null, {name}) as {name}" for name in columns)
    level = f"(year, {are_arrivals}, subgroup = 'all', age_group = 'all')"
    return f"""
        select * exclude (is_hidden) replace ({hidden})
        from (select *, {level} in ({_HIDDEN_LEVELS}) as is_hidden from {table} order by rowid)
    """


_CONCEALED = {  # the first two read the third as it is stored
    "panel": _without_sizes("panel", "false", "persons"),
    "still_here": _without_sizes(
        "still_here", "question = 'arrivals'", "persons", "persons_lower", "persons_upper"
    ),
    "answers_by_age_group": _without_sizes(
        "answers_by_age_group", "question = 'arrivals'", "persons", "records"
    ),
    # These counts are of single ages, and the table does not say how many records they rest on.
    "scenario_effects": """
        select * replace (null::double as persons, null::double as person_years)
        from scenario_effects
    """,
    "sample_audit": """
        select
            year, shown::varchar as step, sum(records)::bigint as records,
            sum(persons order by sample_audit.step) as persons
        from sample_audit inner join sojourn_steps using (year, step)
        group by year, shown order by year, shown = 'kept', shown
    """,
}
WITH_COUNTS = (*CELL_TABLES, *_CONCEALED)
_WITHOUT_COUNT = r"'\d[\d,]* (rows of [\d,]+ )?(persons|records)( \([\d.]+%\))?', '[hidden] \2'"


def is_open(info: Mapping[str, str]) -> bool:
    """Whether there is no one to protect: the input is public, synthetic, or has no counts."""
    has_no_one = info["synthetic"] == "true" or info["input_kind"] == "transitions"
    return has_no_one or is_of_us_records(info)


def is_small(records: Any) -> Any:
    return (records > 0) & (records < FEWEST)


def to_fold(records: pd.DataFrame, start: Any = False) -> pd.Series:
    """Which rows to put together: the small, and then the least of the rest until the sum is not.

    Each column is the records behind one of a row's counts. Rows marked in `start` go in any case.
    """
    is_folded = is_small(records).any(axis=1) | start
    for column in records:
        rest = records[column][~is_folded & (records[column] > 0)]
        if is_small(records[column][is_folded].sum()) and len(rest):
            return to_fold(records, is_folded | (records.index == rest.idxmin()))
    return is_folded


def streams(results: DuckDBPyConnection, info: Mapping[str, str]) -> pd.DataFrame:
    """The movers of all ages from each place to each other, with `records` and `is_hidden`.

    A place's arrivals and leavers are shown too. So where it can be helped, none has just one
    hidden stream, or hidden streams that are small together.
    """
    rows = results.execute(f"""
        select
            year, origin, destination, sum(persons order by age) as persons,
            sum({RECORDS} order by age) as records
        from flows where subgroup = 'all' and origin != destination group by all order by all
    """).df()
    rows["is_hidden"], before = is_small(rows.records) & (not is_open(info)), 0
    while rows.is_hidden.sum() > before:
        before = rows.is_hidden.sum()
        for side in ("origin", "destination"):
            hidden = rows.records.where(rows.is_hidden).groupby([rows.year, rows[side]])
            is_exposed = (hidden.transform("count") == 1) | is_small(hidden.transform("sum"))
            least = rows[is_exposed & ~rows.is_hidden].groupby(["year", side]).records.idxmin()
            rows.loc[least, "is_hidden"] = True
    return rows


def hidden_places(streams: pd.DataFrame, spared: Collection[str]) -> list[tuple[int, str]]:
    """The years and places with few arrivals or leavers. Nets sum to 0, so never one alone.

    The `spared` places are the last to be hidden for the sake of another.
    """
    ends = streams.melt(["year", "records"], ["origin", "destination"], "side", "place")
    hidden = []
    for _, year in ends.groupby("year"):
        records = year.pivot_table("records", ["year", "place"], "side", "sum", fill_value=0)
        is_spared = records.index.isin(spared, level="place")
        records += (records >= FEWEST).mul(is_spared * records.sum().sum(), axis=0)
        is_hidden = to_fold(records)
        if is_hidden.sum() == 1:
            is_hidden[records[~is_hidden].sum(axis=1).idxmin()] = True
        hidden += list(records.index[is_hidden])
    return hidden


def conceal(results: DuckDBPyConnection, tables: Collection[str]) -> None:
    """Makes temporary copies of `tables` without their small counts. Queries find these first."""
    audit = results.execute(f"select year, step, {RECORDS} as amount from sample_audit").df()
    audit["shown"] = audit.step
    for _, steps in audit[audit.step != "kept"].groupby("year"):
        folded = steps.amount[to_fold(steps[["amount"]])]
        audit.loc[folded.index, "shown"] = "kept" if is_small(folded.sum()) else "other reasons"
    results.register("sojourn_steps", audit)
    # These kinds of warning say how many were left out: of a chain, and in a step of the audit.
    kinds = ["subgroups"] + ["unplaced"] * bool((audit.shown != audit.step).any())
    reworded = ", ".join(
        f"if(kind in {kinds}, regexp_replace({text}, {_WITHOUT_COUNT}), {text}) as {text}"
        for text in ("message", "for_readers")
    )
    queries = _CONCEALED | {"run_warnings": f"select * replace ({reworded}) from run_warnings"}
    for name, query in queries.items():
        if name in tables and name in own_tables(results):
            results.execute(f"create or replace temp table {name} as {query}")
