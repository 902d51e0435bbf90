"""The results file, as SQL clients, BI tools and spreadsheets meet it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import sqlalchemy

from sojourn import FORMAT_VERSION
from sojourn.cli import main
from sojourn.results import export
from sojourn.results.contents import RESULT_TABLES
from support import two_place_flows

OLD_CLIENT = Path(sys.prefix) / "old-duckdb"
READ_EVERYTHING = """
import duckdb, json, sys
c = duckdb.connect(sys.argv[1], read_only=True, config={"enable_external_access": False})
names = c.execute("select table_schema, table_name from information_schema.tables").fetchall()
rows = {name: len(c.execute(f"from {schema}.{name}").fetchall()) for schema, name in names}
bare = c.execute("select count(*) from duckdb_columns() where not internal and comment is null")
print(json.dumps([duckdb.__version__, rows, bare.fetchone()[0]]))
"""


@pytest.mark.parametrize("old", [False, True], ids=["current", "1.1.3"])
def test_the_file_opens_alone_and_holds_the_marts_and_nothing_else(published, tmp_path, old):
    if old and not OLD_CLIENT.exists():
        pytest.skip("`make test` installs DuckDB 1.1.3, where this Python has a wheel for it")
    copy = shutil.copy(published.path, tmp_path / "elsewhere.duckdb")
    environment = os.environ | ({"PYTHONPATH": str(OLD_CLIENT)} if old else {})
    output = subprocess.check_output([sys.executable, "-c", READ_EVERYTHING, copy], env=environment)
    version, rows, undescribed = json.loads(output)
    assert (version == "1.1.3") == old
    assert rows == dict(zip(RESULT_TABLES, map(len, published.tables(RESULT_TABLES)), strict=True))
    assert undescribed == 0


def test_tables_are_described_labelled_and_versioned(published):
    assert published.query("from duckdb_tables()").comment.str.match("SYNTHETIC DATA. .{20}").all()
    assert published.info["format_version"] == str(FORMAT_VERSION)


def test_sqlalchemy_reflects_and_queries_it_as_superset_does(published, tmp_path):
    engine = sqlalchemy.create_engine(
        f"duckdb:///{shutil.copy(published.path, tmp_path)}", connect_args={"read_only": True}
    )
    inspector = sqlalchemy.inspect(engine)
    assert sorted(inspector.get_table_names()) == sorted(RESULT_TABLES)
    columns = [column["name"] for column in inspector.get_columns("flows")]
    assert columns == published.table("flows").columns.tolist()
    flows = sqlalchemy.table("flows", *map(sqlalchemy.column, columns))
    query = sqlalchemy.select(sqlalchemy.func.sum(flows.c.persons)).where(flows.c.subgroup == "all")
    with engine.connect() as connection:
        assert (
            connection.scalar(query) == published.table("sample_audit", step="kept").persons.sum()
        )
    engine.dispose()


PLACES = ["=1+1", "007", "Côte d'Or"]


@pytest.fixture(scope="module")
def awkward(run, tmp_path_factory):
    path = tmp_path_factory.mktemp("flows") / "flows.csv"
    two_place_flows(places=PLACES).to_csv(path)
    return run(flows=path, target="007", replicates=5, synthetic=True)


def test_parquet_and_csv_exports(awkward, tmp_path):
    for format in ("parquet", "csv"):
        out = tmp_path / format
        assert main(["export", str(awkward.path), "--format", format, "--out", str(out)]) == 0
        assert sorted(path.stem for path in out.glob(f"*.{format}")) == sorted(RESULT_TABLES)
    expected = awkward.table("net_migration")
    in_parquet = pd.read_parquet(tmp_path / "parquet/net_migration.parquet")
    pd.testing.assert_frame_equal(in_parquet, expected)
    in_csv = pd.read_csv(tmp_path / "csv/net_migration.csv")
    assert in_csv.place.tolist() == ["007", "'=1+1", "Côte d'Or"]
    assert in_csv.in_migrants.tolist() == expected.in_migrants.tolist()
    assert "synthetic" in (tmp_path / "csv/ABOUT.txt").read_text(encoding="utf-8")


def test_a_stata_file_has_its_warnings_beside_it(awkward, tmp_path):
    assert main(["export", str(awkward.path), "--out", str(tmp_path / "a.dta")]) == 0
    about = (tmp_path / "a_ABOUT.txt").read_text(encoding="utf-8")
    assert "Warning" in about and all(m in about for m in awkward.table("run_warnings").message)


def test_in_a_workbook_text_stays_text_and_long_tables_go_on(awkward, tmp_path, monkeypatch):
    monkeypatch.setattr(export, "SHEET_ROWS", 100)
    assert (
        main(["export", str(awkward.path), "--out", str(tmp_path / "a.xlsx"), "--table", "flows"])
        == 0
    )
    workbook = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert workbook.sheetnames == ["About", "flows", "flows 2"]
    rows = [row for sheet in workbook.worksheets[1:] for row in sheet.iter_rows(min_row=2)]
    assert [[cell.value for cell in row] for row in rows] == awkward.table(
        "flows"
    ).to_numpy().tolist()
    assert {row[3].data_type for row in rows} == {"s"}
