"""Sojourn inside other people's projects: a clone with models of their own, and a dbt package."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile

import duckdb
import pytest
import yaml

from sojourn.cli import main
from sojourn.results.contents import RESULT_TABLES
from sojourn.study import project
from support import Results, command, plain_dbt, two_place_flows

OWN_MODEL = "select '{{ var(\"label\") }}' as label, count(*) as places from {{ ref('places') }}"
PLACES = ['L\'Île "{{ 1/0 }}"', "{% raw'); drop table flows; -- {file_name}"]
NO_UNIT_TESTS = ["--exclude-resource-type", "unit_test"]  # the fixture `host` runs them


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
    (clone / "models/marts/mine.sql").write_text(OWN_MODEL, encoding="utf-8")
    config = yaml.safe_load((clone / "dbt_project.yml").read_text(encoding="utf-8"))
    hook = {
        "+post-hook": "create or replace table scratch.after_{{ this.name }} as from {{ this }}"
    }
    config["models"]["sojourn"]["staging"]["stg_settings"] = hook
    config["models"]["sojourn"]["intermediate"]["population"] = {"int_place_names": hook}
    config["models"]["sojourn"]["marts"]["places"] = {
        "+post-hook": "create table after_places as from {{ this }}"
    }
    (clone / "dbt_project.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    return site


@pytest.fixture
def awkward(tmp_path):
    """A study whose flows are a table, with names that Jinja or SQL could take for code."""
    database = tmp_path / "O'Brien's {{ données }} [2]" / "it's {{ a.b }}.duckdb"
    database.parent.mkdir()
    with duckdb.connect(database) as results:
        results.register("frame", two_place_flows(places=PLACES))
        results.execute("create schema landing; create table landing.counts as from frame")
    study = {"flows": {"table": "landing.counts"}, "interval": 5, "race": "black"}
    return study | {"target": PLACES[0], "database": database}


def test_the_wheel_runs_from_any_folder_and_replaces_a_users_model(site, tmp_path, awkward):
    installed, database = sorted(site.rglob("*")), awkward["database"]
    folder = database.parent
    study = awkward | {"database": database.name, "label": "new", "synthetic": True, "extras": []}
    (folder / "a study.yml").write_text(json.dumps(study), encoding="utf-8")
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
        encoding="utf-8",
    )
    assert str(site) in succeeded(done)
    assert "SYNTHETIC DATA" in done.stdout
    assert str(database).endswith(re.search("Results: (.+)", done.stdout)[1])
    report = re.search("Report:  (.+)", done.stdout)[1]
    assert f"{folder / database.stem}_report.html".endswith(report) and database.stem in report
    assert sorted(site.rglob("*")) == installed
    assert Results(database).table("mine").to_numpy().tolist() == [["new", 2]]
    assert set(Results(database).table("after_places").place) == set(PLACES)
    rows = Results(database).table("residence_expectancy")
    assert (set(rows.target), set(rows.origin)) == ({PLACES[0]}, {PLACES[1], "Outside target"})
    with duckdb.connect(folder / ".sojourn/runs" / database.name / "scratch.duckdb") as scratch:
        query = "select race, place from after_stg_settings, after_int_place_names order by all"
        assert scratch.execute(query).fetchall() == [("black", place) for place in PLACES]


HOSTED = {"preset": "papers", "interval": 5, "race": "all", "replicates": 5}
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
        "flags": {
            "send_anonymous_usage_stats": False,
            "require_ref_searches_node_package_before_root": True,
            "indirect_selection": "cautious",
        },
        "models": {"sojourn": {"+schema": "sojourn"}},
        "vars": {
            "target": "a word of the host's",
            "sojourn": {"flows": {"ref": "counts"}, **HOSTED},
        },
    },
}


HOST_MODELS = {
    "counts": "{{ config(materialized='table') }} from 'counts.csv'",
    "places": "select 'mine' as place",
    "answer": "select estimate from {{ ref('residence_expectancy') }} "
    "where is_first_age and measure = 'years_in_target' and origin = 'Outside target'",
}


def write_host(folder, **changes):
    files = HOST | {"dbt_project.yml": HOST["dbt_project.yml"] | changes}
    files = {name: json.dumps(content) for name, content in files.items()}
    files |= {f"models/{name}.sql": sql for name, sql in HOST_MODELS.items()}
    (folder / "models").mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


def in_host(folder, *arguments):
    """Every command has the same vars, or dbt would parse afresh."""
    folders = ["--project-dir", folder, "--profiles-dir", folder]
    return plain_dbt(*arguments, *folders, "--vars", "{year: soon}", "--no-write-json", cwd=folder)


def rows(folder, query):
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as warehouse:
        return warehouse.execute(query).fetchall()


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    """A project that has built its flows, Sojourn and its own view; and what dbt said."""
    folder = tmp_path_factory.mktemp("host")
    write_host(folder)
    two_place_flows().to_csv(folder / "counts.csv")
    succeeded(in_host(folder, "deps"))
    return folder, succeeded(in_host(folder, "build"))


@pytest.fixture
def copy(host, tmp_path):
    return shutil.copytree(host[0], tmp_path / "host", symlinks=True)


def test_a_host_project_builds_its_flows_then_sojourn_then_its_own_view(host, run):
    folder, built = host
    assert "ERROR=0 SKIP=0" in built
    assert "PASS int_population::each_record_is_kept" in built
    assert "PASS years_distribution_has_the_right_mean" in built
    assert "PASS places_has_its_grain" in built
    assert "'stg_settings'" not in built  # of which dbt would warn that it may be in a cycle
    expected = run(flows=folder / "counts.csv", race="all").years
    assert rows(folder, "from analytics.answer, analytics.places") == [(expected, "mine")]
    assert set(rows(folder, "select table_schema, table_name from information_schema.tables")) == {
        *(("analytics", name) for name in HOST_MODELS),
        *(("analytics_sojourn", name) for name in RESULT_TABLES),
    }
    assert Results(folder / "warehouse.duckdb").years == expected


def test_a_host_rebuilds_one_model_and_its_parents_when_the_data_change(copy, run, capsys):
    flows = two_place_flows()
    flows.loc[flows.origin != flows.destination, "persons"] *= 2
    flows.to_csv(copy / "counts.csv")
    before = rows(copy, "from analytics.answer")
    arguments = ["build", "-s", "+answer", "--vars", "{year: soon}", *NO_UNIT_TESTS]
    built = succeeded(command("dbt", *arguments, cwd=copy))
    expected = run(flows=copy / "counts.csv", race="all").years
    assert rows(copy, "from analytics.answer") == [(expected,)] != before
    stale = re.search(r"still of earlier inputs or settings: (.*?)\.", built)[1].split(", ")
    assert set(stale) == set(RESULT_TABLES) - {"residence_expectancy"}
    refused = in_host(copy, "run", "-s", "sojourn.marts.stay_measures")
    assert refused.returncode and "reads years_distribution, which this study" in refused.stdout
    assert main(["report", str(copy / "warehouse.duckdb")]) == 1
    assert "of different studies" in capsys.readouterr().err


def test_a_host_is_told_of_a_missing_plugin_only_when_it_needs_it(copy):
    profiles = (copy / "profiles.yml").read_text(encoding="utf-8")
    profiles = profiles.replace('{"module": "sojourn.plugin"}', "")
    (copy / "profiles.yml").write_text(profiles, encoding="utf-8")
    done = in_host(copy, "build")
    assert done.returncode and "Add `plugins: [{module: sojourn.plugin}]`" in done.stdout
    succeeded(in_host(copy, "run", "-s", "counts"))


def test_a_hosts_model_never_stands_in_for_one_of_sojourns(copy):
    write_host(copy, flags={"send_anonymous_usage_stats": False})
    done = in_host(copy, "run")
    assert done.returncode and "would read your places" in done.stdout
    flags = yaml.safe_load(re.search("Add `(flags: .*)`", done.stdout)[1])["flags"]
    assert flags.items() <= HOST["dbt_project.yml"]["flags"].items()


def test_a_hosts_flows_may_be_one_of_its_tables(copy):
    flows = json.dumps({"sojourn": {"flows": {"table": "counts"}}})
    succeeded(
        plain_dbt(
            "run",
            "-s",
            "+int_places",
            "--vars",
            flows,
            "--profiles-dir",
            copy,
            "--project-dir",
            copy,
            cwd=copy,
        )
    )


def test_result_tables_stay_together_under_their_own_names(copy):
    write_host(copy, models={"sojourn": {"marts": {"places": {"+alias": "areas"}}}})
    done = in_host(copy, "run", "-s", "stg_settings")
    assert done.returncode and "places has an alias" in done.stdout and "+schema" in done.stdout


def test_flows_may_be_a_table_and_a_users_text_stays_text(dbt, awkward, tmp_path):
    lacking = dbt("run", cwd=tmp_path, **awkward | {"flows": {"table": "{# counts"}})
    assert "it has no table {# counts" in lacking.stdout
    done = dbt("run", "--select", "+places", cwd=tmp_path, **awkward)
    assert done.returncode == 0, done.stdout
    assert set(Results(awkward["database"]).table("places").place) == set(PLACES)
