"""Inputs that would give a wrong number silently. Each is handled or refused."""

import shutil

import pandas as pd
import pytest

from sojourn.demo.files import WIDTHS, codebook
from sojourn.errors import InputError, RunError
from support import as_pums, assert_same_results


def with_copy(frame, of_year, **changes):
    return pd.concat([frame, frame[of_year == frame.YEAR].assign(**changes)])


def with_acs(frame, *samples):
    acs = frame[frame.YEAR == 2000].rename(columns={"MIGPLAC5": "MIGPLAC1", "MIGRATE5": "MIGRATE1"})
    return [acs.assign(YEAR=sample // 100, SAMPLE=sample) for sample in samples]


REFUSED = {
    "two_samples": (
        lambda f: with_copy(f, 1990, SAMPLE=199002),
        "199001 and 199002 are both of 1990.*samples setting",
    ),
    "two_samples_unnamed": (lambda f: with_copy(f, 1990).drop(columns="SAMPLE"), "add SAMPLE"),
    "overlapping_acs": (
        lambda f: pd.concat(with_acs(f, 201903, 202103)),
        "2015 to 2019.*2017 to 2021",
    ),
    "form_1": (lambda f: f.replace({"SAMPLE": {197002: 197001}}), "1970 Form 1 State.*Use 197002"),
    "metro_by_datanum": (
        lambda f: f.query("YEAR == 1970").drop(columns="SAMPLE").assign(DATANUM=4),
        "Form 2 Metro",
    ),
    "neighborhood": (
        lambda f: f.query("YEAR == 1970").assign(SAMPLE=197006, STATEFIP=None),
        "identifies no states",
    ),
    "both_questions": (
        lambda f: pd.concat([f, *with_acs(f, 201901)]),
        "Set interval: 5 or interval: 1",
    ),
    "movers_only": (lambda f: f.query("MIGRATE5 > 1"), "everyone in 1970 is a mover"),
    "some_ages": (lambda f: f.query("25 <= AGE <= 64"), "covers ages 20 to 59 only"),
    "negative_weight": (
        lambda f: f.assign(PERWT=f.PERWT.mask(f.index == 5, -1)),
        "1 records of 1970 .*negative",
    ),
    "missing_weight": (
        lambda f: f.assign(PERWT=f.PERWT.mask(f.index == 5)),
        "1 records of 1970 .*missing",
    ),
    "zero_weights": (lambda f: f.assign(PERWT=0), "none of the 5000 records of 1970 .*zero weight"),
    "rescaled_weights": (lambda f: f.assign(PERWT=f.PERWT / 1e8), "average under 0.01"),
    "no_one_left": (lambda f: f.assign(RACE=1), "none of the 5000 records of 1970 .*other race"),
    "1950_without_its_weight": (lambda f: as_1950(f).drop(columns="SLWT"), "Add SLWT"),
    "1960_1_percent": (
        lambda f: f.query("YEAR == 1970").assign(YEAR=1960, SAMPLE=196001),
        "1960 1%, gives no state",
    ),
    "no_such_census": (
        lambda f: f.query("YEAR == 1990").assign(YEAR=1985, SAMPLE=198501),
        "of 1985, when there was no census",
    ),
    "no_former_states": (lambda f: f.assign(MIGPLAC5=0), "no former state is given"),
}


@pytest.mark.parametrize("trap", REFUSED)
def test_refused(run_frame, frame, trap):
    change, message = REFUSED[trap]
    with pytest.raises(RunError, match=f"^records.parquet.*{message}"):
        run_frame(change(frame))


def test_samples_and_interval_settle_a_mixed_extract(run_frame, frame, clean):
    mixed = pd.concat([with_copy(frame, 1970, SAMPLE=197001), *with_acs(frame, 201901)])
    results = run_frame(mixed, interval=5, samples=[197002, 198001, 199001, 200001, 201901])
    assert_same_results(results, clean)
    steps = results.table("sample_audit").groupby("step").records.sum()
    assert steps[["sample not chosen", "migration question not asked"]].tolist() == [5000, 5000]


def test_a_missing_migrate5_is_warned_of(run_frame, frame):
    results = run_frame(frame.drop(columns="MIGRATE5"))
    assert "Add MIGRATE5" in results.warnings("coding")


def test_the_same_file_twice(read, small_extract, tmp_path, frame):
    with pytest.raises(InputError, match="lists this file twice"):
        read(extract=[str(small_extract), str(small_extract.parent / "*.xml")])
    frame.to_csv(tmp_path / "a.csv")
    shutil.copy(tmp_path / "a.csv", tmp_path / "a (1).csv")
    with pytest.raises(InputError, match="lists this file twice"):
        read(extract="*.csv")


def test_files_that_share_some_records(run, small_extract, tmp_path, frame):
    frame[::3].to_parquet(tmp_path / "part.parquet")
    with pytest.raises(RunError, match="appear again in part.parquet"):
        run(extract=[str(small_extract), str(tmp_path / "part.parquet")])


def test_overlapping_pums_periods(run, tmp_path, frame):
    pd.concat([as_pums(frame, year) for year in (2019, 2023)]).to_csv(tmp_path / "five.csv")
    as_pums(frame, 2022).to_csv(tmp_path / "one.csv")
    with pytest.raises(RunError, match="2022 to 2022, and five.csv covers 2019 to 2023"):
        run(extract=tmp_path / "*.csv")


@pytest.mark.parametrize(
    ("widths", "message"),
    [
        (WIDTHS | {"MARST": 1}, "line 1: the line has 63 characters, but a.xml describes 64"),
        (
            dict(list(WIDTHS.items())[:-1]),
            "line 1: the line has 63 characters, but a.xml describes 62",
        ),
        (dict(sorted(WIDTHS.items())), "none of its codes"),
    ],
)
def test_another_extracts_codebook(read, small_extract, tmp_path, widths, message):
    shutil.copy(small_extract.with_suffix(".dat.gz"), tmp_path / "a.dat.gz")
    (tmp_path / "a.xml").write_text(codebook("a.dat", widths), encoding="utf-8")
    with pytest.raises(InputError, match=f"{message}.*Check that a.xml is this file's codebook"):
        read(extract="a.xml")


def test_value_labels_in_place_of_codes(read, tmp_path, frame):
    frame.assign(RACE=frame.RACE.map({1: "White", 2: "Black", 6: "Asian"})).to_csv(
        tmp_path / "a.csv"
    )
    with pytest.raises(InputError, match="a.csv, record 1: RACE is '[A-Za-z]+' .*not value labels"):
        read(extract="a.csv")


def as_1950(frame):
    (rows,) = with_acs(frame, 195001)
    is_asked = rows.index % 3 == 0
    return rows.assign(
        SLREC=is_asked + 1,
        SLWT=is_asked * (100 + rows.index % 400),
        MIGPLAC1=is_asked * rows.MIGPLAC1,
    ).drop(columns="MIGRATE1")


def test_1950_is_its_sample_line(run_frame, frame):
    rows = as_1950(frame)
    results = run_frame(rows, extras=[])
    line = rows.query("SLREC == 2").assign(YEAR=2019, SAMPLE=201901, PERWT=lambda f: f.SLWT)
    pd.testing.assert_frame_equal(
        *(r.table("flows").drop(columns="year") for r in (results, run_frame(line, extras=[])))
    )
    unasked = results.table("sample_audit", step="migration question not asked")
    assert unasked.records.item() == (rows.SLREC == 1).sum()
    assert results.table("mortality").source.str.contains("1949-1951.*non-white").all()


def test_1940_and_the_larger_sample_of_1960_run(run_frame, frame, clean):
    earlier = frame.query("YEAR < 2000 and YEAR != 1980").replace(
        {"YEAR": {1990: 1940, 1970: 1960}, "SAMPLE": {199001: 194001, 197002: 196002}}
    )
    results = run_frame(earlier, extras=[], cohorts=[])
    for year, coded_as in ((1940, 1990), (1960, 1970)):
        assert results.table("flows", year=year).persons.equals(
            clean.table("flows", year=coded_as).persons
        )
    assert not results.warnings("life_table_year")
