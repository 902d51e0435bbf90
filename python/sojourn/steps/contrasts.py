"""The rows of `int_contrasts`. Both sides of a difference share each replicate."""

from collections.abc import Iterator
from statistics import NormalDist
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from sojourn.core import TINY, Floats
from sojourn.steps.censuses import one_row
from sojourn.steps.rows import KEY, TEXT, Block, streamed
from sojourn.steps.summaries import SUMMARY, of_differences

MOST_TARGETS = 60
SERIES = ["question", "age_group", "measure"]
PAIR = {"comparison": TEXT, **KEY, "baseline_year": pa.int32(), "baseline_subgroup": TEXT}
COLUMNS = PAIR | dict.fromkeys(("origin", "target", "other_target", *SERIES), TEXT) | SUMMARY
COLUMNS |= {"age": pa.int32(), "baseline_age": pa.int32(), "is_reliable": pa.bool_()}
_Pair = tuple[dict[str, object], tuple[object, ...], tuple[object, ...]]


def pairs_of(pairs: DuckDBPyRelation) -> list[_Pair]:
    """Each pair's columns, and the keys of its baseline and of its other table."""
    rows = [
        dict(zip(PAIR, row, strict=True)) for row in pairs.select(*PAIR).order("all").fetchall()
    ]
    return [
        (
            row,
            (row["perspective"], row["baseline_year"], row["baseline_subgroup"]),
            tuple(row[k] for k in KEY),
        )
        for row in rows
    ]


@streamed(COLUMNS)
def contrasts(
    study: DuckDBPyRelation,
    pairs: DuckDBPyRelation,
    estimates: DuckDBPyRelation,
    answers: DuckDBPyRelation,
) -> Iterator[Block]:
    settings = one_row(study)
    yield from _at_first_age(settings, pairs, estimates.filter("kind = 'draws'"))
    yield from _by_age_group(settings, pairs, answers.filter("kind = 'grouped'"))


def _at_first_age(
    settings: Any, pairs: DuckDBPyRelation, draws: DuckDBPyRelation
) -> Iterator[Block]:
    if not (compared := pairs_of(pairs)):
        return
    table = draws.order("perspective, year, subgroup, origin, target, measure").to_arrow_table()
    frame = table.drop_columns("draws").to_pandas()
    values = table["draws"].combine_chunks().flatten().to_numpy(zero_copy_only=False)
    batches = np.column_stack(
        [frame.estimate.to_numpy(float), values.reshape(len(frame), settings.replicates)]
    )
    for origin, own in frame.groupby("origin", observed=True):
        rows_of = {key: own.index[at] for key, at in own.groupby(list(KEY)).indices.items()}
        axes = {name: own[name].unique().tolist() for name in ("target", "measure")}
        for columns, baseline, other in compared:
            old, new = rows_of[baseline], rows_of[other]
            ages = {"age": frame.age[new[0]], "baseline_age": frame.age[old[0]], "origin": origin}
            yield Block(columns | ages, axes, of_differences(batches[new] - batches[old], settings))


def _by_age_group(
    settings: Any, pairs: DuckDBPyRelation, answers: DuckDBPyRelation
) -> Iterator[Block]:
    table = answers.order(", ".join([*KEY, *SERIES, "target"])).to_arrow_table()
    if not len(frame := table.drop_columns("draws").to_pandas()):
        return
    estimates, targets = frame.estimate.to_numpy(float), frame.target.unique().tolist()
    draws = table["draws"].combine_chunks().flatten().to_numpy(zero_copy_only=False)
    gaps = _gaps(draws.reshape(len(frame), -1) - estimates[:, None], settings)
    errors = np.where(frame.standard_error.isna(), np.nan, np.sqrt(np.vecdot(gaps, gaps)))
    reliable = frame.is_reliable.astype(float).to_numpy()
    usual = NormalDist().inv_cdf((1 + settings.confidence) / 2) * errors
    down, up = (abs(frame[end].to_numpy(float) - estimates) for end in ("lower", "upper"))
    down, up = (np.where(np.isnan(each), usual, each) for each in (down, up))

    def differences(one: np.ndarray, other: np.ndarray, covariance: Floats) -> dict[str, Any]:
        """The margins of the sides' own intervals add up as their errors do: the MOVER rule."""
        correlation = covariance / (errors[one] * errors[other] + TINY)

        def together(first: Floats, second: Floats) -> Floats:
            a, b = first[one], second[other]
            return np.sqrt(np.maximum(a**2 + b**2 - 2 * correlation * a * b, 0))

        estimate, error = estimates[one] - estimates[other], together(errors, errors)
        ends = {"lower": estimate - together(down, up), "upper": estimate + together(up, down)}
        is_reliable = reliable[one] * reliable[other]
        return {"estimate": estimate, "standard_error": error, "is_reliable": is_reliable} | ends

    tables = frame.groupby(list(KEY)).indices
    rows = {key: at.reshape(-1, len(targets)) for key, at in tables.items()}
    series = {tuple(SERIES): frame[SERIES].drop_duplicates().to_numpy().tolist()}
    for columns, baseline, other in pairs_of(pairs.filter("perspective = 'period'")):
        new, old = rows[other], rows[baseline]
        found = differences(new, old, np.vecdot(gaps[new], gaps[old]))
        yield Block(columns, series | {"target": targets}, found)
    for key, own in rows.items() if 1 < len(targets) <= MOST_TARGETS else ():
        about = dict(zip(KEY, key, strict=True)) | {"comparison": "place"}
        about |= {"baseline_year": about["year"], "baseline_subgroup": about["subgroup"]}
        found = differences(own[:, :, None], own[:, None], gaps[own] @ gaps[own].mT)
        axes = series | {"target": targets, "other_target": targets}
        yield Block(about, axes, found, where=~np.eye(len(targets), dtype=bool))


def _gaps(gaps: Floats, study: Any) -> Floats:
    """(series, replicate), scaled so that the sum of their squares is the variance."""
    gaps, count = np.nan_to_num(gaps), gaps.shape[1]
    if study.uncertainty == "replicate_weights":
        return gaps * np.sqrt(4 / count)
    return (gaps - gaps.mean(axis=1, keepdims=True)) / np.sqrt(count - 1) if count else gaps
