"""A table with places, ages, years or sexes as its headings, turned into a row for each count."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from sojourn.inputs.places.places import fold
from sojourn.readers.text import marks
from sojourn.readers.text.numbers import MISSING, is_count
from sojourn.readers.text.recoding import Recode
from sojourn.readers.text.tables import Table
from sojourn.readers.text.years import year_column

PLACE_ROLES = ("origin", "destination", "place")
_YEAR = re.compile(r"(?<!\d)[12]\d{3}(?: ?[-–/] ?(?:\d{4}|\d\d))?(?!\d)")
_SEX = re.compile(r"(?<![^\W\d])(?:(?:fe)?males?|(?:wo)?men|[mf])(?![^\W\d])", re.I)
_AGE = re.compile(r"\D*\d{1,3}(\D+\d{1,3})?\D*")
_AGE_DIGITS = re.compile(r"(?<!\d)\d{1,3}(?: ?[-–] ?\d{1,3}|\+)?(?!\d)")
_SAMPLE_SIZES = ("records", "squared_weights")  # dropped: they describe a row, not one count
_HINTS = {
    "age": r"\bage",
    "origin": r"\b(from|orig\w*|ago|previous|former|earlier|prior|before|left)\b",
    "destination": r"\b(to|dest\w*|current|usual|now|ur)\b",
    "place": r"\b(region|area|state|province|county|district|municipality)\b",
    "persons": r"\b(count|value|number|moves|migrants|people)\b",
}

Labels = dict[str, dict[str, str]]  # for each column of counts, what its heading says


def lengthened(
    table: Table,
    wanted: list[str],
    said: list[str],
    claimed: set[str],
    places: Iterable[str],
    recode: Recode,
) -> Table:
    """The table as it is, if its headings give nothing that it lacks.

    `wanted` are the columns that it must have, `said` those that the study gives as `headings`,
    and `claimed` those that the study has another use for.
    """
    said = [name for name in said if name not in table]
    if not said and all(name in table for name in wanted):
        return table
    claimed = claimed | {*PLACE_ROLES, *_SAMPLE_SIZES, "age", "year", "period", "household_group"}
    headings = {
        name: table.headings.get(name, name)
        for name, cells in table.columns.items()
        if name not in claimed and "unnamed" not in name and _holds_counts(cells)
    }
    role = next((name for name in PLACE_ROLES if name in wanted and name not in table), None)
    lacking = [name for name in (*wanted, *said, "year", "sex") if name not in table]
    renamed = dict(zip(headings, recode.applied(headings.values(), *lacking), strict=True))
    if role:
        labels, plain = _as_places(renamed, role, places, "age" not in table)
    else:
        labels, plain = _as_traits(table, renamed, said)
    for name in (name for name in labels if renamed[name] == headings[name]):
        labels[name] = {n: recode.applied([part], n)[0] for n, part in labels[name].items()}
    counts = _without_identifiers(table, list(labels), plain)
    if not (plain or (said and len(counts) > 1)):
        return table
    return _unpivoted(table, {name: labels[name] for name in counts})


def likely_lines(table: Table, roles: tuple[str, ...]) -> dict[str, object]:
    """What the headings suggest for the columns that a table lacks, as lines of a study."""
    found = {}
    left = {n: heading for n, heading in table.headings.items() if n not in _HINTS}
    for name in (name for name in ("age", *roles, "persons") if name not in table):
        fits = [n for n in left if re.search(_HINTS[name], n.replace("_", " "))]
        if len(fits) == 1:
            found[name] = left.pop(fits[0])
    lacking = [name for name in roles if name not in found and name not in table]
    if len(lacking) == 1 and sum(_holds_counts(table.columns[name]) for name in left) > 2:
        found[lacking[0]] = "headings"
    if ago := re.search(r"\b(?:(five|5)|one|1) years? ago", found.get("origin", "").lower()):
        return {"columns": found, "interval": 5 if ago[1] else 1, "flows_age": "census"}
    return {"columns": found}


def _holds_counts(cells: list[str]) -> bool:
    """Whether most values are numbers. A stray word among them is refused later, by its line."""
    values = {cell for cell in set(cells) if cell not in MISSING and not marks.is_suppressed(cell)}
    numbers = sum(is_count(cell.removeprefix("-")) for cell in values)
    return 2 * numbers > len(values) or not values


def _as_places(
    headings: dict[str, str], role: str, places: Iterable[str], lacks_ages: bool
) -> tuple[Labels, list[str]]:
    """Each heading's labels, and the headings that name known places, even as R's New.York."""

    def key(name: str) -> str:
        return re.sub(r"[\W_]+", "", fold(name))

    ages = {name: found[0] for name in headings if (found := _AGE_DIGITS.search(headings[name]))}
    if lacks_ages and len(set(ages.values())) > 4:  # as in `0 years To North`
        words = {name: headings[name].replace("_", " ").split() for name in ages}
        shared = set.intersection(*map(set, words.values()))
        # At most ages, a word of a place is in some of the headings, and one of an age in all.
        sizes = Counter(ages.values())
        uses = Counter((word, ages[name]) for name in ages for word in set(words[name]))
        in_some = Counter(word for (word, age), times in uses.items() if times < sizes[age])
        of_places = {word for word, times in in_some.items() if times > 2}
        rest = {n: " ".join(w for w in words[n] if w in of_places) for n in ages}
        ages = {n: " ".join(w for w in words[n] if w not in of_places | shared) for n in ages}
        own, plain = _as_places(rest, role, places, False)
        return {name: own[name] | {"age": ages[name]} for name in ages}, plain or list(ages)
    known = {key(place): place for place in places}
    plain = [name for name, heading in headings.items() if key(heading) in known]
    labels = {name: {role: known.get(key(heading), heading)} for name, heading in headings.items()}
    return labels, plain if len(plain) > 1 else []


def _as_traits(table: Table, headings: dict[str, str], said: list[str]) -> tuple[Labels, list[str]]:
    """Reads years, sexes and ages from the headings. One such as `F 0-4` may give several."""
    left = {name: heading.replace("_", " ") for name, heading in headings.items()}
    found: dict[str, dict[str, str]] = {}
    years = {name: match[0] for name in left if (match := _YEAR.search(left[name]))}
    if years and not year_column(table):
        found["year"], left = years, {name: _YEAR.sub("", text) for name, text in left.items()}
    sexes = {name: match[0] for name in left if (match := _SEX.search(left[name]))}
    if len({sex[0].lower() == "m" for sex in sexes.values()}) > 1 and "sex" not in table:
        found["sex"], left = sexes, {name: _SEX.sub("", text) for name, text in left.items()}
    left = {name: text.strip(" ,:;.") for name, text in left.items()}
    ages = {name: text for name, text in left.items() if _AGE.fullmatch(text)}
    if len(ages) > 2 and "age" not in table:
        found["age"] = ages
        left = {name: " ".join(re.findall(r"[^\W\d]+", text)) for name, text in left.items()}

    plain = [name for name in headings if any(name in each for each in found.values())]
    # If year, sex and age do not tell the headings apart, the rest of their text becomes a column.
    # The user is then warned if it is added up.
    told = [
        tuple(re.sub(r"[^\d+-]", "", each.get(name, "")) if role == "age" else each.get(name)
              for role, each in found.items())
        for name in plain
    ]  # fmt: skip
    unread = [name for name in said if name not in found]
    extra = unread[:1] or ["heading"] * (len(set(told)) < len(told))
    labels: Labels = {}
    for name, heading in headings.items():
        # `Males` beside `Males 0-4` is their total.
        otherwise = "Total" if name in plain else heading
        labels[name] = {role: each.get(name, otherwise) for role, each in found.items()}
        labels[name] |= dict.fromkeys(extra, left[name] or heading)
    return labels, plain


def _without_identifiers(table: Table, numeric: list[str], plain: list[str]) -> list[str]:
    """A column of numbers holds no counts if it codes another column, or tells rows apart."""
    columns = {n: cells for n, cells in table.columns.items() if "unnamed" not in n}
    others = columns.keys() - {*numeric, *_SAMPLE_SIZES}
    keys = {name: len(set(columns[name])) for name in others}  # with how many values each has
    rows, counts = list(map(hash, zip(*(columns[name] for name in keys), strict=True))), []
    for name in numeric:
        if name not in plain and keys:
            cells, values = columns[name], len(set(columns[name]))
            is_code = 1 < values < len(table) and any(
                size == values == len(set(zip(columns[key], cells, strict=True)))
                for key, size in keys.items()
            )
            finer = list(map(hash, zip(rows, cells, strict=True)))
            is_key = values <= len(table) / 4 and len(set(finer)) > len(set(rows))
            if values == 1 or is_code or is_key:
                keys[name], rows = values, finer
                continue
        counts.append(name)
    return counts


def _unpivoted(table: Table, labels: Labels) -> Table:
    """A row for each cell of the columns in `labels`, with what its heading says."""
    cells = [(row, name) for row in range(len(table)) for name in labels]
    kept = {n: c for n, c in table.columns.items() if n not in (*labels, *_SAMPLE_SIZES)}
    long = replace(table, columns=kept).take([row for row, _ in cells])
    columns = long.columns
    for role in next(iter(labels.values())):
        columns[role] = [labels[name][role] for _, name in cells]
    counts = (table.columns[name][row] for row, name in cells)
    columns["persons"] = [marks.BLANK if count in MISSING else count for count in counts]
    if "origin" not in long or "destination" not in long:
        return long
    # A table of movers leaves its diagonal empty, which hides no count.
    moves = zip(columns["origin"], columns["destination"], columns["persons"], strict=True)
    return long.only([count != marks.BLANK or here != there for here, there, count in moves])
