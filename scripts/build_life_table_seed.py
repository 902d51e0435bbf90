"""Regenerate seeds/nchs_life_tables.csv from the rate tables of the R package `survival`.

    apt-get download r-cran-survival && dpkg -x r-cran-survival_*.deb survival
    pip install -e ".[seed]"
    python scripts/build_life_table_seed.py survival/usr/lib/R/library/survival/data

The figures are the US life tables of the National Center for Health Statistics, which the
package (Terry Therneau) holds as daily hazards in `survexp.us` and `survexp.usr`.
"""

import csv
import lzma
import struct
import sys
from pathlib import Path

import numpy as np
import rdata

from sojourn.core import Floats
from sojourn.core.mortality import male_share
from sojourn.study import project

FIRST_YEAR = 1940
# The package fills the years between the decennial tables by interpolation; they are left out.
DECENNIAL_YEARS = (1940, 1950, 1960, 1970, 1980, 1990, 2000)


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


def main(folder: Path) -> None:
    by_race = read_hazards(folder, "survexp.usr")  # (age, sex, race, year)
    hazards = {
        "all": read_hazards(folder, "survexp.us"),
        "black": by_race[:, :, 1],
        "white": by_race[:, :, 0],
    }
    with (project.FOLDER / "seeds" / "nchs_life_tables.csv").open(
        "w", newline="", encoding="utf-8"
    ) as file:
        out = csv.writer(file, lineterminator="\n")
        out.writerow(["year", "race", "sex", "age", "qx"])
        for race, table in hazards.items():
            for year in (*DECENNIAL_YEARS, *range(2001, FIRST_YEAR + table.shape[-1])):
                male, female = 1 - np.exp(-365.25 * table[:, :, year - FIRST_YEAR].T)
                both = female + male_share(male, female) * (male - female)
                for sex, qx in (("both", both), ("female", female), ("male", male)):
                    out.writerows((year, race, sex, age, f"{q:.6f}") for age, q in enumerate(qx))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
