"""The runs and files that tests share."""

import gc
import json
import os
import pickle
from functools import cache
from pathlib import Path

import duckdb
import pytest
from hypothesis import settings

import without_dbt
from sojourn.demo.files import write_extract
from sojourn.inputs.sources import read_sources
from sojourn.run import parsing, run_study
from sojourn.study import parse_study, project
from sojourn.study.workspace import Workspace
from support import (
    CLONE,
    Results,
    plain_dbt,
    synthetic_frame,
    two_place_flows,
    with_two_more_states,
)

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")
project.vars_read = cache(project.vars_read)  # no test changes a project that it has read


def usual(values):
    """A test's settings. The reference values are of the papers' method; None unsets a line."""
    given = {k: str(v) if isinstance(v, Path) else v for k, v in values.items()}
    lines = {"preset": "papers"} | ({"interval": 5} if "flows" in values else {})
    if values.keys() & {"flows", "columns"} and not values.get("life_tables"):
        is_papers = "flows" in values and values.get("preset", "papers") not in (
            None,
            "recommended",
        )
        lines["race"] = "black" if is_papers else "all"  # made-up places need it for mortality
    return lines | given


@pytest.fixture(scope="module", autouse=True)
def lasting_objects():
    """Libraries and shared runs outlive a module, and need not be searched for garbage again."""
    yield
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """In place of the user's. Workers of one session share it."""
    base = tmp_path_factory.getbasetemp()
    os.environ["XDG_CACHE_HOME"] = str(base.parent if "PYTEST_XDIST_WORKER" in os.environ else base)


@pytest.fixture(scope="session")
def work(tmp_path_factory):
    """One work folder for every run, so that an extract is read once."""
    return tmp_path_factory.mktemp("work")


@pytest.fixture(scope="session")
def study(tmp_path_factory, work):
    def study(**values):
        folder = tmp_path_factory.mktemp("study")
        return parse_study({"work_folder": str(work)} | usual(values), folder, "study.yml")

    return study


@pytest.fixture(scope="session")
def whole_run(study):
    """Runs a study through dbt, in this process."""
    return lambda **values: Results(run_study(study(**values)))


@pytest.fixture(scope="session")
def run(study):
    """Runs a study's models and data tests without dbt. It has few replicates, unless it says."""

    def run(**values):
        few = {} if "preset" in values else {"replicates": 20}
        return without_dbt.Build(study(**few | values))

    return run


@pytest.fixture
def unchecked(monkeypatch):
    """For tests of the method, not of input: the checks run only if the warnings are read."""
    monkeypatch.setattr(without_dbt.Build, "_refuse_bad_input", lambda _: None)


@pytest.fixture(scope="session")
def demo(run):
    return run(replicates=200)


@pytest.fixture(scope="session")
def small_extract(tmp_path_factory):
    """The codebook of 20,000 synthetic records."""
    return write_extract(tmp_path_factory.mktemp("extract") / "usa_00001.xml", 20_000, seed=7)


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("SOJOURN_TEST_DATA"):
        pytest.skip("needs reference files that cannot be redistributed: set SOJOURN_TEST_DATA")
    return Path(os.environ["SOJOURN_TEST_DATA"]).resolve()


@pytest.fixture(scope="session")
def whole_acs(data, tmp_path_factory):
    return with_two_more_states(data, tmp_path_factory.mktemp("acs"))


@pytest.fixture(scope="session")
def frame():
    """The records of `small_extract`. Tests must not change it."""
    return synthetic_frame()


@pytest.fixture(scope="session")
def clean(run, small_extract):
    return run(extract=small_extract, replicates=20)


@pytest.fixture(scope="session")
def published(whole_run, small_extract):
    """`clean`, as `sojourn run` builds it. Tests must not change the file."""
    return whole_run(extract=small_extract, replicates=20)


@pytest.fixture(scope="session")
def again(tmp_path_factory):
    """The settings of `small`."""
    two_place_flows().to_csv(path := tmp_path_factory.mktemp("small") / "flows.csv")
    return {
        "preset": "recommended",
        "flows": str(path),
        "interval": 5,
        "race": "all",
        "replicates": 5,
    }


@pytest.fixture(scope="session")
def small(dbt, whole_run, again):
    """Counts of two places, as `sojourn run` builds them. Tests must not change the file."""
    return whole_run(**again, work_folder=None)


@pytest.fixture
def undrawn(monkeypatch):
    """A report gets each figure's data in place of its drawing, which test_report.py tests."""
    monkeypatch.setattr(
        "sojourn.report.page.panel_svg", lambda figure, *_, **__: figure.data.to_csv()
    )


@pytest.fixture(scope="session")
def dbt(work):
    """Plain dbt on the project, from a folder. It runs in this process, and parses only once."""

    def parse(target):
        return plain_dbt("parse", *CLONE, "--target-path", target, cwd=work).result

    def manifest():
        return pickle.loads(parsed)  # a run changes the one that it is given

    parsing.manifest(parse, work)  # the lookups of a first parse do not survive pickling
    parsed = pickle.dumps(parsing.manifest(parse, work))

    def dbt(*arguments, cwd, **values):
        given = ["--vars", json.dumps(values, default=str)] if values else []
        given += [] if {"docs", "--write-json"} & {*arguments} else ["--no-write-json"]
        given += ["--target-path", cwd / "target"]
        return plain_dbt(*arguments, *CLONE, *given, cwd=cwd, manifest=manifest())

    dbt.manifest = manifest()
    return dbt


@pytest.fixture
def run_frame(run, tmp_path):
    """Runs a study on records saved as Parquet."""

    def run_frame(records, **values):
        duckdb.from_df(records).write_parquet(str(tmp_path / "records.parquet"))
        return run(extract=tmp_path / "records.parquet", **values)

    return run_frame


@pytest.fixture
def read(tmp_path):
    """The source tables of a study, without running dbt."""

    def read(**values):
        study = parse_study(usual(values), tmp_path, "study.yml")
        with Workspace.of(study).locked():
            return read_sources(study, Workspace.of(study))

    return read


@pytest.fixture
def stored_records(read):
    """An extract as SQL sees it."""

    def stored_records(extract, source="ipums"):
        query = read(extract=extract).views[f"{source}_records"]
        return duckdb.sql(
            f"select * exclude (file_id, own_columns, replicate_weights) from ({query}) "
            f"order by year, {'serial, pernum' if source == 'ipums' else 'serialno, sporder'}"
        ).df()

    return stored_records
