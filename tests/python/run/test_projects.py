"""Sojourn inside other people's projects: a clone with models of their own, and a dbt package."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import duckdb
import pytest
import yaml

from sojourn.study import project
from support import Results, plain_dbt, two_place_flows

OWN_MODEL = "select '{{ var(\"label\") }}' as label, count(*) as places from {{ ref('places') }}"
PLACES = ['L\'Île "{{ 1/0 }}"', "{% raw'); drop table flows; -- {file_name}"]


def succeeded(done):
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The wheel, unpacked, with a model and a hook of a user's own in its dbt project."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, check=True, capture_output=True, cwd=project.FOLDER)
    site = folder / "site [1] it's"
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(site)
    clone = site / "sojourn/project"
    (clone / "models/marts/mine.sql").write_text(OWN_MODEL)
    config = yaml.safe_load((clone / "dbt_project.yml").read_text())
    hook = {
        "+post-hook": "create or replace table scratch.after_{{ this.name }} as from {{ this }}"
    }
    config["models"]["sojourn"]["staging"]["stg_settings"] = hook
    config["models"]["sojourn"]["intermediate"]["population"] = {"int_place_names": hook}
    (clone / "dbt_project.yml").write_text(yaml.safe_dump(config))
    return site


@pytest.fixture
def awkward(tmp_path):
    """A study whose flows are a table, with names that Jinja or SQL could take for code."""
    database = tmp_path / "O'Brien's {{ données }} [2]" / "it's {{ a.b }}.duckdb"
    database.parent.mkdir()
    with duckdb.connect(database) as results:
        results.register("frame", two_place_flows(places=PLACES))
        results.execute("create schema landing; create table landing.counts as from frame")
    return {"flows": {"table": "landing.counts"}, "target": PLACES[0], "database": database}


def test_the_wheel_runs_from_any_folder_and_replaces_a_users_model(site, tmp_path, awkward):
    installed, database = sorted(site.rglob("*")), awkward["database"]
    folder = database.parent
    study = awkward | {"database": database.name, "label": "new", "synthetic": True, "extras": []}
    (folder / "a study.yml").write_text(json.dumps(study))
    with duckdb.connect(database) as earlier:
        earlier.execute("create table mine as select 'old' as label")
    script = (
        "import sys, sojourn.cli, sojourn.study.project as p; print(p.FOLDER); "
        "sys.exit(sojourn.cli.main())"
    )
    done = subprocess.run(
        [sys.executable, "-B", "-c", script, "run", f"{folder.name}/a study.yml"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert str(site) in succeeded(done)
    assert "SYNTHETIC DATA" in done.stdout
    assert f"Results: {database}" in done.stdout
    assert f"Report:  {folder / database.stem}_report.html" in done.stdout
    assert sorted(site.rglob("*")) == installed
    assert Results(database).table("mine").to_numpy().tolist() == [["new", 2]]
    rows = Results(database).table("residence_expectancy")
    assert (set(rows.target), set(rows.origin)) == ({PLACES[0]}, {PLACES[1], "Outside target"})
    with duckdb.connect(folder / ".sojourn/runs" / database.name / "scratch.duckdb") as scratch:
        query = "select race, place from after_stg_settings, after_int_place_names order by all"
        assert scratch.execute(query).fetchall() == [("black", place) for place in PLACES]


HOST = {
    "packages.yml": {"packages": [{"local": str(project.FOLDER)}]},
    "profiles.yml": {
        "host": {
            "target": "dev",
            "outputs": {
                "dev": {
                    "type": "duckdb",
                    "path": "warehouse.duckdb",
                    "schema": "analytics",
                    "threads": 3,
                    "plugins": [{"module": "sojourn.plugin"}],
                }
            },
        }
    },
    "dbt_project.yml": {
        "name": "host",
        "profile": "host",
        "flags": {"send_anonymous_usage_stats": False},
        "vars": {
            "target": "a word of the host's",
            "sojourn": {"flows": {"ref": "counts"}, "race": "all", "replicates": 5},
        },
    },
}


@pytest.mark.usefixtures("dbt")  # for the worker that has imported it
def test_a_host_project_builds_its_flows_then_sojourn_then_its_own_view(tmp_path, run, monkeypatch):
    for name, content in HOST.items():
        (tmp_path / name).write_text(json.dumps(content))
    two_place_flows().to_csv(tmp_path / "counts.csv")
    (tmp_path / "models").mkdir()
    (tmp_path / "models/counts.sql").write_text(
        "{{ config(materialized='table') }} from 'counts.csv'"
    )
    (tmp_path / "models/answer.sql").write_text(
        "select estimate from {{ ref('residence_expectancy') }} "
        "where is_first_age and measure = 'years_in_target' and origin = 'Outside target'"
    )
    monkeypatch.chdir(tmp_path)
    succeeded(plain_dbt("deps"))
    built = succeeded(plain_dbt("build", "--vars", "{year: soon}", "--no-write-json"))
    assert "ERROR=0 SKIP=0" in built
    assert "PASS int_population::each_record_is_kept" in built
    expected = run(flows=tmp_path / "counts.csv", race="all").years
    (tmp_path / "elsewhere").mkdir()  # out of reach of whatever dbt had attached
    with duckdb.connect(shutil.copy("warehouse.duckdb", "elsewhere")) as warehouse:
        assert warehouse.execute("from analytics.answer").fetchall() == [(expected,)]
        assert not warehouse.execute("from duckdb_tables() where table_name like 'int%'").fetchall()
    assert Results(tmp_path / "warehouse.duckdb").years == expected


def test_flows_may_be_a_table_and_a_users_text_stays_text(dbt, awkward, tmp_path):
    lacking = dbt("run", cwd=tmp_path, **awkward | {"flows": {"table": "{# counts"}})
    assert "it has no table {# counts" in lacking.stdout
    done = dbt("run", "--select", "+places", cwd=tmp_path, **awkward)
    assert done.returncode == 0, done.stdout
    assert set(Results(awkward["database"]).table("places").place) == set(PLACES)
