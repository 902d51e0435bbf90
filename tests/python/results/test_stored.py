"""What users stored. Each folder has a synthetic study, and what that commit made of it."""

import lzma
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest

import sojourn
from sojourn.cli import main
from sojourn.results.contents import RESULT_TABLES, own_tables, read_info
from sojourn.results.databases import open_results
from support import OF_RELEASE_1, Results, upgraded

HERE = Path(__file__).parent
OF_FIVE_YEARS = OF_RELEASE_1 | {"back": 0.2}


@pytest.fixture
def unpack(tmp_path, monkeypatch):
    def unpack(commit):
        for path in (HERE / "e38ad0d/flows.csv", HERE / commit / "study.yml"):
            shutil.copy(path, tmp_path)
        packed = (HERE / commit / "sojourn.duckdb.xz").read_bytes()
        (tmp_path / "sojourn.duckdb").write_bytes(lzma.decompress(packed))
        monkeypatch.chdir(tmp_path)
        return Results(shutil.copy("sojourn.duckdb", tmp_path / "old.duckdb"))

    return unpack


@pytest.mark.parametrize(("commit", "tables"), [("e38ad0d", 20), ("6892058", 40)])
def test_a_stored_file_is_reported_exported_and_queried(unpack, capsys, undrawn, commit, tables):
    old = unpack(commit)
    assert main(["report"]) == 0 and main(["export"]) == 0
    page = Path("sojourn_report.html").read_text(encoding="utf-8")
    assert f">{old.years:.1f} <" in page or f">{old.years:.2f} <" in page
    assert ("With less or more going back: " in page) == (commit == "6892058")
    assert len(list(Path("sojourn-tables").glob("*.csv"))) == tables
    assert main(["sql", "select count(*) * 1000 from flows"]) == 0
    assert str(len(old.table("flows")) * 1000) in capsys.readouterr().out
    assert "SYNTHETIC DATA" in repr(sojourn.open())
    assert Path("sojourn.duckdb").read_bytes() == old.path.read_bytes()


def test_a_new_run_over_the_first_release_gives_its_numbers(unpack, dbt, undrawn):
    old = unpack("e38ad0d")
    with duckdb.connect("sojourn.duckdb") as results:
        results.execute("alter table stay_measures rename to mine")
    upgraded(Path("study.yml"))
    assert main(["run", "study.yml"]) == 0
    new = Results("sojourn.duckdb")
    assert new.table("notes").note.tolist() == ["mine"]
    pd.testing.assert_frame_equal(new.table("mine"), old.table("stay_measures"))
    names = set(old.query("show tables").name) - {"run_info", "run_warnings"}
    for name, *tables in zip(names, new.tables(names), old.tables(names), strict=True):
        columns = list(tables[1].columns)
        now, then = (t[columns].sort_values(columns, ignore_index=True) for t in tables)
        if "lower" in then:  # an error of 0, for want of movers, is now withheld
            errors, ends = then.filter(like="error").columns, ["lower", "upper"]
            withheld = now.standard_error.isna()
            withheld &= (then.standard_error < 1e-9) | (name == "contrasts")
            assert not (now.upper - now.lower < 1e-9)[withheld].any()
            then.loc[withheld, errors], then.loc[withheld, ends] = None, now.loc[withheld, ends]
        pd.testing.assert_frame_equal(now, then, rtol=1e-12)


def test_plain_dbt_builds_over_the_last_release_and_its_work_file(unpack, dbt, tmp_path):
    old = unpack("6892058")
    (scratch := tmp_path / ".sojourn/runs/sojourn.duckdb/scratch.duckdb").parent.mkdir(parents=True)
    with duckdb.connect(scratch) as work:
        work.execute("create schema raw; create view raw.settings as select 1")
        work.execute("create table int_answers (one integer); create table states (one integer)")
    done = dbt("run", cwd=tmp_path, **upgraded(Path("study.yml")), return_migration=OF_FIVE_YEARS)
    assert done.returncode == 0, done.stdout
    assert Results("sojourn.duckdb").years == pytest.approx(old.years, rel=1e-9)
    assert main(["export"]) == 0


def test_a_table_is_sojourns_only_under_its_own_name(small, tmp_path):
    with duckdb.connect(shutil.copy(small.path, tmp_path)) as results:
        assert own_tables(results).keys() == set(RESULT_TABLES)
        results.execute("alter table flows rename to mine; alter table places rename to flows")
        assert own_tables(results).keys() == set(RESULT_TABLES) - {"flows", "places"}


def test_of_a_hosts_schemas_the_last_built_is_opened(tmp_path):
    database = tmp_path / "warehouse.duckdb"

    def build(schema, date):
        with duckdb.connect(database) as results:
            results.execute(f"""
                create schema if not exists {schema};
                create or replace table {schema}.run_info as select 'in' key, '{schema}' as value;
                comment on table {schema}.run_info
                is 'Facts. Table run_info{date}. Study 0123. Written by Sojourn.';
            """)
        with open_results(database) as results:
            return read_info(results, database)["in"]

    for day, schema in enumerate(["main", "main_sojourn", "dev"], 1):
        assert build(schema, f", built 2025-01-0{day} 12:00:00 UTC") == schema
    assert build("main", "") == "main"  # as `sojourn run` signs it
