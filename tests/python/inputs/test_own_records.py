"""Records of other censuses whose codes or places would mislead, and what `sojourn check` shows."""

import json
import re
from itertools import product

import pandas as pd
import pytest
import yaml

from sojourn.cli import main
from sojourn.errors import InputError
from support import line_in, refusal_of, two_place_flows

COLUMNS = {"age": "age", "origin": "origin", "destination": "destination", "weight": "weight"}
STUDY = {"columns": COLUMNS, "interval": 5, "uncertainty": "none", "target": "1"}


def people(*places):
    rows = [
        (2020, age, origin, here, 900 if origin == here else 10 + 7 * origin + here)
        for age, origin, here in product(range(5, 95, 5), places, places)
        for _ in range(6 if origin == here else 1)
    ]
    return pd.DataFrame(rows, columns=["year", *COLUMNS])


def test_a_code_for_both_stayers_and_a_place_needs_moved(run_frame):
    clean = people(0, 1, 2)
    stays = clean.origin == clean.destination
    coded = clean.assign(
        origin=clean.origin.mask(stays, 0), migrate1=stays.map({True: 1, False: 3})
    )
    for said in ({"did_not_move": 0}, {}):
        with pytest.raises(InputError, match="cannot tell stayers") as error:
            run_frame(coded, **STUDY | said)
    advice = yaml.safe_load(re.search(r"moved: {.*}", str(error.value))[0])
    assert (
        run_frame(coded, **STUDY | {"columns": COLUMNS | advice}).years
        == run_frame(clean, **STUDY).years
    )
    with pytest.raises(
        InputError, match="no one's migrate1 is 7. Give moved some of its codes: 1, 3"
    ):
        run_frame(coded, **STUDY | {"columns": COLUMNS | {"moved": {"migrate1": 7}}})


def test_a_second_country_is_named_and_once_filtered_is_no_origin(run_frame):
    home, abroad = people(1, 2, 3).assign(country="a"), people(7, 8, 9).assign(country="b")
    expected, both = run_frame(home, **STUDY).years, pd.concat([home, abroad])
    line = line_in(refusal_of(run_frame, both, **STUDY), "ignore_places")
    assert run_frame(both, **STUDY, **line).years == pytest.approx(expected)

    immigrants = home[:20].assign(origin=7)
    filtered = run_frame(pd.concat([both, immigrants]), **STUDY, where={"country": "a"})
    assert filtered.years == pytest.approx(expected)
    assert "no one starts in them: 7, 8, 9" in filtered.notes("no_starters")


def test_check_shows_what_was_understood(tmp_path, capsys):
    flows = two_place_flows().assign(persons=lambda f: (f.origin == f.destination) * 80 + 10)
    rows = (flows.assign(sex=sex, kind=kind) for sex, kind in product(("male", "female"), "ab"))
    pd.concat(rows).to_csv(tmp_path / "flows.csv", index=False)
    pd.DataFrame({"age": range(101), "qx": 0.02}).to_csv(tmp_path / "qx.csv", index=False)
    study = {
        "flows": "flows.csv",
        "interval": 5,
        "where": {"kind": "a"},
        "life_tables": [{"path": "qx.csv", "year": 2000}],
    }
    (tmp_path / "study.yml").write_text(json.dumps(study), encoding="utf-8")
    assert main(["check", str(tmp_path / "study.yml")]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "North 3,600 10.0% South (target) 3,600 10.0%" in text
    assert "Added up in flows.csv: sex (female, male)" in text
    assert "Kept: only kind a" in text
    assert "Life expectancy at birth: 49.5 years" in text


@pytest.mark.parametrize(
    ("case", "changes", "expected"),
    [
        ("records_two_countries", {}, 8.860),
        ("records_metro_code_zero", {"moved": {"MIGRATE1": [2, 3]}}, 6.020),
    ],
)
def test_the_published_cases(run, data, case, changes, expected):
    folder = data / "counts" / case
    study = yaml.safe_load((folder / "study.yml").read_bytes())
    study |= {name: folder / study[name] for name in ("extract", "life_tables")}
    study |= {"columns": study["columns"] | changes, "did_not_move": None}
    assert run(**study).years == pytest.approx(expected, abs=6e-4)
