import re
from pathlib import Path

import pytest

from sojourn.cli import main
from sojourn.errors import InputError
from sojourn.study import parse_study, project, read_study
from sojourn.study.settings import PRESETS, SETTINGS
from support import synthetic_frame


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"replicate": 10}, "no setting 'replicate'. Did you mean 'replicates'"),
        ({"closing": "truncated"}, "Did you mean 'truncate'"),
        ({"first_age": 15.5}, "whole number"),
        ({"first_age": 90}, "not below last_age"),
        ({"confidence": 95}, "between 0 and 1"),
        ({"interval": 10}, "Give 5 or 1"),
        ({"replicates": 10**7}, "from 0 to 100000"),
        ({"extract": "a", "flows": "b"}, "both extract and flows"),
        ({"extract": None}, "extract is empty"),
        ({"life_tables": [{"path": "a", "yaer": 1990}]}, "Did you mean 'year'"),
    ],
)
def test_a_bad_setting_is_refused_with_its_fix(values, message):
    with pytest.raises(InputError, match=f"study.yml: .*{message}"):
        parse_study(values, Path(), "study.yml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("race: black\nrace: white\n", "line 2.*set twice"),
        ("race: [black\n", "not valid YAML"),
        ("- a\n", "not a study"),
    ],
)
def test_a_bad_study_file_is_refused(tmp_path, text, message):
    (tmp_path / "study.yml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_study(tmp_path / "study.yml")


def test_a_target_that_is_no_place_is_refused(run):
    with pytest.raises(InputError, match="target 'Suoth' is not a place. Did you mean 'South'"):
        run(target="Suoth")


def test_a_missing_variable_is_named_with_the_setting_that_needs_it(run, tmp_path):
    synthetic_frame(400).drop(columns="GQ").to_csv(tmp_path / "no_gq.csv", index=False)
    with pytest.raises(InputError, match=r"no_gq.csv: it lacks GQ \(for institutions: exclude\)"):
        run(extract=tmp_path / "no_gq.csv")


@pytest.mark.parametrize("preset", PRESETS)
def test_init_writes_a_valid_study_and_never_overwrites(tmp_path, preset):
    path = tmp_path / "study.yml"
    assert main(["init", str(path), "--preset", preset]) == 0
    assert read_study(path).preset == preset
    assert all(
        word in path.read_text(encoding="utf-8")
        for word in ["MIGPLAC5", "MIGSAMP", *["197002", "200001"] * preset.startswith("paper-")]
    )
    assert main(["init", str(path)]) == 1
    assert read_study(path).preset == preset


def test_every_setting_is_documented():
    page = (project.FOLDER / "docs" / "settings.md").read_text(encoding="utf-8")
    assert set(SETTINGS) <= set(re.findall(r"^\| `(\w+)`", page, re.M))
