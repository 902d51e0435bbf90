"""The census year of each row of a table."""

import re

import numpy as np

from sojourn.errors import InputError
from sojourn.readers.tables import Table


def read_years(table: Table, given: int | None) -> np.ndarray:
    """A period such as 1965-1970 counts as its last year, the year of the census."""
    name = "year" if "year" in table else "period"
    if name not in table:
        if given is None:
            raise InputError(
                table.source, "no column named year", "Add one, or set year in the study"
            )
        return np.full(len(table), given)
    found = {
        cell: re.fullmatch(r"""[="']*(?:\d{4}\D{1,4})?([12][,. ]?\d{3})(?:[.,]0+)?"?""", cell)
        for cell in set(table.columns[name])
    }
    years = np.array(
        [int(re.sub(r"\D", "", m[1])) if (m := found[cell]) else 0 for cell in table.columns[name]]
    )
    table.require(
        years == 0, name, "Give the census year, such as 2000, or delete a row that is no data"
    )
    return years
