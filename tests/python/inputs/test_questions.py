"""What can be read two ways is refused, and either line that the refusal offers settles it."""

import numpy as np
import pandas as pd
import pytest

from sojourn.study import parse_study
from sojourn.study.files import read_values
from support import as_pums, assert_same_results, line_in, refusal_of, two_place_flows
from without_dbt import Build

PLAIN = {"preset": "recommended", "uncertainty": "none", "extras": []}
FLOWS = two_place_flows(places=("West", "South")).round()


@pytest.fixture
def counted(run, tmp_path):
    def counted(flows, **values):
        flows.to_csv(tmp_path / "flows.csv", index=False)
        return run(flows=tmp_path / "flows.csv", **PLAIN | values)

    return counted


def test_a_study_of_an_input_and_a_target_has_the_best_method_and_no_warning(counted):
    results = counted(FLOWS, preset=None)
    names = ["preset", "model", "thin_cells", "start_weights", "age_at", "race"]
    assert [results.info[name] for name in names] == [
        "recommended", "return_migration", "shrink", "population", "exact", "all"
    ]  # fmt: skip
    assert results.table("run_warnings").empty


def test_the_demo_has_the_papers_people_under_the_default_model(study):
    demo = study(preset=None)
    assert (demo.race, demo.born_in_us, demo.by) == ("black", True, (("birthplace",),))
    assert (len(demo.cohorts), demo.model) == (4, "return_migration")


def test_one_refusal_lists_every_question_and_one_line_answers_those_of_as_given(counted):
    lively = FLOWS.assign(persons=FLOWS.persons.where(FLOWS.origin != FLOWS.destination, 40))
    flows = pd.concat([lively, lively[:4]])
    message = refusal_of(counted, flows, interval=None)
    assert message.count("Also: ") == 2 and message.count("as_given: [rows, stayers]") == 2
    assert counted(flows, **line_in(message, "as_given")).years > 0


def test_rows_that_recode_merges_are_no_copies(counted):
    halves = FLOWS.assign(persons=FLOWS.persons / 2, records=50)
    flows = pd.concat([halves, halves.replace({"West": "W", "South": "S"})])
    recode = {"place": {"W": "West", "S": "South"}}
    assert_same_results(counted(flows, recode=recode), counted(FLOWS))


def test_a_table_of_movers_is_known_by_its_ages(counted):
    movers = FLOWS.assign(persons=FLOWS.persons * np.where(FLOWS.age.between(20, 30), 4, 1))
    assert "in their twenties" in refusal_of(counted, movers)


def test_a_count_of_stayers_with_no_origin_is_asked_about(counted):
    stayers = FLOWS.query("origin == destination").assign(persons=lambda rows: rows.persons / 2)
    flows = pd.concat([FLOWS.query("origin != destination"), stayers])
    flows = pd.concat([flows, stayers.assign(origin="Not applicable")])
    line = line_in(refusal_of(counted, flows), "did_not_move")
    assert counted(flows, **line).table("flows").persons.sum() == FLOWS.persons.sum()


def test_sexes_of_unknown_codes_are_named_before_they_get_a_life_table(counted):
    flows = pd.concat([FLOWS.assign(sex="p"), FLOWS.assign(sex="q")])
    results = counted(flows, by="sex", **line_in(refusal_of(counted, flows, by="sex"), "recode"))
    years = results.table("answers", age=15).set_index("subgroup").residents_years
    assert years["sex=female"] > years["sex=male"] + 1


@pytest.mark.parametrize("geography", ["region", "division", "state"])
def test_an_absent_state_is_ignored_under_any_geography(run_frame, frame, geography):
    pums, study = as_pums(frame), PLAIN | {"geography": geography, "target": "West"}
    lacking = pums.query("ST != 13")
    lacking = lacking.assign(MIGSP=lacking.MIGSP.mask(lacking.index % 100 == 0, 13))
    line = line_in(refusal_of(run_frame, lacking, **study), "ignore_places")
    flows = run_frame(lacking, **study, **line).table("flows")
    kept = lacking.query("AGEP > 0 and RELSHIPP != 37")
    kept = kept[kept.MIGSP.fillna(0).between(0, 56) & (kept.MIGSP.fillna(0) != 13)]
    assert "Georgia" in line["ignore_places"] and flows.persons.sum() == kept.PWGTP.sum()


def test_flaws_of_the_acs(run_frame, frame):
    def years(*years):
        return pd.concat(as_pums(frame, year).assign(YEAR=year, SCHL=21) for year in years)

    alaskans = years(2014, 2015)
    alaskans.loc[alaskans.ST == 6, "ST"], alaskans["MIGSP"] = 2, alaskans.MIGSP.replace(6, 2)
    results = run_frame(alaskans, **PLAIN, target="Alaska")
    found = results.table("answers", age=15).set_index("year").residents_years
    assert np.isnan(found[2014]) and found[2015] > 0
    assert "2014 ACS counted too many people leaving Alaska" in results.warnings("survey_flaw")

    across, study = years(2019, 2021), PLAIN | {"race": "black"}
    assert "question on race" in run_frame(across, **study).warnings("survey_flaw")
    assert "[2019-2019, 2020-2021]" in refusal_of(run_frame, across, **study, pool_years=True)
    assert not run_frame(across, **PLAIN, pool_years=True).warnings("survey_flaw")

    assert "name the column schl" in refusal_of(run_frame, years(2025), **PLAIN, by="education")
    assert run_frame(years(2025), **PLAIN, by="schl").years > 0


# The line that each refusal must offer, its value, and the years of the clean twin.
FAULTS = {
    "blank_stayers": ("did_not_move", ["blank"], "right.yml"),
    "register_diagonal": ("population", "people.csv", "right.yml"),
    "one_year_moves_in_age_groups": ("interval", 1, "right.yml"),
    "records_birthplace_blank_if_native": ("born_here", ["blank"], "right/study.yml"),
}


@pytest.mark.parametrize("case", FAULTS)
def test_studies_that_once_warned_beside_a_wrong_number(data, work, tmp_path, case):
    def answers(name, **more):
        path = data / "faults" / case / name
        own = {"work_folder": str(work), "database": str(tmp_path / "a.duckdb")}
        study = parse_study(read_values(path) | PLAIN | own | more, path.parent, name)
        rows = Build(study).table("answers", is_first_age=True)
        return rows[["residents_years", "arrivals_years", "outsiders_years"]].iloc[0].tolist()

    setting, value, twin = FAULTS[case]
    line = line_in(refusal_of(answers, "study.yml"), setting)
    assert line == {setting: value}
    # The last twin also leaves out those who came from abroad, which only `where` can tell.
    closeness = 0.01 if setting == "born_here" else 1e-9
    assert answers("study.yml", **line) == pytest.approx(answers(twin), rel=closeness)
