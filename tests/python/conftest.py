import os
from pathlib import Path

import pytest
from hypothesis import settings

from sojourn.demo.files import write_extract
from sojourn.run import run_study
from sojourn.study import parse_study
from support import Results

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    """Runs a study in this process. One work folder lets dbt reuse its parse of the project."""
    work = tmp_path_factory.mktemp("work")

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
