"""Finds the columns over which a table's counts are added up, so that the user can be asked."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from sojourn.errors import Note, listed
from sojourn.inputs.counts.count_files import BIRTHPLACE, OTHER
from sojourn.inputs.counts.count_tables import FILES
from sojourn.readers.life_tables.labels import sex_in
from sojourn.readers.text.advice import as_list, as_pairs
from sojourn.study.settings import Study

_SEX = re.compile(
    r"(.*_)?(sex[eo]?|gender|sesso|geschlecht|geslacht|k[öø]n|kjønn|sukupuoli|płeć|性[別别])(_.*)?"
)
_MANY = 50  # values. A column with more is likelier a measure, such as a margin of error


@dataclass(frozen=True)
class Summed:
    column: str
    values: dict[str, list[str]]  # by file
    is_said: bool  # whether `sum_over` lists it, or it is sex or birthplace
    likeliest: str  # the value to suggest for `where`, in case the values are not parts of a whole


def summed_columns(
    study: Study, rows: pd.DataFrame, with_totals: pd.DataFrame, places: tuple[str, ...]
) -> Iterator[Summed]:
    """The fewest columns that tell apart the rows with the same year, age, places and traits."""
    traits = study.traits(study.by if "by" in study.given else ())
    used = ["year", "age", *places, "household_group", *(OTHER + trait for trait in traits)]
    used = [name for name in used if name in rows]
    rows = rows.dropna(subset=["age", *places])
    if not rows.duplicated(used).any():
        return
    rows = rows.assign(**{OTHER + FILES: rows.get(OTHER + FILES, rows.file_name)})
    others = [name for name in rows if name.startswith(OTHER) and name not in used]
    codes = pd.DataFrame({name: pd.factorize(rows[name])[0] for name in used + others})

    def rank(name: str) -> tuple[bool, int, int]:
        column, values = name.removeprefix(OTHER), rows[name].dropna().unique()
        is_quiet = column in study.sum_over or bool(_SEX.fullmatch(column))
        return is_quiet, -(_MANY if column == FILES else len(values)), sum(map(len, values))

    repeats = codes.duplicated().sum()
    for name in sorted(others, key=rank):
        if codes.drop(columns=name).duplicated().sum() == repeats:
            del codes[name]
    for name in (name for name in others if name in codes):
        is_merged = codes.drop(columns=name).duplicated().to_numpy()
        merged = rows[rows.year.isin(rows.year[is_merged])].dropna(subset=name)
        column, sizes = name.removeprefix(OTHER), _sizes(merged, name)
        yield Summed(
            column,
            {str(file): list(part[name].unique()) for file, part in merged.groupby("file_name")},
            column in (*study.sum_over, *BIRTHPLACE) or _are_sexes(column, sizes),
            _likeliest(_sizes(with_totals, name) if name in with_totals else sizes),
        )


def _sizes(rows: pd.DataFrame, name: str) -> pd.Series:
    return rows.groupby(name, sort=False).persons.sum()


def _are_sexes(column: str, sizes: pd.Series) -> bool:
    """Whether a column looks like sex in any language: two values with similar totals."""
    two = sizes.nlargest(2)
    is_named = bool(_SEX.fullmatch(column))
    sexes = {sex_in(label) for label in two.index if is_named or not label.isdigit()}
    are_alike = is_named and two.min() > 2 / 3 * two.max()
    return bool((sexes == {"male", "female"} or are_alike) and two.sum() >= 0.95 * sizes.sum())


def _likeliest(sizes: pd.Series) -> str:
    """Guesses the value to keep with `where`.

    It prefers an estimate that lies between its bounds, then a whole, then the first of similar
    values.
    """
    sizes = sizes.drop("", errors="ignore")
    if len(sizes) == 3 and abs(sizes.median() - sizes.mean()) < 0.05 * sizes.mean():
        return str(sizes.sort_values().index[1])
    return str(sizes.index[sizes >= 0.9 * sizes.max()][0])


def questions(study: Study, summed: list[Summed]) -> Iterator[Note]:
    """One for all the columns. Its lines keep what the study's own have."""
    unsaid = [each for each in summed if not each.is_said]
    sum_over = as_list("sum_over", dict.fromkeys([*study.sum_over, *(e.column for e in unsaid)]))
    columns = [each for each in unsaid if each.column != FILES]
    if columns:
        values: dict[str, dict[str, None]] = {}
        for each in columns:
            found = (f"'{value[:60]}'" for held in each.values.values() for value in held)
            values.setdefault(each.column, {}).update(dict.fromkeys(found))
        likeliest = {each.column: each.likeliest for each in columns[::-1]}
        yield Note(
            "summed_unsaid",
            file_name=listed(dict.fromkeys(name for each in columns for name in each.values), 3),
            columns=" and ".join(f"{name} ({listed(held)})" for name, held in values.items()),
            where=as_pairs("where", {**dict(study.where), **likeliest}),
            sum_over=sum_over,
        )
    for each in unsaid:
        if each.column == FILES:
            yield Note("files_summed", file_name=listed(each.values), sum_over=sum_over)


def by_file(summed: list[Summed]) -> dict[str, dict[str, list[str]]]:
    """As `run_info` records them."""
    files: dict[str, dict[str, list[str]]] = {}
    for each in summed:
        for name, values in each.values.items():
            files.setdefault(name, {})[each.column] = values
    return files
