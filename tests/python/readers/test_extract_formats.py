"""However an extract was saved, the readers give the same records."""

import gzip
import shutil
import zipfile

import pandas as pd
import pyreadstat
import pytest

from sojourn.demo.files import WIDTHS, codebook, fixed_width, simulate
from sojourn.readers.extracts import delimited, statistical
from sojourn.readers.extracts import fixed_width as fixed_width_reader
from support import as_pums, assert_same_results

HOUSEHOLD = ["YEAR", "SAMPLE", "SERIAL", "HHWT", "STATEFIP", "GQ"]


@pytest.fixture
def assert_reads_as_clean(stored_records, frame):
    def check(extract, frame=frame):
        found = stored_records(extract).rename(columns=str.upper)[frame.columns]
        pd.testing.assert_frame_equal(found, frame, check_dtype=False, check_exact=True)

    return check


@pytest.fixture(scope="module")
def lines(small_extract):
    return gzip.decompress(small_extract.with_suffix(".dat.gz").read_bytes())


def space_padded(data):
    return b"".join(
        line[:18] + line[18:28].lstrip(b"0").rjust(10) + line[28:] for line in data.splitlines(True)
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data,
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: data.replace(b"\n", b"\r\n", 5000),
        lambda data: data.replace(b"\n", b"\r"),
        lambda data: data.replace(b"\n", b"  \n", 7) + b"\n\n\x1a",
        lambda data: data.rstrip(),
        lambda data: b"\xef\xbb\xbf" + data,
        lambda data: data.decode().encode("utf-16"),
        space_padded,
        lambda data: gzip.compress(data, 1),
    ],
    ids=[
        "plain",
        "crlf",
        "mixed",
        "cr",
        "padding",
        "unended",
        "bom",
        "utf16",
        "spaces",
        "zipped_though_named_dat",
    ],
)
def test_fixed_width(assert_reads_as_clean, tmp_path, lines, change, monkeypatch):
    monkeypatch.setattr(fixed_width_reader, "BLOCK_BYTES", 100_003)
    (tmp_path / "a.xml").write_text(codebook("a.dat"), encoding="utf-8")
    (tmp_path / "a.dat").write_bytes(change(lines))
    assert_reads_as_clean("a.xml")


@pytest.mark.parametrize(
    ("book", "data", "named"),
    [
        ("usa_00001.xml", "usa_00001.dat", "usa_00001.dat"),
        ("usa_00001.xml", "usa_00001.dat", "usa_00001.*"),
        ("usa_00001.xml", "my data.txt", "usa_00001.xml"),
        ("usa_00001.xml", "my data.txt", "my data.txt"),
        ("book.xml", "usa_00001.dat", "book.xml"),
        ("book.xml", "usa_00001.dat", "usa_00001.dat"),
        ("it's [1] {{x}}.xml", "it's [1] {{x}}.dat", "it's [1] {{x}}.xml"),
    ],
)
def test_either_file_may_be_named_or_renamed(
    assert_reads_as_clean, tmp_path, lines, book, data, named
):
    older_namespace = codebook("usa_00001.dat").replace(
        "ddi:codebook:2_5", "http://www.icpsr.umich.edu/DDI"
    )
    (tmp_path / book).write_text(older_namespace, encoding="utf-8")
    (tmp_path / data).write_bytes(lines)
    assert_reads_as_clean(named)


def test_hierarchical_fixed_width(assert_reads_as_clean, tmp_path, monkeypatch):
    monkeypatch.setattr(fixed_width_reader, "BLOCK_BYTES", 50_001)
    layouts = {
        "H": {name: WIDTHS[name] for name in HOUSEHOLD},
        "P": {name: WIDTHS[name] for name in WIDTHS if name not in HOUSEHOLD[3:]},
    }
    with (tmp_path / "h.dat").open("wb") as file:
        for chunk in simulate(20_000, seed=7):
            homes, persons = (fixed_width(chunk, layouts[kind]).splitlines(True) for kind in "HP")
            for home, person, number in zip(homes, persons, chunk["PERNUM"], strict=True):
                file.write((b"H" + home if number == 1 else b"") + b"P" + person)
    variables = {}
    for kind, widths in layouts.items():
        for line in codebook("h.dat", {"RECTYPE": 1} | widths).splitlines():
            if line.startswith("<var "):
                name = line.split('"')[1]
                line = line.replace("numeric", "character") if name == "RECTYPE" else line
                types = "H P" if name in variables else kind
                variables[name] = line.replace("<var ", f'<var rectype="{types}" ')
    book = codebook("h.dat", {}).replace("rectangular", "hierarchical")
    (tmp_path / "h.xml").write_text(
        book.replace("<dataDscr>", "<dataDscr>" + "".join(variables.values())), encoding="utf-8"
    )
    assert_reads_as_clean("h.xml")


def test_hierarchical_csv(assert_reads_as_clean, tmp_path, frame):
    homes = frame.loc[frame.PERNUM == 1, HOUSEHOLD].assign(RECTYPE="H")
    persons = frame.drop(columns=HOUSEHOLD[3:]).assign(RECTYPE="P")
    pd.concat([homes, persons]).sort_index(kind="stable").to_csv(tmp_path / "h.csv", index=False)
    assert_reads_as_clean("h.csv")


SAVERS = {
    "pandas_index": lambda f, p: f.to_csv(p),
    "r_quoted_lower": lambda f, p: f.rename(columns=str.lower).to_csv(p, quoting=2),
    "r_write_table": lambda f, p: f.to_csv(p, sep=" ", index_label=False),
    "codes_as_floats": lambda f, p: f.astype(float).to_csv(p, index=False),
    "excel_utf8": lambda f, p: f.to_csv(
        p, index=False, encoding="utf-8-sig", lineterminator="\r\n"
    ),
    "excel_unicode": lambda f, p: f.to_csv(p, index=False, encoding="utf-16", sep="\t"),
    "excel_german": lambda f, p: f.astype(float).to_csv(p, index=False, sep=";", decimal=","),
    "thousands": lambda f, p: f.assign(SERIAL=f.SERIAL.map("{:,}".format)).to_csv(p, index=False),
    "gzip": lambda f, p: f.to_csv(p, index=False, compression="gzip"),
    "parquet": lambda f, p: f.to_parquet(p),
    "parquet_text": lambda f, p: f.astype(str).to_parquet(p),
    "stata": lambda f, p: f.rename(columns=str.lower).to_stata(
        p, value_labels={"sex": {1: "Male", 2: "Female"}}
    ),
    "stata_gzip": lambda f, p: f.to_stata(
        p, version=118, compression={"method": "gzip", "compresslevel": 1}
    ),
    "spss": lambda f, p: pyreadstat.write_sav(
        f, str(p), row_compress=True, variable_value_labels={"SEX": {1: "Male"}}
    ),
}


@pytest.mark.parametrize("saver", SAVERS)
def test_tabular_formats(assert_reads_as_clean, tmp_path, frame, saver, monkeypatch):
    monkeypatch.setattr(statistical, "BATCH_RECORDS", 1400)
    some = frame[::5].reset_index(drop=True)
    SAVERS[saver](some, tmp_path / "extract")
    assert_reads_as_clean("extract", some)


def test_pums_as_a_zip_or_in_parts(stored_records, tmp_path, frame):
    pums = as_pums(frame).sort_values("ST", kind="stable")
    pums.to_csv(tmp_path / "whole.csv", index=False)
    pums[pums.ST < 29].to_csv(tmp_path / "psam_pusa.csv", index=False, na_rep="NA")
    pums[pums.ST >= 29].to_csv(tmp_path / "psam_pusb.csv", index=False)
    with zipfile.ZipFile(tmp_path / "csv_pus.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("ACS2023_PUMS_README.pdf", b"%PDF\x00")
        for part in "ab":
            archive.write(tmp_path / f"psam_pus{part}.csv", f"psam_pus{part}.csv")
    whole = stored_records("whole.csv", "pums")
    assert whole.migsp.isna().tolist() == pums.sort_index().MIGSP.isna().tolist()
    pd.testing.assert_frame_equal(stored_records("csv_pus.zip", "pums"), whole)
    pd.testing.assert_frame_equal(stored_records("psam_pus*.csv", "pums"), whole)


def test_one_file_a_census_each_with_its_own_columns(run, clean, frame, tmp_path):
    years = dict(tuple(frame.groupby("YEAR")))
    years[1970].drop(columns=["MIGSAMP", "SAMPLE"]).assign(DATANUM=2).to_csv(tmp_path / "1970.csv")
    years[1980].drop(columns="MIGSAMP").to_parquet(tmp_path / "1980.parquet")
    detailed = {"RACE": 100, "BPL": 100, "RELATE": 100, "MIGRATE5": 10}
    years[1990].assign(**{f"{n}D": years[1990][n] * k + 1 for n, k in detailed.items()}).drop(
        columns=list(detailed)
    ).to_stata(tmp_path / "1990.dta")
    # In 2000, blanks where IPUMS writes zeros for "not applicable".
    chunk = list(simulate(20_000, seed=7))[-1]
    text = fixed_width(chunk).replace(b"0000\n", b"    \n")
    (tmp_path / "2000.dat").write_bytes(text)
    (tmp_path / "2000.xml").write_text(codebook("2000.dat"), encoding="utf-8")
    names = ["1970.csv", "1980.parquet", "1990.dta", "2000.dat"]
    results = run(extract=[str(tmp_path / name) for name in names], replicates=20)
    assert_same_results(results, clean, ["flows", "residence_expectancy", "sample_audit"])


def test_a_zipped_ipums_download(assert_reads_as_clean, tmp_path, small_extract):
    shutil.make_archive(str(tmp_path / "download"), "zip", small_extract.parent)
    assert_reads_as_clean("download.zip")


def test_a_quoted_line_break_is_read_however_late_it_comes(
    stored_records, frame, tmp_path, monkeypatch
):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 2**14)
    monkeypatch.setattr(delimited, "BATCH_BLOCKS", 4)
    frame.to_csv(tmp_path / "plain.csv", index=False)
    frame.assign(NOTE=["a\nb" if row > 15_000 else "" for row in range(len(frame))]).to_csv(
        tmp_path / "notes.csv", index=False
    )
    pd.testing.assert_frame_equal(
        *(stored_records(tmp_path / n) for n in ("plain.csv", "notes.csv"))
    )
