"""What a study's input was taken to mean, laid out so that a misreading shows at a glance."""

import json
from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from sojourn.errors import listed

MOST_PLACES = 60
_PLACES = """
    select
        year, place, target is not null, coalesce(sum(persons), 0),
        sum(persons) filter (origin_id != destination_id) / nullif(sum(persons), 0)
    from scratch.int_places
    cross join (select max(period) as year from scratch.int_periods)
    left join (
        select flows.*, origin_id as place_id
        from scratch.int_flows as flows, scratch.int_study as study
        where subgroup = 'all' and flows.age_at = study.counted_age
    ) using (year, place_id)
    group by all order by 4 desc, place
"""
# As int_life_expectancies closes a table: by its own last ex, or with its last qx for ever.
_LIFE_TABLES = """
    select
        source, min(age),
        sum(alive * if(is_last, coalesce(ex, 1 / nullif(qx, 0) - 0.5, 0.5), 1 - qx / 2)
            order by age)
    from (
        select
            *, age = max(age) over (partition by table_id) as is_last,
            coalesce(product(1 - qx) over (
                partition by table_id order by age rows between unbounded preceding and 1 preceding
            ), 1) as alive
        from scratch.int_life_table_ages
        where table_id in (select table_id from scratch.int_life_table_choices)
    )
    group by table_id, source order by table_id
"""


def understood(connection: DuckDBPyConnection) -> Iterator[str]:
    """The work file is attached as `scratch`."""
    facts = dict(connection.execute("select key, value from scratch.int_facts").fetchall())
    places = connection.execute(_PLACES).fetchall()
    if facts["input_kind"] == "transitions":
        yield f"Places: {listed((row[1] for row in places), MOST_PLACES)}"
        return
    span = "a year" if facts["interval"] == "1" else "five years"
    yield (
        f"{len(places)} places in {places[0][0]}, "
        f"with their people and the share who leave in {span}:"
    )
    names = [
        place + " (target)" * (is_in and facts["target"] != "each")
        for _, place, is_in, *_ in places
    ]
    width = max(map(len, names[:MOST_PLACES]))
    for name, (*_, persons, leaving) in zip(names[:MOST_PLACES], places, strict=False):
        yield f"  {name:<{width}}  {persons:>13,.0f}  {leaving or 0:>6.1%}"
    if names[MOST_PLACES:]:
        yield f"  and {len(names) - MOST_PLACES} smaller ones: {listed(names[MOST_PLACES:])}"
    for file, columns in json.loads(facts.get("columns_summed", "{}")).items():
        for column, values in columns.items():
            yield f"Added up in {file}: {column} ({listed(sorted(values))})"
    for trait, values in json.loads(facts.get("where", "[]")):
        yield f"Kept: only {trait} {' or '.join(values)}"
    for source, age, years in connection.execute(_LIFE_TABLES).fetchall():
        yield f"Life expectancy at {age or 'birth'}: {years:.1f} years ({source})"
