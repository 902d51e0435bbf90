"""ACS PUMS of every vintage, as each tool leaves it, gives what a clean file of today does."""

import gzip
import json
import struct
import subprocess
import sys
import zlib

import inflate64
import numpy as np
import pandas as pd
import pyreadstat
import pytest

from sojourn.errors import InputError, RunError
from sojourn.readers.extracts import records
from support import as_pums

QUICK = {"by": ["education", "birthplace"], "extras": [], "uncertainty": "none"}
SHORT_SCHOOLING = {10: 5, 16: 9, 19: 11, 21: 13, 24: 16}


@pytest.fixture(scope="module")
def pums(frame):
    """Partners are 22, and institutions 37."""
    rows = as_pums(frame).replace({"RELSHIPP": {21: 22}})
    schooling = np.random.default_rng(0).choice(list(SHORT_SCHOOLING), len(rows))
    return rows.assign(SCHL=pd.Series(schooling, dtype="Int64").mask(rows.AGEP < 3))


@pytest.fixture(scope="module")
def counted(run, tmp_path_factory):
    def counted(save, **values):
        path = tmp_path_factory.mktemp("pums") / "pums"
        save.to_csv(path, index=False) if isinstance(save, pd.DataFrame) else save(path)
        return run(extract=path, **QUICK | values)

    return counted


def flows_of(results, **equal):
    return results.table("flows", **equal).drop(columns="year")


@pytest.fixture(scope="module")
def right(counted, pums):
    return flows_of(counted(pums))


def of_years(pums, first, last):
    number = pums.SERIALNO.str[6:].astype(int)
    return pums.assign(SERIALNO=(first + number % (last - first + 1)) * 10**9 + number)


def long_lists(pums, name="RELP"):
    relations = pums.RELSHIPP.map({20: 0, 22: 13, 25: 2, 37: 16})
    return pums.drop(columns="RELSHIPP").assign(**{name: relations})


def short_lists(pums, name="RELP"):
    relations = pums.RELSHIPP.map({20: 0, 22: 10, 25: 2, 37: 13})
    schooling = pums.SCHL.map(SHORT_SCHOOLING).astype("Int64")
    return pums.drop(columns="RELSHIPP").assign(**{name: relations}, SCHL=schooling)


def split_at_2012(pums):
    rows = long_lists(of_years(pums, 2011, 2015))
    is_old = rows.SERIALNO < 2012 * 10**9
    for name in ("MIGSP", "POBP"):
        values = rows.pop(name)
        rows[f"{name}05"], rows[f"{name}12"] = values.where(is_old, -9), values.mask(is_old, -9)
    return rows


def stacked(pums, old, new):
    is_old = pums.SERIALNO.str[-1] < "5"
    return pd.concat([old(pums[is_old]), new(pums[~is_old])])


def spelled_blanks(pums):
    text = pums.astype(object)
    return text.assign(MIGSP=text.MIGSP.fillna("bbb"), SCHL=text.SCHL.fillna("bb"))


# Files of periods that do not overlap share a run. Each has its last year, and its recode.
SERIES = [
    {
        "2005_2007": (2007, lambda p: short_lists(of_years(p, 2005, 2007), "REL")),
        "2008_rel": (2008, lambda p: long_lists(of_years(p, 2008, 2008), "REL")),
        "2011_2015": (2015, split_at_2012),
        "relp_on_relshipp": (
            2019,
            lambda p: stacked(
                p, lambda a: long_lists(of_years(a, 2018, 2018)), lambda b: of_years(b, 2019, 2019)
            ),
        ),
        "st_on_state": (
            2023,
            lambda p: stacked(
                p, lambda a: of_years(a, 2022, 2022), lambda b: b.rename(columns={"ST": "STATE"})
            ),
        ),
    },
    {
        "2007_2011": (2011, lambda p: short_lists(of_years(p, 2007, 2011))),
        "2015_2019": (2019, lambda p: of_years(p, 2015, 2019)),
        "names_of_states": (2023, lambda p: p.assign(state="Somewhere")),
    },
    {
        "2007_rel": (2007, lambda p: short_lists(of_years(p, 2007, 2007), "REL")),
        "api_zeros": (2023, lambda p: p.fillna(0)),
    },
]


@pytest.fixture
def assert_right(run, pums, right, tmp_path):
    """Each file gives the flows of the clean one, under its own year. Returns the notes."""

    def assert_right(files):
        for name, (_, recode) in files.items():
            recode(pums).to_csv(tmp_path / f"{name}.csv", index=False)
        results = run(extract=tmp_path / "*.csv", cohorts=[], **QUICK)
        for name, (year, _) in files.items():
            pd.testing.assert_frame_equal(flows_of(results, year=year), right, obj=name)
        assert set(results.table("flows").year) == {year for year, _ in files.values()}
        return results.notes("coding")

    return assert_right


@pytest.mark.parametrize("files", SERIES, ids=",".join)
def test_every_vintage(assert_right, files):
    assert not assert_right(files)


def test_codes_that_contradict_the_year_are_followed(assert_right):
    old, new = (
        lambda p: short_lists(of_years(p, 2007, 2007)),
        lambda p: long_lists(of_years(p, 2008, 2008)),
    )
    warnings = assert_right(
        {
            "long_too_early": (2006, lambda p: long_lists(of_years(p, 2006, 2006))),
            "2007_on_2008": (2008, lambda p: stacked(p, old, new)),
            "short_too_late": (2009, lambda p: short_lists(of_years(p, 2009, 2009))),
        }
    )
    assert "are not those of 2006" in warnings and "are not those of 2009" in warnings


def test_an_id_stored_as_a_double_keeps_its_year_and_its_households(counted, pums):
    rows = long_lists(of_years(pums, 2017, 2017))
    settings = {"uncertainty": None, "replicates": 20, "by": []}
    double = counted(rows.astype({"SERIALNO": float}).to_parquet, **settings)
    pd.testing.assert_frame_equal(double.measures(), counted(rows, **settings).measures())


@pytest.fixture(scope="module")
def independent(counted, pums):
    return counted(long_lists(of_years(pums, 2017, 2017)), uncertainty="normal", by=[])


@pytest.mark.parametrize("spoil", ["2.017E+12", "2,017E+12", np.float32])
def test_lost_households_give_no_interval_of_width_zero(counted, pums, independent, spoil):
    rows = long_lists(of_years(pums, 2017, 2017))
    ids = rows.SERIALNO.astype(spoil) if spoil is np.float32 else spoil
    lost = counted(rows.assign(SERIALNO=ids).to_parquet, uncertainty=None, by=[])
    pd.testing.assert_frame_equal(lost.measures(), independent.measures())
    assert "households are lost" in lost.warnings("uncertainty")
    assert (lost.info["uncertainty"], lost.warnings("overlap")) == ("normal", "")


@pytest.mark.parametrize(
    ("change", "values", "message"),
    [
        (lambda p: p.drop(columns="SERIALNO"), {"year": 1999}, "of 1999, when there was no ACS"),
        (lambda p: of_years(p, 2150, 2150), {}, "of 2150, when there was no ACS"),
        (lambda p: p.assign(SERIALNO="2.02E+12"), {}, "does not say which year"),
        (lambda p: p.assign(SCHL=31), {}, "SCHL go beyond"),
        (
            lambda p: split_at_2012(p).drop(columns="MIGSP05").replace({"MIGSP12": {-9: None}}),
            {},
            "no one interviewed in 2011 has an origin",
        ),
    ],
)
def test_refused(counted, pums, change, values, message):
    with pytest.raises(RunError, match=message):
        counted(change(pums), **values)


def deflate64_zip(content, damage=0):
    deflater = inflate64.Deflater()
    packed, name = deflater.deflate(content) + deflater.flush(), b"psam_pusa.csv"
    sizes = zlib.crc32(content) ^ damage, len(packed), len(content), len(name), 0
    facts = struct.pack("<5H3L2H", 21, 0, 9, 0, 33, *sizes)
    member = b"PK\3\4" + facts + name + packed
    index = b"PK\1\2\x15\0" + facts + bytes(14) + name
    return (
        member + index + b"PK\5\6" + struct.pack("<4H2LH", 0, 0, 1, 1, len(index), len(member), 0)
    )


def api_rows(pums):
    text = pums.astype("string").astype(object).where(pums.notna(), None)
    return [[*pums.columns, "state"], *text.assign(state=text.ST).to_numpy().tolist()]


SAVERS = {
    "api": lambda f, p: p.write_text(
        "[" + ",\n".join(map(json.dumps, api_rows(f))) + "]", encoding="utf-8"
    ),
    "api_indented": lambda f, p: p.write_text(json.dumps(api_rows(f), indent=1), "utf-16"),
    "json_records": lambda f, p: f.to_json(p, orient="records"),
    "state_twice": lambda f, p: f.rename(columns={"ST": "STATE"}).assign(state=f.ST).to_csv(p),
    "joined_in_r": lambda f, p: f.rename(columns={"ST": "ST.x"}).assign(**{"ST.y": f.ST}).to_csv(p),
    "tidycensus": lambda f, p: spelled_blanks(f).to_csv(p),
    "workbook": lambda f, p: f.to_excel(p.open("wb"), engine="openpyxl"),
    "stata": lambda f, p: f.rename(columns=str.lower).to_stata(p),
    "sas_transport": lambda f, p: pyreadstat.write_xport(
        f.astype({"MIGSP": float, "SCHL": float}), str(p)
    ),
    "deflate64": lambda f, p: p.write_bytes(deflate64_zip(f.to_csv().encode())),
}


@pytest.mark.parametrize("saver", SAVERS)
def test_however_saved(stored_records, pums, tmp_path, saver):
    pums[:1500].to_csv(tmp_path / "clean")
    SAVERS[saver](pums[:1500], tmp_path / "saved")
    pd.testing.assert_frame_equal(stored_records("saved", "pums"), stored_records("clean", "pums"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda f: json.dumps(api_rows(f)).encode()[:-500], "JSON is cut off"),
        (lambda f: deflate64_zip(f.to_csv().encode(), damage=1), "cut off or damaged"),
        (
            lambda f: f.assign(agep=1).to_csv().encode(),
            "two columns are named AGEP, and they differ",
        ),
        (lambda f: f[:99].to_csv().encode(), "where Excel cuts"),
        (lambda f: gzip.compress(b"X\n\0\0\0\3"), "R's own format"),
        (lambda f: b"SERIALNO,ST,WGTP,NP\n1,1,1,1\n", "PUMS housing file"),
        (lambda f: (b"H" + b"0" * 315 + b"\nP" + b"0" * 315 + b"\n") * 9, "decennial census"),
        (lambda f: b"YEAR,STATEFIP,ASECWT,AGE,MIGSTA1\n2019,1,1,1,1\n", "IPUMS CPS"),
        (lambda f: b"COUNTRY,YEAR,PERWT,AGE,MIG1_5_MX\n484,2010,1,1,1\n", "IPUMS International"),
    ],
)
def test_a_file_is_told_what_it_is(read, pums, tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(records, "EXCEL_ROWS", 100)
    (tmp_path / "file").write_bytes(content(pums))
    with pytest.raises(InputError, match=message):
        read(extract="file")


def test_gzip_is_read_without_isal(tmp_path):
    (tmp_path / "a").write_bytes(gzip.compress(b"records"))
    script = (
        "import pathlib, sys; sys.modules['isal'] = None; import sojourn.demo.files; "
        "from sojourn.readers.text.streams import Source, head; "
        "print(head(Source(pathlib.Path('a')), 9))"
    )
    assert b"records" in subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)
