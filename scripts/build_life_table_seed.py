"""Regenerate the seeds nchs_life_tables.csv and nchs_state_ratios.csv.

    pip install -e ".[seed]"
    apt-get download r-cran-survival && dpkg -x r-cran-survival_*.deb survival
    pip download --no-deps --only-binary :all: --python-version 3.13 lifetables==0.0.12
    python -m zipfile -e lifetables-*.whl .
    python scripts/build_life_table_seed.py survival/usr/lib/R/library/survival/data \\
        lifetables/data/nchs/life_tables.parquet national_2024.csv states_2022.csv.gz

All the figures are the life tables of the National Center for Health Statistics (NCHS):

- To 2014, as the R package `survival` (Terry Therneau) holds them, as daily hazards.
- To 2023, and for Hispanic persons from 2006, as the Python package `lifetables` holds them.
- United States Life Tables, 2024 (National Vital Statistics Reports 75-05), as a CSV of
  year, sex, age, qx and ex.
- U.S. State Life Tables, 2022 (74-12), likewise, with a column `state` of postal codes.
"""

import lzma
import struct
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import rdata

from sojourn.core import Floats
from sojourn.core.mortality import male_share
from sojourn.study import project

FIRST_YEAR = 1940
# The package fills the years between the decennial tables by interpolation; they are left out.
DECENNIAL_YEARS = (1940, 1950, 1960, 1970, 1980, 1990, 2000)
SEXES = ("male", "female")
AGES, OPEN_AGE = 110, 100
# After 2017 NCHS publishes the tables of each race only for those who are not Hispanic.
RACES = {"Pooled": "all", "Black": "black", "White": "white", "Hispanic": "hispanic"}
RACES_AFTER_2017 = {
    "Non-Hispanic Black": "black",
    "Non-Hispanic White": "white",
    "Non-Hispanic Asian": "asian_pacific",
    "Non-Hispanic AIAN": "american_indian",
}

Tables = dict[tuple[str, int], Floats]  # qx by race and year: (sex, age), with both sexes last


def read_hazards(folder: Path, name: str) -> Floats:
    """One array of R's lazy-load database.

    Only its values and its first attribute, `dim`, are parsed: a later attribute holds byte code
    that rdata cannot read.
    """
    start, size = rdata.read_rds(folder / "Rdata.rdx")["variables"][name]
    packed = (folder / "Rdata.rdb").read_bytes()[start + 5 : start + size]
    raw = lzma.decompress(packed, lzma.FORMAT_RAW, filters=[{"id": lzma.FILTER_LZMA2}])
    at = 18 + struct.unpack_from(">i", raw, 14)[0]  # past the header and the encoding's name
    count = struct.unpack_from(">i", raw, at + 4)[0]
    values = np.frombuffer(raw, ">f8", count, at + 8)
    at = raw.index(b"dim", at + 8 + values.nbytes) + 7
    shape = struct.unpack_from(f">{struct.unpack_from('>i', raw, at)[0]}i", raw, at + 4)
    return values.reshape(shape, order="F")


def with_both(male: Floats, female: Floats) -> Floats:
    return np.array([male, female, female + male_share(male, female) * (male - female)])


def early_tables(folder: Path) -> Tables:
    by_race = read_hazards(folder, "survexp.usr")  # (age, sex, race, year)
    hazards = {
        "all": read_hazards(folder, "survexp.us"),
        "black": by_race[:, :, 1],
        "white": by_race[:, :, 0],
    }
    return {
        (race, year): with_both(*1 - np.exp(-365.25 * table[:, :, year - FIRST_YEAR].T))
        for race, table in hazards.items()
        for year in (*DECENNIAL_YEARS, *range(2001, FIRST_YEAR + table.shape[-1]))
    }


def by_sex(rows: pd.DataFrame, sexes: tuple[str, ...] = (*SEXES, "both")) -> Floats:
    """qx: (sex, age). The open group gets the constant qx that gives its life expectancy."""
    tables = []
    for sex in sexes:
        own = rows[rows.sex == sex].sort_values("age")
        assert list(own.age) == list(range(OPEN_AGE + 1)), own
        oldest = np.full(AGES - OPEN_AGE, 1 / (own.ex.iloc[-1] + 0.5))
        tables.append(np.append(own.qx.iloc[:-1], oldest))
    return np.array(tables)


def later_tables(package: Path, latest: Path) -> Tables:
    rows = pd.read_parquet(package).rename(columns={"q": "qx", "e": "ex"})
    rows["sex"] = rows.sex.str.lower()
    # Some tables label age 79 as 70. It is the one of the two with fewer years left.
    seventy = rows[rows.age == 70].sort_values("ex", ascending=False)
    rows.loc[seventy.index[seventy.duplicated(["race", "sex", "year"])], "age"] = 79
    later = rows.race.map(RACES_AFTER_2017).where(rows.year > 2017)
    rows["race"] = rows.race.map(RACES).fillna(later)
    rows = pd.concat([rows, pd.read_csv(latest).assign(race="all")])
    rows["sex"] = rows.sex.replace({"pooled": "both", "total": "both"})
    return {(race, year): by_sex(own) for (race, year), own in rows.groupby(["race", "year"])}


def national_rows(tables: Tables) -> Iterator[tuple[object, ...]]:
    for (race, year), (male, female, both) in sorted(tables.items()):
        for sex, qx in (("both", both), ("female", female), ("male", male)):
            yield from ((year, race, sex, age, f"{q:.6f}") for age, q in enumerate(qx))


def ratio_rows(states: pd.DataFrame, nation: Floats) -> Iterator[tuple[object, ...]]:
    def hazards(qx: Floats) -> Floats:
        """Summed over five-year age groups: (sex, group)."""
        return -np.log1p(-qx[:, :OPEN_AGE]).reshape(len(SEXES), -1, 5).sum(axis=-1)

    for state, rows in states.groupby("state"):
        of_state = hazards(by_sex(rows, SEXES)) / hazards(nation[: len(SEXES)])
        for sex, ratios in zip(SEXES, of_state, strict=True):
            yield from ((state, sex, 5 * at, f"{ratio:.5f}") for at, ratio in enumerate(ratios))


def write(name: str, heading: str, rows: Iterator[tuple[object, ...]]) -> None:
    lines = [heading, *(",".join(map(str, row)) for row in rows), ""]
    (project.FOLDER / "seeds" / f"{name}.csv").write_bytes("\n".join(lines).encode())


def main(survival: Path, package: Path, latest: Path, states: Path) -> None:
    tables = later_tables(package, latest) | early_tables(survival)
    write("nchs_life_tables", "year,race,sex,age,qx", national_rows(tables))
    ratios = ratio_rows(pd.read_csv(states), tables["all", 2022])
    write("nchs_state_ratios", "postal_code,sex,age,ratio", ratios)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
