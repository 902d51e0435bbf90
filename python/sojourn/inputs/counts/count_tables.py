"""Opens the files of `flows` and `population`, as `columns` and `where` describe them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from sojourn.errors import InputError, Note, if_misread, listed, suggest
from sojourn.inputs.counts.parts_of_years import at_the_start, require_whole_years
from sojourn.inputs.counts.wide_tables import PLACE_ROLES, lengthened, likely_lines
from sojourn.inputs.paths import find_files, source_of
from sojourn.inputs.recoding import read_recode
from sojourn.inputs.records import needs
from sojourn.readers.life_tables.labels import race_in, sex_in
from sojourn.readers.text import marks
from sojourn.readers.text.advice import as_pairs
from sojourn.readers.text.folding import folded
from sojourn.readers.text.grids import column_key
from sojourn.readers.text.numbers import MISSING, mark_of_counts
from sojourn.readers.text.recoding import Recode
from sojourn.readers.text.tables import Table, read_table, renamed
from sojourn.study.parsers import HEADINGS, FileEntry
from sojourn.study.settings import Study

ROLES = ("origin", "destination")
FILES = "file"  # in `sum_over`: the files of one input are its parts
WRITTEN = "unnamed, as written: "  # starts the name of a copy of a column that `recode` merged
STANDARD_NAMES = {"sex": sex_in, "race": race_in}
_NO_COUNT = re.compile(
    r"(.*\W)?(margin of error|moe|standard error|(?<!\d )per ?cent|percentage|rate"
    r"|confidence (interval|limit|bound)|(lower|upper) (bound|limit))(\W.*)?|%",
    re.I,
)


@dataclass(frozen=True)
class CountFile:
    path: Path
    year: int | None
    whole: Table
    kept: Table  # by `where`
    rest: Table  # the other people, for sample_audit


def open_counts(study: Study, notes: list[Note]) -> tuple[list[CountFile], list[CountFile]]:
    """The files of the flows, and those of the population."""
    flows = [_open(study, *found, ROLES) for found in find_files(study, "flows", study.flows)]
    found = find_files(study, "population", study.population) if study.population else []
    people = [_open(study, path, entry, ("place",), flows) for path, entry in found]
    notes += _unused(read_recode(study, study.recode), flows + people)
    _require_columns(study, flows + people)
    for files in (flows, people):
        _check_values(study, files)
    shared = shared_filters(study, flows + people)
    flows, people = ([_selected(study, f, shared) for f in files] for files in (flows, people))
    for files in filter(None, (flows, people)):
        if not any(len(file.kept) for file in files):
            cause = "no one meets all the conditions of where"
            raise InputError(files[0].path, cause, "Loosen them")
    people = [replace(file, kept=at_the_start(file.kept, notes)) for file in people]
    for file in flows:
        require_whole_years(file.kept, bool(people), notes)
    for file in flows + people:
        _refuse_non_counts(study, file.kept)
    notes += _partial_filters(study, flows + people, shared)
    return flows, people


def shared_filters(study: Study, files: list[CountFile]) -> list[str]:
    """The columns of `where` that every file has. Only those are traits, which SQL can filter."""
    return [name for name, _ in study.where if all(name in file.whole for file in files)]


def cells_of(files: Iterable[CountFile], *names: str) -> set[str]:
    return {cell for file in files for name in names for cell in file.whole.columns[name]}


def _open(
    study: Study,
    path: Path,
    entry: FileEntry,
    roles: tuple[str, ...],
    flows: Iterable[CountFile] = (),
) -> CountFile:
    """A file may have the names that `columns` gives, or Sojourn's own."""
    given = {
        "persons" if name == "weight" else name: heading
        for name, heading in (*study.columns, *entry.columns)
        if name in roles or name not in PLACE_ROLES
    }
    said = [name for name, heading in given.items() if heading.lower() == HEADINGS]
    names = {name: heading for name, heading in given.items() if name not in said}
    headers = [[*roles, "persons"], [*roles], *([role] for role in roles), ["age"], []]
    table = read_table(source_of(path, entry), *headers, headings=names)
    if "persons" not in table and "place" in roles:
        table = renamed(table, {"persons": "population"})

    recode = read_recode(study, study.recode, entry.recode)
    recode.notes.extend(table.notes)
    if _has_its_own_ages(table, recode, flows) and not entry.recode:
        recode = recode.without(["age", table.headings["age"]])
    columns = table.columns.items()
    recoded = {n: recode.applied(cells, n, table.headings.get(n, n)) for n, cells in columns}
    merged = {WRITTEN + n: cells for n, cells in columns if len(set(recoded[n])) < len(set(cells))}
    for name in (name for name, kept in study.where if marks.BLANK in kept and name in table):
        recoded[name] = [marks.BLANK if cell in MISSING else cell for cell in recoded[name]]
    table = given_table = replace(table, columns=recoded | merged)

    traits = study.traits(study.by)
    wanted = [*roles, "age", "persons", *{"sex"} & set(traits)]
    places = cells_of(flows, *ROLES).union(*(table.columns.get(role, ()) for role in roles))
    table = lengthened(table, wanted, said, {*traits, *study.sum_over, "sex"}, places, recode)
    if absent := [name for name in (*roles, "age", "persons") if name not in table]:
        if re.search(r"\bout_?(flow|migra)", " ".join(table.headings)) and absent[0] in ROLES:
            raise InputError(
                path,
                "it has each place's inflow and outflow, but not where they came from or went",
                "Set one place against the rest. For each age, write four rows of origin, "
                "destination and persons: its stayers, its outflow to Elsewhere, its inflow from "
                "Elsewhere, and everyone else as staying in Elsewhere",
            )
        across = as_pairs("columns", {absent[0] if absent[0] in roles else "age": HEADINGS})
        raise InputError(
            path,
            f"no column named {listed(names.get(name, name) for name in absent)} "
            f"(found: {listed(heading[:30] for heading in table.headings.values())})",
            f"Name each, as in {as_pairs('columns', dict.fromkeys(absent, 'NAME'))}; or, if the "
            f"counts are in many columns, say what stands over them, as in {across}. "
            f"{if_misread(table.notes)}".strip(". "),
            **likely_lines(given_table, roles),
        )
    # A population's numbers are all large, so they cannot show the decimal mark. The flows' can.
    mark = mark_of_counts(table.columns["persons"], table.decimal_mark)
    mark = mark or next((f.whole.decimal_mark for f in flows if _has_marks(f.whole)), None)
    table = replace(table, decimal_mark=mark)
    return CountFile(path, entry.year or study.year, table, table, table.only([]))


def _has_its_own_ages(table: Table, recode: Recode, flows: Iterable[CountFile]) -> bool:
    """Whether a population is by single years, beside flows whose groups are numbered."""
    labels = set(table.columns.get("age", ()))
    known = recode.of("age", table.headings.get("age", "age"))
    is_numbered = len(known) > 4 and all(map(str.isdigit, known))
    others = [label for label in labels if label.isdigit() and folded(label) not in known]
    return bool(flows) and is_numbered and len(others) > len(known)


def _unused(recode: Recode, files: list[CountFile]) -> Iterable[Note]:
    held = {column_key(n) for f in files for n in (*f.whole.columns, *f.whole.headings.values())}
    for name in recode.maps.keys() - held - {"place"}:
        yield Note("unmatched_label", setting="recode", label=name, advice=suggest(name, held))


def _has_marks(table: Table) -> bool:
    return any("." in cell or "," in cell for cell in table.columns["persons"])


def _require_columns(study: Study, files: list[CountFile]) -> None:
    groupings = study.by if "by" in study.given else ()
    for trait in replace(study, where=()).traits(groupings):
        for table in (file.whole for file in files if trait not in file.whole):
            named = needs.for_settings(needs.trait_settings(study, groupings, trait))
            cause = f"no column named {trait}{named}"
            raise InputError(table.source, cause, suggest(trait, table.columns))
    held = [name for file in files for name in file.whole.columns]
    printed = [column_key(text) for file in files for text in file.whole.headings.values()]
    headings = [h for name, h in study.columns if h.lower() != HEADINGS and name != "place"]
    for setting, names, known in (
        ("where", list(dict(study.where)), held),
        ("sum_over", [name for name in study.sum_over if name != FILES], held),
        ("columns", list(map(column_key, headings)), printed),
    ):
        for name in (name for name in names if name not in known):
            cause = f"no column named {name}{needs.for_settings([setting])}"
            raise InputError(files[0].path, cause, suggest(name, known))


def _key(trait: str, value: str) -> str:
    """A value as `where` compares it. M is male, and 07 is 7."""
    return STANDARD_NAMES.get(trait, str)(folded(value)) or folded(value)


def _meets(table: Table, trait: str, values: tuple[str, ...]) -> np.ndarray:
    wanted = {_key(trait, value) for value in values}
    is_kept = {cell: _key(trait, cell) in wanted for cell in set(table.columns[trait])}
    return np.array([is_kept[cell] for cell in table.columns[trait]], bool)


def _check_values(study: Study, files: list[CountFile]) -> None:
    for trait, values in study.where:
        tables = [file.whole for file in files if trait in file.whole]
        if tables and not any(_meets(table, trait, values).any() for table in tables):
            held = sorted({_key(trait, c) for table in tables for c in set(table.columns[trait])})
            raise InputError(
                tables[0].source,
                f"where keeps no one, since no one's {trait} is {' or '.join(values)}",
                f"Use some of its values: {listed(filter(None, held), most=60)}",
            )


def _selected(study: Study, file: CountFile, shared: list[str]) -> CountFile:
    if not study.where:
        return file
    table = file.whole
    is_kept, is_counted = np.ones((2, len(table)), bool)
    for trait, values in study.where:
        if trait in table:
            meets = _meets(table, trait, values)
            is_kept &= meets
            no_people = {c for c in set(table.columns[trait]) if _is_no_part(trait, c)}
            is_part = np.array([cell not in no_people for cell in table.columns[trait]])
            is_counted &= meets | (is_part & (trait in shared and trait not in ("year", "period")))
    return replace(file, kept=table.only(is_kept), rest=table.only(is_counted & ~is_kept))


def _is_no_part(trait: str, value: str) -> bool:
    """Whether a value marks a total, a rate or the like, and not a part of the population."""
    is_both = trait == "sex" and sex_in(value) == "both"
    return is_both or marks.is_total(value) or bool(_NO_COUNT.fullmatch(value))


def _refuse_non_counts(study: Study, table: Table) -> None:
    said = {*PLACE_ROLES, "age", "persons", *study.sum_over}
    said |= {name for grouping in study.by for name in grouping}
    for name, cells in table.columns.items():
        values = [] if name in said else list(dict.fromkeys(cells))
        if len(values) > 1 and (found := list(filter(_NO_COUNT.fullmatch, values))):
            counts = [value for value in values if value and value not in found]
            fix = (
                counts and f"Keep the counts alone, as with {as_pairs('where', {name: counts[0]})}"
            )
            cause = f"the rows whose {name} is '{found[0][:60]}' are not counts"
            raise InputError(table.source, cause, fix or "Give a table of counts")


def _partial_filters(study: Study, files: list[CountFile], shared: list[str]) -> Iterable[Note]:
    """Asks about a filter that only one input has, such as male movers over a whole population."""
    for trait, values in study.where:
        if trait in shared:
            continue
        having = [file for file in files if trait in file.whole]
        held = {_key(trait, cell) for cell in cells_of(having, trait)}
        kept = {_key(trait, value) for value in values}
        for value in sorted(kept - held):
            yield Note("unmatched_value", trait=trait, value=value, held=listed(sorted(held), 60))
        is_whole = any(_is_no_part(trait, value) for value in kept)
        if not is_whole and not all(_is_no_part(trait, value) for value in held - kept):
            facts = {
                "trait": trait,
                "file_name": listed(file.path.name for file in having),
                "others": listed(file.path.name for file in files if trait not in file.whole),
            }
            # The largest of the values may well hold the others. One sex does not.
            is_part = any(sex_in(v) in ("male", "female") for v in kept if not v.isdigit())
            is_part |= trait in STANDARD_NAMES or not all(_is_largest(f, trait) for f in having)
            yield Note("partial_filter", **facts) if is_part else Note("whole_filter", **facts)


def _is_largest(file: CountFile, trait: str) -> bool:
    """Whether the rows that `where` keeps hold about as many people as any other value's."""
    counts = pd.to_numeric(
        [re.sub(r"[ ,]", "", c) for c in file.whole.columns["persons"]], "coerce"
    )
    sizes = pd.Series(counts).groupby(np.array(file.whole.columns[trait])).sum()
    return bool(sizes[list(set(file.kept.columns[trait]))].sum() >= 0.9 * sizes.max())
