"""Earlier results and a user's own tables outlast whatever happens to a run."""

import json
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import duckdb
import pytest

import sojourn
from sojourn.cli import main
from sojourn.errors import InputError, RunError
from sojourn.readers.extracts.cache import fingerprint
from sojourn.results.contents import RESULT_TABLES
from sojourn.results.databases import DatabaseBusy, attach, open_results
from sojourn.results.outputs import sealed
from sojourn.run import from_python, whole
from support import Results, assert_same_results, command


@pytest.fixture
def folder(tmp_path, small, again, monkeypatch):
    """Earlier results with a user's additions, and a study that would change them."""
    shutil.copy(small.path, tmp_path / "sojourn.duckdb")
    with duckdb.connect(tmp_path / "sojourn.duckdb") as results:
        results.execute("""
            update residence_expectancy set target = 'West';
            update run_info set value = 'West' where key = 'target';
            create table notes as select 'mine' as note;
            create view my_targets as select distinct target from residence_expectancy;
            create schema work; create table work.flows as select 1 as one;
        """)
    shutil.copy(tmp_path / "sojourn.duckdb", tmp_path / "before")
    (tmp_path / "study.yml").write_text(json.dumps(again), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def assert_holds(folder, target):
    results = Results(folder / "sojourn.duckdb")
    assert results.query("from my_targets, notes, work.flows").to_numpy().tolist() == [
        [target, "mine", 1]
    ]
    assert results.info["target"] == target
    assert set(RESULT_TABLES) <= set(results.query("show tables").name)
    return results


def assert_untouched(folder):
    assert (folder / "sojourn.duckdb").read_bytes() == (folder / "before").read_bytes()
    assert not (folder / "sojourn.duckdb.wal").exists()


def start(folder, *prelude, action="run"):
    script = ";".join([*prelude, "import sys, sojourn.cli", "sys.exit(sojourn.cli.main())"])
    return subprocess.Popen(
        [sys.executable, "-c", script, action, "study.yml"],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    )


def test_the_demo_never_replaces_a_study(folder, capsys):
    assert main(["run"]) == 1
    assert "would replace them with the synthetic demo" in capsys.readouterr().err
    assert_untouched(folder)


def test_a_failed_run(folder, whole_run, again):
    with pytest.raises(RunError):
        whole_run(**again, return_migration={"five_to_one": 3}, database=folder / "sojourn.duckdb")
    assert_untouched(folder)


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_an_interrupted_or_killed_run(folder, small_extract, small, name, undrawn):
    """The interrupt comes as the extract is read, and the kill once dbt has built some marts."""
    if name == "SIGINT":
        (folder / "study.yml").write_text(json.dumps({"extract": str(small_extract)}), "utf-8")
    process = start(
        folder,
        "import signal",
        "signal.signal(signal.SIGINT, signal.default_int_handler)",
    )

    def log():
        return "".join(
            path.read_text(encoding="utf-8") for path in folder.glob(".sojourn/runs/*/dbt.log")
        )

    def has_come():
        is_reading = any(folder.glob(".sojourn/extracts/*.lock"))
        return is_reading if name == "SIGINT" else re.search(r"OK created .*\.flows ", log())

    while not has_come():
        assert process.poll() is None
        time.sleep(0.05)
    process.send_signal(getattr(signal, name))
    assert not re.search("Traceback", process.communicate()[1])
    assert "Done." not in log()
    assert process.returncode != 0
    assert_untouched(folder)
    if name == "SIGKILL":  # which leaves a work file, and the start of a draft
        assert main(["run", "study.yml"]) == 0
        assert_same_results(assert_holds(folder, "South"), small, RESULT_TABLES)


@contextmanager
def files_limited_to(size):
    """A write past that size fails as on a full disk, in this process and in those it starts."""
    resource = pytest.importorskip("resource")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@pytest.mark.parametrize("stage", ["build", "_publish_draft"])
def test_a_disk_that_fills_during_a_run(folder, small, monkeypatch, capfd, undrawn, stage):
    def on_a_full_disk(*arguments):
        limit.enter_context(files_limited_to(20_000))
        return usual(*arguments)

    usual = getattr(whole, stage)
    with ExitStack() as limit, monkeypatch.context() as patch:
        patch.setattr(whole, stage, on_a_full_disk)
        assert main(["run", "study.yml"]) == 1
    (error,) = capfd.readouterr().err.splitlines()
    assert "File too large" in error and "Free some space" in error and "memory" not in error
    assert_same_results(assert_holds(folder, "West"), Results(folder / "before"), RESULT_TABLES)
    if stage != "build":
        assert main(["publish", "study.yml"]) == 0
        assert_same_results(assert_holds(folder, "South"), small, RESULT_TABLES)


def test_a_disk_too_full_for_a_report_an_export_or_a_copy(folder, small, capfd, undrawn):
    shutil.copy(small.path, folder)
    formats = [["export", "--format", name] for name in ("csv", "parquet", "xlsx")]
    for arguments in (["report"], *formats):
        with files_limited_to(2000):
            assert main(arguments) == 1
        (error,) = capfd.readouterr().err.splitlines()
        assert "there is no room to write here" in error
    assert not [*folder.glob("*report*"), *folder.glob("sojourn-tables/*")]
    with files_limited_to(10_000):
        assert sojourn.open().table("places").target.dropna().item() == "South"


@pytest.mark.parametrize("name", [None, "pages/mine.html"])
def test_the_last_report_goes_even_if_the_next_fails(folder, again, monkeypatch, name):
    def fail(*_):
        raise KeyError("start_weights")

    monkeypatch.setattr("sojourn.report.page.contents", fail)
    monkeypatch.setattr("sojourn.run.run_study", lambda *_, **__: folder / "sojourn.duckdb")
    monkeypatch.setattr(from_python, "run_study", lambda _: folder / "sojourn.duckdb")
    (folder / "study.yml").write_text(json.dumps(again | {"report": name}), encoding="utf-8")
    report = folder / (name or "sojourn_report.html")
    report.parent.mkdir(exist_ok=True)
    for run in (lambda: main(["run", "study.yml"]), lambda: sojourn.build("study.yml")):
        report.write_bytes(sealed(b"The last study's"))
        with pytest.raises(KeyError):
            run()
        assert not report.exists()


@contextmanager
def held_open(path):
    script = (
        "import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); "
        "input()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as holder:
        holder.stdout.readline()
        yield
        holder.communicate(b"\n")


def test_a_second_run_a_busy_database_and_a_kill_while_publishing(
    folder, dbt, monkeypatch, capsys, undrawn
):
    def read_and_run_a_second(*arguments):
        second = command("sojourn", "run", "study.yml", cwd=folder)
        assert second.returncode == 1 and "another run is writing these results" in second.stderr
        return read(*arguments)

    read = whole.read_sources
    monkeypatch.setattr(whole, "read_sources", read_and_run_a_second)
    with held_open(folder / "sojourn.duckdb"):
        assert "another program has this database open" in dbt("run", cwd=folder).stdout
        assert main(["run", "study.yml"]) == 1
    error = capsys.readouterr().err
    assert "another program has this database open" in error
    assert str(folder / "sojourn_pending.duckdb") in error
    assert_holds(folder, "West")
    waiting = (folder / "sojourn_pending.duckdb").read_bytes()
    assert main(["run", "study.yml"]) == 1 and "are waiting here" in capsys.readouterr().err
    assert (folder / "sojourn_pending.duckdb").read_bytes() == waiting

    # It dies after dropping some of the old tables. The next command finds no stale lock.
    die = "r.identifier = lambda name: os._exit(9) if name == 'mortality' else name"
    prelude = "import os, sojourn.results.publishing as r", die
    assert start(folder, *prelude, action="publish").wait() == 9
    assert_same_results(assert_holds(folder, "West"), Results(folder / "before"), RESULT_TABLES)

    assert main(["publish", "study.yml"]) == 0
    columns = assert_holds(folder, "South").query(
        "from duckdb_columns() where table_name = 'mortality'"
    )
    assert columns.comment.notna().all()
    assert not [*folder.glob("*pending*"), *folder.glob("*.partial")]


def test_a_report_that_is_not_as_sojourn_left_it_stops_a_run(folder, capsys):
    report = folder / "sojourn_report.html"
    for page in (b"<p>Mine</p>", sealed(b"<p>Years</p>").replace(b"Years", b"Edited")):
        report.write_bytes(page)
        for action in (["run", "study.yml"], ["publish", "study.yml"], ["report"]):
            assert main(action) == 1
            assert "sojourn_report.html: Sojourn did not write" in capsys.readouterr().err
        with pytest.raises(InputError, match="set report to another name"):
            sojourn.build("study.yml")
        assert report.read_bytes() == page
    assert_untouched(folder)


def test_a_report_of_this_release_or_the_first_is_replaced(folder, small, undrawn):
    shutil.copy(small.path, folder)
    report = folder / "sojourn_report.html"
    report.write_text("<footer>\nMade by Sojourn 1.0.0.", encoding="utf-8")
    assert main(["report"]) == 0 and main(["report"]) == 0
    report.write_bytes(report.read_bytes().replace(b"<main>", b"<main>My note"))
    assert main(["report"]) == 1


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("export --out .", "places.csv"),
        ("export --out . --format parquet", "ABOUT.txt"),
        ("export --out a.xlsx", "a.xlsx"),
        ("export --out a.dta", "a.dta"),
        ("export --out a.dta", "a_ABOUT.txt"),
        ("report --figures .", "methods.md"),
        ("report --figures .", "flows.png"),
        ("report --figures figures --out mine.html", "mine.html"),
    ],
)
def test_a_users_file_is_not_written_over(folder, small, capsys, undrawn, command, name):
    shutil.copy(small.path, folder)
    (folder / name).write_text("mine", encoding="utf-8")
    before = set(folder.iterdir())
    assert main(command.split()) == 1
    assert f"{name}: Sojourn did not write this file" in capsys.readouterr().err
    assert set(folder.iterdir()) == before and (folder / name).read_text("utf-8") == "mine"


def test_a_second_export_replaces_all_of_the_first_and_nothing_else(folder, capsys):
    def export(*tables):
        return main(["export", "--out", "out", *(f"--table={name}" for name in tables)])

    assert export("flows", "places") == 0
    (folder / "out/notes.csv").write_text("mine", encoding="utf-8")
    assert export("places", "measures") == 0 and "before: flows.csv" in capsys.readouterr().err
    names = {path.name for path in folder.glob("out/[!.]*")}
    assert names == {"ABOUT.txt", "measures.csv", "notes.csv", "places.csv"}

    with (folder / "out/measures.csv").open("a", encoding="utf-8") as file:
        file.write("my own row\n")
    assert export("places") == 1 and "measures.csv: Sojourn did not" in capsys.readouterr().err

    (folder / "out/measures.csv").unlink()
    with duckdb.connect(folder / "sojourn.duckdb") as results:  # as if the study had read it
        digest = fingerprint(folder / "out/places.csv")
        results.execute("insert into run_info values ('input_9_sha256', ?)", [digest])
    assert export("flows") == 1 and "places.csv: this file is an input" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("create or replace table flows as select 1", "of your own named flows"),
        ("drop table panel; alter table ranks rename to panel", "of your own named panel"),
        ("update run_info set value = '999' where key = 'format_version'", "a later Sojourn"),
    ],
)
def test_what_is_not_ours_is_not_replaced(folder, whole_run, dbt, again, change, message):
    with duckdb.connect(folder / "sojourn.duckdb") as results:
        results.execute(change)
    with pytest.raises(InputError, match=message):
        whole_run(database=folder / "sojourn.duckdb")
    assert message in dbt("run", "-s", "+places", cwd=folder, **again).stdout


def test_a_file_that_is_no_database_is_not_replaced(whole_run, tmp_path):
    (tmp_path / "thesis.csv").write_text("a,b\n1,2\n", encoding="utf-8")
    with pytest.raises(InputError, match="cannot be opened as a DuckDB database"):
        whole_run(database=tmp_path / "thesis.csv")
    assert (tmp_path / "thesis.csv").read_text(encoding="utf-8") == "a,b\n1,2\n"


def test_a_corrupt_results_file_is_not_taken_for_a_locked_one(small, tmp_path):
    content = bytearray(small.path.read_bytes())
    content[12_288:] = bytes(len(content) - 12_288)
    (tmp_path / "lock.duckdb").write_bytes(content)
    with pytest.raises(InputError, match="cannot be opened as a DuckDB database.*block"):
        open_results(tmp_path / "lock.duckdb")


def test_a_windows_lock_is_recognised_in_any_language(tmp_path):
    class Refusing:
        def execute(self, _):
            raise duckdb.IOException(
                'Cannot open file "a": Der Prozess kann nicht auf die Datei zugreifen.\n\n'
                "File is already open in \nC:/bi.exe (PID 7)"
            )

    with pytest.raises(DatabaseBusy):
        attach(Refusing(), tmp_path / "a", "a")
