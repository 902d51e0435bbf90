"""Tables about the target itself: what it is made of, and with whom it exchanges people."""

from sojourn.report.cells import Cell, Row, Table
from sojourn.report.results import HIDDEN, TOO_FEW, LeftOut, Results
from sojourn.results.disclosure import is_small
from sojourn.study.description import left_out

MOST_ROWS = 10
FEW_MOVERS = 30
_STATUS = {
    "counted": "Yes",
    "added": "Yes, though not part of it",
    "left out": "No, though part of it",
}


def parts(results: Results) -> Table:
    placed = "(select place_parts.*, target from place_parts join places using (place))"
    found = results.of_target(placed)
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
    if (found := results.partners(of_arrivals)).empty:
        raise LeftOut(f"no one in the data crosses the border of {results.the_target}")
    found = found.sort_values("persons", ascending=False, kind="stable")
    first = found[~found.is_hidden].head(MOST_ROWS)
    rest = found.drop(first.index)
    shown = [
        (str(place), row.persons, results.has_records and row.records < FEW_MOVERS)
        for place, row in first.iterrows()
    ]
    # If the hidden streams are small even together, they are in no row and no total.
    if others := (rest.persons - rest.hidden_persons * is_small(rest.hidden_records.sum())).sum():
        shown.append((f"The other {len(rest)}", others, False))
    if not (total := sum(n for _, n, _ in shown)):
        raise LeftOut(TOO_FEW)
    rows = [
        Row(place, [Cell(f"{n:,.0f}", is_unreliable=is_few), Cell(f"{n / total:.0%}")])
        for place, n, is_few in shown
    ]
    verb = "moved to" if of_arrivals else "left"
    caption = f"People of all ages who {verb} {results.the_target} {results.moves_in(year)}."
    headings = ["From" if of_arrivals else "To", "People", "Share"]
    note = f"{left_out(results.info)} {HIDDEN * bool(found.hidden_records.any())}"
    return Table(caption, headings, rows, note.strip())
