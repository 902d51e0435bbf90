"""docs/recipes.md, and the Python interface."""

import json
import re
import sys
import warnings
import zipfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from jupyter_client.manager import KernelManager

import sojourn
import without_dbt
from made_up_areas import with_areas, write_crosswalks
from sojourn.cli import main
from sojourn.errors import InputError
from sojourn.results.outputs import sealed
from sojourn.run import from_python
from sojourn.study import project
from support import Results, as_pums, assert_same_results, command, two_place_flows

PAGE = (project.FOLDER / "docs/recipes.md").read_text(encoding="utf-8")
RECIPES = re.findall(r"```yaml\n(.*?)```\s*```sql\n(.*?)```", PAGE, re.S)


@pytest.fixture(scope="module")
def folder(frame, tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes")
    for year in range(2021, 2025):
        records = with_areas(as_pums(frame, year)).assign(HISP=lambda f: 1 + f.index % 2, SCHL=21)
        records.loc[::5, "POBP"] = 303
        with zipfile.ZipFile(folder / f"acs_{year}.zip", "w") as archive:
            archive.writestr("psam_pusa.csv", records.to_csv(index=False))
    ages = pd.DataFrame({"age": range(101)})
    ages.assign(earnings=1).to_csv(folder / "earnings.csv", index=False)
    ages.assign(year=2000, qx=0.02).to_csv(folder / "life_table.csv", index=False)
    two_place_flows().drop(columns="records").round().to_csv(folder / "register.csv")
    return folder


@pytest.mark.parametrize(("text", "query"), RECIPES, ids=range(len(RECIPES)))
def test_each_recipe_answers(run, folder, text, query):
    values = yaml.safe_load(text)
    if "crosswalks" in values:  # the made-up areas have no Denver
        values |= {"crosswalks": write_crosswalks(folder, 2020), "target": "Alder"}
    files = {n: folder / values[n] for n in ("extract", "flows", "life_tables") if n in values}
    results = run(**values | files, preset=None, replicates=5)
    rows = results.query(query.replace("earnings.csv", str(folder / "earnings.csv")))
    assert len(rows) and rows.iloc[:, -1].notna().all()
    if "earnings" in query:  # which are 1 a year
        assert rows.earned[0] == pytest.approx(results.table("answers", age=25).residents_years[0])


@pytest.fixture
def no_dbt(monkeypatch):
    monkeypatch.setattr(from_python, "run_study", lambda study: without_dbt.Build(study).path)


@pytest.fixture
def script(folder, no_dbt, monkeypatch, undrawn):
    """Runs the Python recipe under a heading, and returns its names."""

    def script(heading):
        code = re.search(rf"## {heading}\n.*?```python\n(.*?)```", PAGE, re.S)[1]
        monkeypatch.chdir(folder)
        Path("sojourn.duckdb").unlink(missing_ok=True)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            quick = "sojourn.build(replicates=9, condition_on='none', "
            exec(code.replace("sojourn.build(", quick), names := {})
        return SimpleNamespace(**names)

    return script


def test_the_python_recipe_answers(script, capsys):
    assert "2023–2024" in script("From Python").results._repr_html_()
    assert "West" in capsys.readouterr().out


def test_the_regression_is_refitted_in_each_replicate(script, folder):
    codes = [f"{int(row['state_code']):02}" for row in project.read_seed("states")]
    pd.DataFrame({"fips": codes, "rent": range(len(codes))}).to_csv(folder / "rents.csv")
    found = script("A regression")
    spread = np.cov(found.states.rent, found.states.arrivals_years, aweights=found.states.persons)
    assert len(found.states) > 30 and found.slope == pytest.approx(spread[0, 1] / spread[0, 0])
    assert len(set(found.others)) == 9


def test_a_script_builds_in_a_jupyter_kernel(tmp_path, again, monkeypatch):
    """The script is then `__main__`, and has no guard against being imported again."""
    script = f"import sojourn; results = sojourn.build(**{again!r}); print(results.info['target'])"
    (tmp_path / "script.py").write_text(script, encoding="utf-8")
    spec = tmp_path / "kernels/here/kernel.json"
    spec.parent.mkdir(parents=True)
    start = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec.write_text(
        json.dumps({"argv": start, "display_name": "here", "language": "python"}), encoding="utf-8"
    )
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    kernel, shown = KernelManager(kernel_name="here"), []
    kernel.start_kernel(cwd=tmp_path)
    try:
        client = kernel.client()
        client.start_channels()
        client.wait_for_ready(60)
        reply = client.execute_interactive(
            "import gc; gc.disable()\n%run script.py\nresults",
            timeout=300,
            output_hook=lambda message: shown.append(message["content"]),
        )
        client.stop_channels()
    finally:
        kernel.shutdown_kernel(now=True)
    assert reply["content"]["status"] == "ok", reply["content"]
    assert "South" in "".join(m["text"] for m in shown if m.get("name") == "stdout")
    assert "1995–2000" in next(m["data"]["text/html"] for m in shown if "data" in m)


def test_importing_sojourn_loads_no_library(tmp_path):
    script = "import sys, sojourn; print({'pandas', 'duckdb', 'dbt', 'yaml'} & set(sys.modules))"
    assert command("python", "-c", script, cwd=tmp_path).stdout == "set()\n"


@pytest.mark.usefixtures("no_dbt")
def test_a_frame_serves_as_a_file_and_warnings_are_pythons(tmp_path, run, undrawn, monkeypatch):
    monkeypatch.chdir(tmp_path)
    two_place_flows().to_csv("flows.csv")
    settings = {"preset": "papers", "interval": 5, "race": "black", "synthetic": True}
    settings |= {"target": "North", "replicates": 5, "extras": []}
    report = tmp_path / "sojourn_report.html"
    report.write_bytes(sealed(b"The last study's"))
    with pytest.warns(UserWarning) as caught:
        results = sojourn.build(flows=two_place_flows().set_index(["year", "age"]), **settings)
    assert any("The input is synthetic" in str(w.message) for w in caught)
    expected = run(flows=tmp_path / "flows.csv", **settings)
    assert_same_results(Results(results.path), expected)
    assert "How long people stay in North" in report.read_text(encoding="utf-8")
    (tmp_path / "sojourn.duckdb").write_text("", "utf-8")  # results stand, whatever becomes of it
    assert results.table("places").target.dropna().item() == "North"


def test_a_frame_in_the_wrong_place_is_told_its_place():
    flows = two_place_flows()
    for first in (flows, {"flows": flows}):
        with pytest.raises(InputError, match=r"path of a study file, not a .*build\(flows=frame"):
            sojourn.build(first)
    with pytest.raises(InputError, match="target cannot be a frame. Give a frame as one of"):
        sojourn.build(target=flows)
    for other in (flows.persons, [flows, flows]):
        with pytest.raises(InputError, match="flows cannot be this .* one pandas DataFrame"):
            sojourn.build(flows=other)


def test_faults_are_exceptions_with_the_usual_message(published, tmp_path):
    with pytest.raises(InputError, match="Did you mean 'target'"):
        sojourn.build(tagret="West")
    with pytest.raises(InputError, match="no such file"):
        sojourn.open(tmp_path / "absent.duckdb")
    with pytest.raises(InputError, match="Did you mean 'flows'"):
        sojourn.open(published.path).table("flow")


def test_the_readmes_query_answers(demo, capsys):
    readme = (project.FOLDER / "README.md").read_text(encoding="utf-8")
    assert main(["sql", re.search(r'sojourn sql "(.*)"', readme)[1], str(demo.path)]) == 0
    assert "arrivals" in capsys.readouterr().out
