"""The habits of a dbt user, on the project as it is."""

import json
import re
import shutil
from functools import cache
from itertools import pairwise

import duckdb
import pytest

from sojourn.cli import main
from sojourn.results.contents import RESULT_TABLES
from sojourn.run import parsing
from sojourn.study import project
from sojourn.study.settings import SETTINGS
from support import CLONE, Results, assert_same_results, command, two_place_flows
from without_dbt import CARRIERS, DECLARED


@pytest.fixture(scope="module")
def same(small_extract):
    return {"preset": "papers", "extract": small_extract, "replicates": 20}


@pytest.fixture(scope="module")
def built(dbt, tmp_path_factory, same):
    """A folder in which `dbt run` alone built the study of `clean`."""
    folder = tmp_path_factory.mktemp("dbt")
    done = dbt("run", cwd=folder, **same)
    assert done.returncode == 0, done.stdout
    return folder


@pytest.fixture
def folder(built, tmp_path):
    return shutil.copytree(built, tmp_path / "copy", ignore=shutil.ignore_patterns("target"))


def test_dbt_run_sojourn_run_and_the_tests_shortcut_give_the_same_tables(built, published, clean):
    for results in (Results(built / "sojourn.duckdb"), published):
        assert results.query("show tables").name.tolist() == sorted(RESULT_TABLES)
        assert_same_results(results, clean, RESULT_TABLES)


def test_a_small_study_builds_only_what_it_needs_and_no_mart_before_its_gates(small):
    """The tests' shortcut leaves out the lines that order the models, so this reads dbt's log."""
    log = (small.path.parent / ".sojourn/runs/sojourn.duckdb/dbt.log").read_text(encoding="utf-8")
    assert int(re.findall(r"TOTAL=(\d+)", log)[-1]) <= 90 and "int_counts" not in log
    assert "Unable to do partial parsing" not in log.split("Running with dbt")[1]
    events = re.findall(r"(START|OK created) .* model \S+\.(\w+)", log)
    for gate, later in {
        "int_problems": ["int_pulls", "int_shrunk_shares"],
        "int_checked": ["int_estimates", "int_details", *RESULT_TABLES],
    }.items():
        assert events.index(("OK created", gate)) < min(events.index(("START", n)) for n in later)
    comments = dict(small.query("select table_name, comment from duckdb_tables()").to_numpy())
    assert "does not have margins" in comments["rescaled_flows"]
    empty = {name for name in RESULT_TABLES if small.table(name).empty}
    assert {name for name in comments if re.search("[Ee]mpty", comments[name])} >= empty
    assert {name for name in comments if "Empty, because" in comments[name]} <= empty


def test_every_data_test_can_fail_and_needs_no_extract(dbt, folder):
    assert dbt("test", "-s", "test_type:data", cwd=folder, extract="gone.xml").returncode == 0
    with duckdb.connect(folder / "sojourn.duckdb") as results:
        results.execute("""
            update transition_probabilities set probability = probability * 1.01 where age = 20;
            update flows set persons = persons + 1 where age = 20;
            delete from sample_audit where step = 'other race';
            update net_migration set net_migrants = 1;
            update place_expectancy set years = years + 0.1 where place = 'West';
            update decomposition set contribution = contribution + 0.01;
            update years_distribution set years = years + 1;
            update life_table set person_years = person_years + 1;
        """)
    done = dbt("test", "--select", "test_type:singular", cwd=folder)
    tests = len(list((project.FOLDER / "tests/data").glob("*.sql")))
    assert f"PASS=2 WARN=0 ERROR={tests} " in done.stdout


def test_every_mart_has_a_test_of_its_grain_to_which_nulls_are_equal(dbt, folder):
    marts = [path.stem for path in (project.FOLDER / "models/marts").glob("*.[sp][qy]*")]
    with duckdb.connect(folder / "sojourn.duckdb") as results:
        for name in marts * 2:
            results.execute(f"insert into {name} default values")
    done = dbt("test", "--select", "tag:grain", cwd=folder)
    failures = {r.node.attached_node: r.failures for r in done.result.results if r.status == "fail"}
    assert failures == {f"model.sojourn.{name}": 1 for name in marts}


def test_plain_dbt_shows_and_counts_the_warnings(dbt, tmp_path, frame):
    frame.drop(columns="MIGRATE5").to_csv(tmp_path / "records.csv", index=False)
    study = {"preset": "papers", "extract": "records.csv", "uncertainty": "none", "extras": []}
    lacking = r"Warning: records.csv: without MIGRATE5, those who had moved by 1970"
    done = dbt("build", "-s", "+run_warnings", "--exclude-resource-type", "unit_test",
               cwd=tmp_path, **study)  # fmt: skip
    assert done.returncode == 0 and " WARN=1 ERROR=0 " in done.stdout, done.stdout
    assert len(re.findall(lacking, done.stdout)) == 1
    warnings = Results(tmp_path / "sojourn.duckdb").table("run_warnings")
    assert f"Got {len(warnings)} results" in done.stdout
    assert done.stdout.count("Warning: ") == warnings.kind.nunique()
    assert re.search(lacking, dbt("test", "-s", "run_warnings", cwd=tmp_path, **study).stdout)


def test_dbt_runs_under_the_studys_limits(dbt, folder):
    settings = ("threads", "memory_limit", "temp_directory")
    query = "select " + ", ".join(f"current_setting('{name}') as {name}" for name in settings)
    done = dbt("show", "--inline", query, cwd=folder, threads=3, memory_limit="512MiB")
    threads, memory, spill = done.result.results[0].agate_table.rows[0]
    assert (threads, memory, ".sojourn" in spill) == (3, "512.0 MiB", True)


@pytest.fixture(scope="module")
def documented(dbt, built):
    assert dbt("docs", "generate", cwd=built).returncode == 0
    return [
        json.loads((built / f"target/{n}.json").read_text(encoding="utf-8"))
        for n in ("manifest", "catalog")
    ]


def test_dbt_docs_describe_every_model_source_and_column(documented):
    manifest, catalog = documented
    stored = {
        key: node
        for key, node in manifest["nodes"].items()
        if node["resource_type"] in ("model", "seed")
        and node["config"]["materialized"] != "ephemeral"
    }
    optional = set(
        re.findall(
            r"optional\('(\w+)", " ".join(n.get("raw_code", "") for n in manifest["nodes"].values())
        )
    )
    assert "int_counts" in optional
    found = catalog["nodes"] | catalog["sources"]
    assert (stored | manifest["sources"]).keys() == found.keys()
    for key, node in (stored | manifest["sources"]).items():
        described = {name for name, column in node["columns"].items() if column["description"]}
        assert node["description"], key
        if "study_name" in described and node["name"] in ("settings", *CARRIERS):
            described |= {name for name, each in SETTINGS.items() if each.sql}  # in settings.md
        assert described == set(found[key]["columns"]), key
        if node["name"] in optional:  # its declared columns stand in for it
            declared = ", ".join(
                f'null::{c["data_type"]} "{n}"' for n, c in node["columns"].items()
            )
            rows = duckdb.sql(f"select {declared}")
            built = {name: column["type"] for name, column in found[key]["columns"].items()}
            assert dict(zip(rows.columns, map(str, rows.types), strict=True)) == built, key
    assert "Sojourn" in manifest["docs"]["doc.sojourn.__overview__"]["block_contents"]
    loose = [n for n in RESULT_TABLES if not stored[f"model.sojourn.{n}"]["contract"]["enforced"]]
    assert loose == ["panel"]  # which has a column for each of a study's own traits


def test_comments_docs_and_exposures_agree_on_the_tables_to_start_from(documented):
    manifest = documented[0]
    marked = {
        name for name in RESULT_TABLES if DECLARED[name]["description"].startswith("Start here")
    }
    exposed = manifest["exposures"]["exposure.sojourn.start_here"]["depends_on"]["nodes"]
    assert len(marked) == 5 and marked == {key.split(".")[-1] for key in exposed}
    for path in ("docs/tables.md", "models/overview.md"):
        section = (
            (project.FOLDER / path)
            .read_text(encoding="utf-8")
            .split("## Start here")[1]
            .split("\n#")[0]
        )
        assert set(re.findall(r"^\| `(\w+)` \|", section, re.M)) == marked
    assert not [n for n in RESULT_TABLES if "main result" in DECLARED[n]["description"]]


def test_whatever_reads_a_source_comes_after_the_settings(documented):
    """Those wait for a host project's model of flows, and then load the sources."""
    parents = documented[0]["parent_map"]

    def waits(key):
        return key.endswith(".stg_settings") or any(map(waits, parents[key]))

    readers = [k for k in parents if any(p.startswith("source.") for p in parents[k])]
    assert len(readers) > 10
    assert [key for key in readers if not waits(key)] == []


@pytest.fixture(scope="module")
def ancestors(dbt):
    @cache
    def ancestors(key):
        parents = dbt.manifest.nodes[key].depends_on_nodes if key.startswith("model.") else ()
        return set(parents).union(*map(ancestors, parents))

    return ancestors


def test_no_result_table_is_built_before_all_that_may_refuse_the_study(ancestors):
    gates = {"model.sojourn.int_problems", "model.sojourn.int_checked"}
    assert [n for n in RESULT_TABLES if not gates <= ancestors(f"model.sojourn.{n}")] == []


def test_the_graph_is_true(dbt, ancestors):
    assert {source.source_name for source in dbt.manifest.sources.values()} == {"input"}
    assert "model.sojourn.int_estimates" not in ancestors("model.sojourn.flows")
    models = (node for node in dbt.manifest.nodes.values() if node.resource_type == "model")
    assert "table" not in {node.config.materialized for node in models}
    path = ["int_persons", "int_counts", "int_flows", "int_estimates", "int_answers", "answers"]
    for earlier, later in pairwise(f"model.sojourn.{name}" for name in path):
        assert earlier in ancestors(later)


def test_compiled_sql_runs_in_a_plain_client_as_the_docs_say(documented, built, monkeypatch):
    page = (project.FOLDER / "docs/dbt.md").read_text(encoding="utf-8")
    monkeypatch.chdir(built)
    compiled = built / "target/compiled/sojourn"
    with duckdb.connect() as client:
        client.execute(re.search(r"```sql\n(attach.*?)```", page, re.S)[1])
        for path in compiled.glob("models/**/*.sql"):
            rows = client.sql(path.read_text(encoding="utf-8"))
            if path.stem in ("int_counts", "flows"):
                assert len(rows) > 100
        analyses = list(compiled.glob("analyses/*.sql"))
        assert len(analyses) == len(list((project.FOLDER / "analyses").glob("*.sql"))) >= 10
        for query in analyses:
            rows = client.execute(query.read_text(encoding="utf-8")).df()
            assert rows.iloc[:, -1].notna().mean() > 0.5, query.name


def test_runs_that_would_spoil_the_results_change_nothing(dbt, folder, same, clean):
    cut = folder / "cut.dat.gz"
    cut.write_bytes(same["extract"].with_suffix(".dat.gz").read_bytes()[:-3000])
    shutil.copy(same["extract"], folder / "cut.xml")
    for arguments, values, message in [
        (["build"], {}, "would replace them with the synthetic demo"),
        (["run"], {"tagret": "West"}, "Did you mean 'target'"),
        (["run"], {"extract": "cut.xml"}, "cut.dat.gz: the file is cut off"),
        (["run", "-s", "+stay_measures"], same | {"race": "white"}, "that another study built"),
        (["run", "-s", "marts"], same | {"race": "white"}, "which this study has not built"),
        (["run"], same | {"race": "multiple"}, "none of the 5000 records of 1970 is left"),
    ]:
        done = dbt(*arguments, cwd=folder, **values)
        assert done.returncode and message in done.stdout, message
        assert "Traceback" not in done.stdout
    assert_same_results(Results(folder / "sojourn.duckdb"), clean, RESULT_TABLES)


def test_a_mart_that_fails_keeps_its_last_table(dbt, folder, same, clean):
    with duckdb.connect(folder / ".sojourn/runs/sojourn.duckdb/scratch.duckdb") as work:
        work.execute("""
            alter table int_flows rename to sound;
            create view int_flows as from sound where if(age = 20, error('unsound'), true);
        """)
    assert "unsound" in dbt("run", "-s", "flows", "places", cwd=folder, **same).stdout
    assert_same_results(Results(folder / "sojourn.duckdb"), clean, ["flows", "places"])


def test_an_empty_run_succeeds_and_changes_nothing(dbt, folder):
    before = (folder / "sojourn.duckdb").read_bytes()
    done = dbt("run", "--empty", cwd=folder)
    assert done.returncode == 0, done.stdout
    assert (folder / "sojourn.duckdb").read_bytes() == before


def test_a_file_of_two_studies_is_refused_until_it_is_mended(dbt, folder, same, capsys):
    database = folder / "sojourn.duckdb"
    with duckdb.connect(database) as results:  # as a run of another study leaves it, if killed
        results.execute("comment on table flows is 'Study 0123. Written by Sojourn.'")
        results.execute("create table notes as select 'mine' as note; create view my as from flows")
    done = dbt("test", cwd=folder)
    assert done.returncode and "Build all of it" in done.stdout
    for action in ("report", "export"):
        assert main([action, str(database), "--out", str(folder / "out.html")]) == 1
        assert "of different studies" in capsys.readouterr().err
    assert dbt("run", "--select", "flows", cwd=folder, **same).returncode == 0
    assert main(["export", str(database), "--out", str(folder), "--table", "flows"]) == 0
    assert Results(database).query("select distinct note from notes, my").note.tolist() == ["mine"]


def test_the_dbt_command_connects_in_a_clone_with_no_flags(tmp_path):
    for name in ("dbt_project.yml", "profiles.yml"):
        shutil.copy(project.FOLDER / name, tmp_path)
    done = command("dbt", "debug", "--connection", cwd=tmp_path)
    assert done.returncode == 0 and "OK connection ok" in done.stdout, done.stdout
    assert [path.name for path in tmp_path.glob("sojourn.duckdb*")] == ["sojourn.duckdb"]


def test_the_two_profiles_are_one():
    one, other = (
        (project.FOLDER / name).read_text(encoding="utf-8").split("\nsojourn:")[1]
        for name in ("profiles.yml", "profiles/profiles.yml")
    )
    assert one == other


RETRIED = {"preset": "papers", "flows": "flows.csv", "interval": 5, "race": "black"}
RETRIED |= {"target": "North"}


@pytest.fixture(scope="module")
def failed(dbt, tmp_path_factory):
    """A folder whose run failed half-way, for a reason that has since gone."""
    folder = tmp_path_factory.mktemp("failed")
    two_place_flows().to_csv(folder / "flows.csv")
    assert dbt("run", "-s", "stg_settings", cwd=folder, **RETRIED).returncode == 0
    scratch = folder / ".sojourn/runs/sojourn.duckdb/scratch.duckdb"
    with duckdb.connect(scratch) as work:  # a view cannot be replaced by a table
        work.execute("create view int_problems as select 1")
    done = dbt("run", "-s", "+flows", "--write-json", cwd=folder, **RETRIED)
    assert [r.node.name for r in done.result.results if r.status == "error"] == ["int_problems"]
    with duckdb.connect(scratch) as work:
        work.execute("drop view int_problems")
    return folder


def test_a_retry_finishes_its_study_and_no_other(run, failed, tmp_path):
    def retry(folder):
        given = [*CLONE, "--state", failed / "target", "--target-path", failed / "target/retry"]
        return command("dbt", "retry", *given, "--log-path", folder, cwd=folder)

    def copy(name):
        return shutil.copytree(failed, tmp_path / name, ignore=shutil.ignore_patterns("target"))

    done = retry(copy("finished"))
    assert done.returncode == 0 and "stg_settings" not in done.stdout, done.stdout
    expected = run(flows=failed / "flows.csv", target="North")
    assert_same_results(Results(tmp_path / "finished/sojourn.duckdb"), expected, ["flows"])

    two_place_flows(years=[2010]).to_csv(copy("changed") / "flows.csv")
    done = retry(tmp_path / "changed")
    assert (
        done.returncode and "have changed since" in done.stdout and "Traceback" not in done.stdout
    )
    assert Results(tmp_path / "changed/sojourn.duckdb").query("show tables").empty


def test_studies_share_dbts_partial_parse(dbt, tmp_path, monkeypatch):
    def target(**options):
        return parsing.manifest(lambda target: target, tmp_path, **options)

    shared = target()
    assert (shared / "partial_parse.msgpack").exists()
    assert target(has_vars=True).parent == tmp_path
    with monkeypatch.context() as patch:
        patch.setattr(project, "FOLDER", tmp_path / "moved")
        assert target() != shared
    (tmp_path / "a file").touch()
    monkeypatch.setattr(parsing, "user_cache_path", lambda _: tmp_path / "a file")
    assert target().parent == tmp_path
