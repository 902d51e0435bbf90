import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from sojourn.demo.files import write_extract
from sojourn.inputs.sources import read_sources
from sojourn.run import run_study
from sojourn.study import parse_study
from sojourn.workspace import Workspace
from support import Results, synthetic_frame

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")
gc.set_threshold(200_000)  # as the `sojourn` command does


@pytest.fixture(scope="session")
def work(tmp_path_factory):
    """One work folder for every run lets dbt reuse its parse of the project."""
    return tmp_path_factory.mktemp("work")


@pytest.fixture(scope="session")
def run(tmp_path_factory, work):
    """Runs a study in this process."""

    def run(**values):
        values = {k: str(v) if isinstance(v, Path) else v for k, v in values.items()}
        folder = tmp_path_factory.mktemp("study")
        return Results(
            run_study(parse_study({"work_folder": str(work)} | values, folder, "study.yml"))
        )

    return run


@pytest.fixture(scope="session")
def demo(run):
    return run()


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
def frame():
    """The records of `small_extract`. Tests must not change it."""
    return synthetic_frame()


@pytest.fixture(scope="session")
def clean(run, small_extract):
    return run(extract=small_extract, replicates=20)


@pytest.fixture
def run_frame(run, tmp_path):
    """Runs a study on records saved as CSV."""

    def run_frame(records, **values):
        records.to_csv(tmp_path / "records.csv", index=False)
        return run(extract=tmp_path / "records.csv", **{"replicates": 20} | values)

    return run_frame


@pytest.fixture
def read(tmp_path):
    """The source tables of a study, without running dbt."""

    def read(**values):
        values = {k: str(v) if isinstance(v, Path) else v for k, v in values.items()}
        study = parse_study(values, tmp_path, "study.yml")
        with Workspace.of(study).locked():
            return read_sources(study, Workspace.of(study))

    return read
