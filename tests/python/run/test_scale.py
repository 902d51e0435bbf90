"""What must hold for large extracts. Speed itself is measured by `make bench`."""

import gzip
import os
import re
import shutil
import sqlite3
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from types import SimpleNamespace

import duckdb
import pandas as pd
import pytest

import without_dbt
from sojourn.errors import InputError, RunError
from sojourn.plugin import Plugin
from sojourn.readers.extracts import cache, delimited, fixed_width
from sojourn.results.contents import RESULT_TABLES
from sojourn.steps import workers
from sojourn.steps.progress import Progress
from sojourn.study import parse_study, project
from sojourn.study.libraries import threaded_libraries
from support import assert_same_results, synthetic_frame, two_place_flows


@pytest.mark.usefixtures("unchecked")
def test_results_are_identical_whatever_the_threads_memory_and_chunks(run, tmp_path, monkeypatch):
    """There are enough records for DuckDB to split them, and weights that binary cannot hold."""
    frame = synthetic_frame(400_000).query("YEAR >= 1990")
    duckdb.from_df(frame.assign(PERWT=frame.PERWT * 1.37 / 3)).write_csv(str(tmp_path / "a.csv"))
    shutil.copy(tmp_path / "a.csv", tmp_path / "b.csv")
    settings = {"geography": "division", "replicates": 50, "cohorts": 1950, "extras": ["all"]}
    one = run(extract=tmp_path / "a.csv", threads=1, **settings)
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 300_007)
    monkeypatch.setattr(delimited, "BATCH_BLOCKS", 7)
    many = run(extract=tmp_path / "b.csv", threads=5, memory_limit="700MB", **settings)
    assert_same_results(one, many, set(RESULT_TABLES) - {"run_info", "run_warnings"})


@pytest.mark.usefixtures("unchecked")
@pytest.mark.parametrize("places", [4, 16])
def test_results_are_identical_in_other_processes(run, tmp_path, monkeypatch, places):
    """With sixteen places the replicates follow coarse maps."""
    rows = two_place_flows(places=[f"P{n}" for n in range(places)])
    rows = rows.assign(persons=rows.persons + rows.index % 23, household_group=rows.index % 97)
    rows.to_csv(tmp_path / "a.csv", index=False)
    study = {"preset": None, "flows": tmp_path / "a.csv", "target": "each", "replicates": 10}
    study |= {"within": ["P0", "P1", "P2"], "scenarios": {"kept": {"leaving": 0.5}}}
    tables = ["answers", "still_here", "scenario_effects", "person_years", "history_sensitivity"]
    alone, pools = run(**study, threads=1).tables(tables), []
    monkeypatch.setattr("sojourn.steps.inputs.MANY_TABLES", 1)
    monkeypatch.setattr("sojourn.steps.estimates.LONG_BYTES", 0)
    start = workers._processes
    monkeypatch.setattr(workers, "_processes", lambda count: pools.append(count) or start(count))
    for one, other in zip(alone, run(**study, threads=2).tables(tables), strict=True):
        pd.testing.assert_frame_equal(one, other, check_exact=True)
    assert pools


def test_beyond_the_memory_limit_duckdb_spills_and_the_counts_stay_the_same(tmp_path, unchecked):
    """Nearly every record is a cell of its own. Sixteen threads would not fit in 200 MB."""
    synthetic_frame(900_000).to_parquet(tmp_path / "a.parquet")
    values = {"extract": "a.parquet", "race": "all", "geography": "state", "by": ["education"]}

    def count(**limits):
        study = parse_study(values | limits, tmp_path, "study.yml")
        build = without_dbt.Build(study)
        build.build("int_settings")
        with ThreadPoolExecutor(1) as pool:
            job, spilled = pool.submit(build.build, "int_counts"), False
            while wait([job], 0.005).not_done:
                spilled |= build.workspace.spill.exists()
        query = f"select count(*), sum(hash(int_counts)) from {job.result()}"
        with build.store.connection:
            return spilled, build.store.rows(query)

    spilled, counts = count(memory_limit="200MB", threads=16)
    assert spilled
    assert count(memory_limit="4GB") == (False, counts)


@pytest.fixture(params=["linux", "win32"])
def platform(request, monkeypatch):
    """As the cache of extracts sees it. On Windows, ctime does not show a change."""
    if request.param == "win32":
        status = cache._status
        monkeypatch.setattr(cache, "_status", lambda path: status(path)[:2])
    elif sys.platform == "win32":
        pytest.skip("needs a POSIX ctime")
    monkeypatch.setattr(
        cache, "sys", SimpleNamespace(platform=request.param, stderr=sys.__stderr__)
    )
    return request.param


@pytest.mark.parametrize("has_own_columns", [False, True])
def test_a_zip_is_hashed_at_most_once_in_a_run(
    read, frame, tmp_path, monkeypatch, platform, has_own_columns
):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for year in (1990, 2000):
            records = frame.query(f"YEAR == {year}").head(500)
            archive.writestr(
                f"{year}.csv", records.assign(FROM=records.STATEFIP).to_csv(index=False)
            )
    columns = {"age": "AGE", "origin": "FROM", "destination": "STATEFIP", "weight": "PERWT"}
    settings = {"columns": columns, "interval": 5, "geography": "region"} if has_own_columns else {}
    hashed, original = [], cache.fingerprint
    monkeypatch.setattr(cache, "fingerprint", lambda path: hashed.append(path) or original(path))
    for so_far in (1, 2 if platform == "win32" else 1):
        facts = read(extract="a.zip", **settings).facts
        assert (len(hashed), facts["input_1_sha256"]) == (so_far, original(tmp_path / "a.zip"))


@pytest.mark.usefixtures("platform")
def test_a_file_that_grows_while_it_is_read_is_refused(read, frame, tmp_path, monkeypatch):
    frame.head(500).to_csv(tmp_path / "a.csv", index=False)
    original = cache._write

    def write(*arguments):
        original(*arguments)
        frame.head(600).to_csv(tmp_path / "a.csv", index=False)

    monkeypatch.setattr(cache, "_write", write)
    with pytest.raises(InputError, match="a.csv: it changed while it was being read"):
        read(extract="a.csv")


@pytest.mark.usefixtures("platform")
def test_a_read_is_reused_until_the_file_changes(read, tmp_path, small_extract, monkeypatch):
    data = tmp_path / "usa_00001.dat"
    data.write_bytes(gzip.decompress(small_extract.with_suffix(".dat.gz").read_bytes()))
    book = Path(shutil.copy(small_extract, tmp_path))
    reads = []
    original = fixed_width.FixedWidthFile.stored_batches
    monkeypatch.setattr(
        fixed_width.FixedWidthFile, "stored_batches", lambda *a: reads.append(1) or original(*a)
    )

    def weight(**settings):
        query = read(extract=book, **settings).views["ipums_records"]
        return duckdb.sql(f"select sum(perwt) from ({query})").fetchall()[0][0]

    first = weight()
    others = {
        "race": "white",
        "unit": "householder",
        "geography": "state",
        "by": ["sex", "education", "gq"],
    }
    assert (weight(**others), len(reads)) == (first, 1)

    # A changed digit in the first weight, with the same size and modification time.
    before, content = data.stat(), bytearray(data.read_bytes())
    content[35] += 1
    data.write_bytes(content)
    os.utime(data, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert (weight(), len(reads)) == (first + 10**7, 2)
    book.write_text(
        book.read_text(encoding="utf-8").replace('dcml="2"', 'dcml="1"'), encoding="utf-8"
    )
    assert (weight(), len(reads)) == (10 * (first + 10**7), 3)
    assert len(list(tmp_path.glob(".sojourn/extracts/*.parquet"))) == 1


def test_a_long_read_shows_its_rate_and_the_time_left(read, small_extract, capsys, monkeypatch):
    monkeypatch.setattr(cache, "QUIET_SECONDS", 0)
    read(extract=small_extract)
    assert re.search(
        r"Reading usa_00001.dat.gz: 100%.*\d\d<\d\d:\d\d, .*B/s, 20,000 records",
        capsys.readouterr().err,
    )


def test_the_documented_warehouse_query_gives_the_extracts_results(run, clean, frame, tmp_path):
    query = (project.FOLDER / "docs/warehouse_flows.sql").read_text(encoding="utf-8")
    usa = frame.rename(columns=str.lower)
    warehouse = sqlite3.connect(":memory:")
    usa.to_sql("usa", warehouse)
    flows = pd.read_sql(f"{query} order by 1, 2, 3, 4, 5, 6", warehouse)
    pd.testing.assert_frame_equal(
        duckdb.sql(f"{query} order by all").df(), flows, check_dtype=False
    )
    flows.to_csv(tmp_path / "flows.csv", index=False)
    results = run(flows=tmp_path / "flows.csv", by=["birthplace"], replicates=20)
    assert_same_results(
        results, clean, ["flows", "transition_probabilities", "residence_expectancy"]
    )


def test_tallying_other_races_changes_no_line_of_the_audit(run_frame, frame):
    """With `race: all` every record goes through the rules singly, which is the reference."""
    odd = frame.assign(PERWT=frame.PERWT * 1.37, RACE=frame.RACE.astype("Int64"))
    for step, (name, value) in enumerate(
        [("AGE", 999), ("STATEFIP", 72), ("STATEFIP", 99), ("RACE", None), ("PERWT", 0)], 31
    ):
        odd.loc[::step, name] = value
    tallied, single = (run_frame(odd, race=race, replicates=2) for race in ("black", "all"))
    early = [
        "age unknown",
        "younger than the interval",
        "migration not coded (1980)",
        "lives in Puerto Rico",
        "current place unidentified",
    ]
    query = """
        select year, if(list_contains(?, step), step, 'later') as step, sum(records), sum(persons)
        from sample_audit group by all order by all
    """
    assert set(tallied.query(query, early).step) == {*early, "later"}
    pd.testing.assert_frame_equal(
        tallied.query(query, early), single.query(query, early), rtol=1e-13
    )


def test_a_rule_before_other_race_cannot_read_what_the_tallies_lack():
    check = without_dbt.jinja_context()["checked_against_tallies"]
    rules = "case when age < 5 then 'young' when race != study.race then 'other race' when sex = 1"
    assert check(rules) == rules
    with pytest.raises(ValueError, match="reads is_in_institution, which the tallies lack"):
        check(rules.replace("age < 5", "coalesce(is_in_institution)"))


@pytest.mark.parametrize("weight", [-1, None])
def test_one_bad_weight_among_other_races_is_found(run_frame, frame, weight):
    row = frame.index[(frame.RACE == 1) & (frame.YEAR == 2000) & (frame.AGE > 20)][0]
    with pytest.raises(RunError, match="1 records of 2000 have a weight that is negative"):
        run_frame(frame.assign(PERWT=frame.PERWT.mask(frame.index == row, weight)))


def test_the_decomposition_of_very_many_pairs_is_built_only_if_asked_for(run, tmp_path):
    two_place_flows(years=range(1990, 2004)).to_csv(tmp_path / "flows.csv")
    study = {"flows": tmp_path / "flows.csv", "interval": 1, "model": "return_migration"}
    unasked, asked = (run(**study, cohorts=[], **more) for more in ({}, {"extras": "all"}))
    assert "With 91 pairs" in unasked.notes("extras")
    assert unasked.table("decomposition").empty and len(unasked.table("answer_decomposition"))
    assert asked.table("int_pairs").is_decomposed.all() and not asked.warnings("extras")


def test_a_long_model_says_how_far_it_has_come(monkeypatch, capsys):
    progress = Progress(4)
    progress.add()
    assert not capsys.readouterr().err
    monkeypatch.setattr("time.monotonic", lambda: progress._began + 60)
    progress.add()
    assert "50% of this step is done; about 01:00 left" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (MemoryError("Unable to allocate 9 GiB"), "int_pulls needs more memory than this machine"),
        (ZeroDivisionError("a bug"), "int_pulls failed: .*a bug"),
    ],
)
def test_a_fault_in_a_stream_is_not_taken_for_bad_input(
    whole_run, again, monkeypatch, error, words
):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr("sojourn.steps.inputs.Inputs.life_tables", fail)
    with pytest.raises(RunError, match=words):
        whole_run(**again, closing="truncate")


def test_the_plugin_lists_the_libraries_before_any_model_can_be_importing_one():
    threaded_libraries.cache_clear()
    Plugin("sojourn", {})
    assert threaded_libraries.cache_info().currsize == 1
