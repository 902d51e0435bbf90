"""The rows of `int_smoothed_shares`."""

from collections.abc import Iterator, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
from duckdb import DuckDBPyRelation

from sojourn.core.smoothing import Smoother
from sojourn.steps.censuses import CENSUS, SHARES, one_row
from sojourn.steps.rows import Block, streamed


def smoother_of(rows: Mapping[str, Any], study: SimpleNamespace, places: int) -> Smoother:
    """rows: one census's observed shares."""
    ages = np.arange(study.first_age, study.last_age, study.interval_years)
    rows = {name: np.asarray(rows[name])[rows["age"] >= study.first_age] for name in rows}
    shares, sizes = np.zeros((len(ages), places, places)), np.zeros((len(ages), places))
    index = np.searchsorted(ages, rows["age"])
    shares[index, rows["origin_id"], rows["destination_id"]] = rows["share"]
    sizes[index, rows["origin_id"]] = np.nan_to_num(rows["own_size"])
    return Smoother(shares, sizes, ages + study.interval_years / 2)


@streamed(SHARES)
def smoothed_shares(
    study: DuckDBPyRelation, places: DuckDBPyRelation, shares: DuckDBPyRelation
) -> Iterator[Block]:
    settings = one_row(study)
    if settings.smoothing != "rogers_castro":
        return
    ids = np.arange(len(places))
    ages = np.arange(settings.first_age, settings.last_age, settings.interval_years)
    for key, census in shares.df().groupby(list(CENSUS)):
        smoothed = smoother_of(census, settings, len(ids)).shares
        axes = {"age": ages, "origin_id": ids, "destination_id": ids}
        yield Block(
            dict(zip(CENSUS, key, strict=True)), axes, {"share": smoothed}, where=smoothed > 0
        )
