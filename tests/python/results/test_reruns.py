"""A run over what an earlier run left: of this release or an older one, and changed by a user."""

import lzma
import shutil
from pathlib import Path

import duckdb
import pytest
import yaml

import without_dbt
from sojourn.cli import main
from sojourn.errors import InputError
from sojourn.results.contents import (
    LATER_TABLES,
    RESULT_TABLES,
    own_tables,
    read_info,
    refuse_to_overwrite,
)
from sojourn.results.databases import open_results
from support import Results, assert_same_results

HERE = Path(__file__).parent
STUDY = yaml.safe_load((HERE / "format_1/study.yml").read_text(encoding="utf-8"))
STUDY = {name: STUDY[name] for name in STUDY if name != "my_note"}
STUDY |= {"preset": "papers", "interval": 5, "race": "black"}
STUDY["flows"] = str(HERE / "format_1/flows.csv")
SCRATCH = ".sojourn/runs/sojourn.duckdb/scratch.duckdb"
# What each release's `dbt build` made of that study.
STORED = {
    "1.0": ("format_1/sojourn.duckdb.xz", "work_folders/1.0_scratch.duckdb.xz"),
    "1.1": ("work_folders/1.1_sojourn.duckdb.xz", "work_folders/1.1_scratch.duckdb.xz"),
}
RENAMED = {"mine": "residence_expectancy", "retention": "stay_measures"}


def unpack(release, folder):
    (folder / SCRATCH).parent.mkdir(parents=True)
    for stored, name in zip(STORED[release], ("sojourn.duckdb", SCRATCH), strict=True):
        (folder / name).write_bytes(lzma.decompress((HERE / stored).read_bytes()))
    return folder / "sojourn.duckdb"


def keep_some_tables(database):
    """Renames two, one of them to another table's name, and copies two. Returns the rows of all."""
    with duckdb.connect(database) as results:
        results.execute("drop table if exists retention; create schema if not exists backup")
        for new, old in RENAMED.items():
            results.execute(f"drop table if exists {new}; alter table {old} rename to {new}")
        query = "select table_name, comment from duckdb_tables() where schema_name = 'main'"
        comments = dict(results.execute(query).fetchall())
        for name in ("flows", "run_info"):
            results.execute(f"create or replace table backup.{name} as from {name}")
            results.execute(f"comment on table backup.{name} is $${comments[name]}$$")
    return kept_rows(database)


def kept_rows(database):
    tables = Results(database).tables([*RENAMED, "backup.flows", "backup.run_info"])
    return [table.to_json() for table in tables]


@pytest.fixture(params=["sojourn run", "dbt build"])
def rerun(request, dbt, whole_run, tmp_path):
    def rerun(**changes):
        database = tmp_path / "sojourn.duckdb"
        if request.param == "sojourn run":
            whole_run(**STUDY | changes, database=database, work_folder=tmp_path / ".sojourn")
        else:
            selection = "resource_type:seed resource_type:model retention_has_its_grain"
            arguments = ["build", "-s", selection, "--indirect-selection", "empty"]
            done = dbt(*arguments, cwd=tmp_path, **STUDY | changes)
            assert done.returncode == 0, done.stdout
            assert "WARN 1 retention_has_its_grain" in done.stdout  # the user's has that name
        return Results(database)

    return rerun


@pytest.fixture(scope="module")
def afresh(run):
    return run(**STUDY)


@pytest.mark.parametrize("release", STORED)
def test_an_older_releases_folder_is_rebuilt_and_renamed_tables_stay(
    release, rerun, afresh, tmp_path
):
    kept = keep_some_tables(unpack(release, tmp_path))
    results = rerun()
    assert_same_results(results, afresh, sorted(set(RESULT_TABLES) - {"retention", "run_warnings"}))
    assert "named retention" in results.warnings("name_taken")
    assert kept_rows(results.path) == kept
    if release == "1.0":
        with duckdb.connect(tmp_path / SCRATCH, read_only=True) as scratch:
            names = scratch.execute("select table_name from information_schema.tables").fetchall()
        assert ("int_given_problems",) not in names  # a model that has been removed
        return

    # Again, now that this release has built them, with another study and another layout.
    kept = keep_some_tables(results.path)
    with duckdb.connect(results.path) as connection:
        connection.execute("""
            create table retired (one integer);
            comment on table retired is 'Gone. Table retired. Study 0123. Written by Sojourn.';
        """)
    with duckdb.connect(tmp_path / SCRATCH) as scratch:
        scratch.execute("""
            alter table states drop column latitude;
            drop view stg_flows; create table stg_flows (one integer);
            drop table int_counts; create view int_counts as select 1;
            drop table int_estimates; create view int_estimates as select 1;
            drop table raw.given_flows; create view raw.given_flows as select 1;
            drop view raw.ipums_records; create table raw.ipums_records (one integer);
            update built set key = null;
        """)
    results = rerun(target="North")
    assert kept_rows(results.path) == kept
    assert set(results.table("residence_expectancy").target) == {"North"}
    assert set(results.query("show tables").name) == {*RESULT_TABLES, "mine"}
    assert main(["export", str(results.path), "--out", str(tmp_path / "tables")]) == 0
    assert {path.stem for path in tmp_path.glob("tables/*.csv")} == {*RESULT_TABLES} - {"retention"}


@pytest.mark.parametrize("release", [*STORED, "this"])
def test_a_table_is_sojourns_only_under_its_own_name(release, published, tmp_path):
    database = tmp_path / "sojourn.duckdb"
    shutil.copy(published.path, database) if release == "this" else unpack(release, tmp_path)
    with duckdb.connect(database) as results:
        comments = results.execute("select table_name, comment from duckdb_tables()").fetchall()
        own = own_tables(results)
        assert len(own) == {"1.0": 20, "1.1": 27, "this": len(RESULT_TABLES)}[release]
    with duckdb.connect() as results:
        for name in (*RESULT_TABLES, "mine"):
            results.execute(f"create table {name} (key text, value text)")
        for name, comment in (row for row in comments if row[0] in own):
            on_all = (f"comment on table {n} is $${comment}$$" for n in (*RESULT_TABLES, "mine"))
            results.execute(";".join(on_all))
            assert own_tables(results) == {name: own[name]}
        with pytest.raises(InputError, match="of your own named"):
            refuse_to_overwrite(results, database)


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


def test_no_model_reads_a_table_whose_name_a_user_may_have_taken():
    read = set().union(*map(without_dbt.parents, without_dbt.MODELS.values()))
    assert "residence_expectancy" in read and not read & set(LATER_TABLES)
