"""Tables about the target itself: what it is made of, and with whom it exchanges people."""

from sojourn.report.cells import Cell, Row, Table
from sojourn.report.results import LeftOut, Results

MOST_ROWS = 10
_STATUS = {
    "counted": "Yes",
    "added": "Yes, though not part of it",
    "left out": "No, though part of it",
}


def parts(results: Results) -> Table:
    results.require_table("place_parts")
    found = results.query(
        "from place_parts where list_contains(?, place) order by all", results.inside
    )
    if found.empty:
        raise LeftOut("the study has no places below the state")
    rows = [
        Row(county if isinstance(county, str) else state, [Cell(code), Cell(_STATUS[status])])
        for county, state, code, status in found[
            ["county", "state", "migpuma", "status"]
        ].to_numpy()
    ]
    caption = (
        f"What was counted as {results.the_target}. The survey gives a person's former home only "
        "by migration PUMA, a group of whole counties, so those are never split."
    )
    return Table(caption, ["", "Migration PUMA", "Counted"], rows)


def partners(results: Results, of_arrivals: bool) -> Table:
    results.require_flows()
    year = results.years("period")[-1]
    there, here = ("origin", "destination") if of_arrivals else ("destination", "origin")
    query = f"""
        select {there} as place, sum(persons order by age, {here}) as movers from flows
        where subgroup = 'all' and year = $1 and list_contains($2, {here})
            and not list_contains($2, {there})
        group by all order by movers desc, place
    """
    if (found := results.query(query, year, results.inside)).empty:
        raise LeftOut(f"no one in the data crosses the border of {results.the_target}")
    total, shown = found.movers.sum(), found.to_numpy()[:MOST_ROWS].tolist()
    if len(found) > MOST_ROWS:
        shown.append([f"The other {len(found) - MOST_ROWS}", found.movers[MOST_ROWS:].sum()])
    rows = [Row(place, [Cell(f"{n:,.0f}"), Cell(f"{n / total:.0%}")]) for place, n in shown]
    verb = "moved to" if of_arrivals else "left"
    caption = f"People of all ages who {verb} {results.the_target} in {results.period(year)}."
    return Table(caption, ["From" if of_arrivals else "To", "People", "Share"], rows)
