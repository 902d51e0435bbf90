"""Whole runs against results that other people's software, or the Census Bureau, produced."""

import numpy as np
import pandas as pd
import pytest

import without_dbt
from sojourn.errors import InputError
from sojourn.readers.extracts.formats import open_extract
from sojourn.readers.extracts.variables import IPUMS
from sojourn.study import parse_study, project
from sojourn.study.files import read_values
from support import KEY, line_in, refusal_of


def assert_matches(results, expected_file):
    expected = pd.read_csv(expected_file).set_index(KEY).estimate
    assert results.measures().estimate[expected.index].to_numpy() == pytest.approx(
        expected.to_numpy(), abs=1e-6
    )


def test_acs_2024(run, data, whole_acs):
    folder = data / "acs_pums"
    results = run(
        extract=whole_acs,
        by=[],
        closing="truncate",
        life_tables=folder / "black_life_table.csv",
    )
    assert_matches(results, folder / "expected_2024.csv")
    assert results.table("sample_audit").records.sum() == 2_736_891 + 2


def test_acs_2024_is_refused_until_its_absent_states_are_ignored(run, data):
    folder = data / "acs_pums"
    study = {"extract": folder / "persons_2024.parquet", "by": [], "closing": "truncate"}
    study |= {"life_tables": folder / "black_life_table.csv"}
    line = line_in(refusal_of(run, **study), "ignore_places")
    assert line == {"ignore_places": ["California", "Texas"]}
    assert_matches(run(**study | line), folder / "expected_2024_without_ca_tx.csv")


def test_acs_2024_flows_agree_with_the_bureaus_table(run, data, whole_acs):
    folder = data / "acs_pums"
    results = run(
        extract=whole_acs,
        race="all",
        born_in_us=False,
        institutions="include",
        uncertainty="none",
    )
    ours = results.query(
        "select origin, destination, sum(persons) as persons from flows where origin != "
        "destination group by all"
    )
    region = {row["state"]: row["region"] for row in project.read_seed("states")}
    table = pd.read_csv(folder / "published_state_flows_2024.csv", na_values=["X", "N"])
    table = table[~table.current_residence.isin(["California", "Texas"])]
    published = table.groupby(
        [table.residence_1_year_ago.map(region), table.current_residence.map(region)]
    ).estimate.sum()
    ratios = np.array([persons / published[o, d] for o, d, persons in ours.to_numpy()]).round(2)
    assert len(ratios) == 12
    assert 0.98 <= ratios.min() <= ratios.max() <= 1.05


def test_four_censuses_with_defaults(run, data):
    folder = data / "four_censuses"
    results = run(extract=folder / "usa_00001.xml", life_tables=folder / "life_tables.csv")
    assert_matches(results, folder / "expected_defaults.csv")
    expected = pd.read_csv(folder / "expected_flows.csv")
    pd.testing.assert_frame_equal(
        results.table("flows", subgroup="all")[expected.columns],
        expected,
        check_dtype=False,
        atol=1e-6,
        rtol=0,
    )
    assert results.table("sample_audit").records.sum() == 300_787


def test_four_censuses_with_householders(run, data):
    folder = data / "four_censuses"
    results = run(
        extract=folder / "usa_00001.xml",
        life_tables=folder / "life_tables.csv",
        unit="householder",
        age_at="census",
        between_censuses="previous",
        closing="truncate",
    )
    assert_matches(results, folder / "expected_householders.csv")


@pytest.fixture(scope="module")
def four_regions(run, data):
    return run(transitions=data / "oracles/four_regions/transitions.csv")


def test_dtms_expectancies(four_regions, data):
    expected = pd.read_csv(
        data / "oracles/four_regions/expected_state_expectancy.csv", index_col=[0, 1, 2]
    ).years
    ours = four_regions.table("place_expectancy").set_index(["age", "origin", "place"]).years
    assert ours[expected.index].to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-9)


def test_dtms_lifetime_risk(four_regions, data):
    expected = pd.read_csv(data / "oracles/four_regions/expected_lifetime_risk.csv").query(
        "start_state != 'south'"
    )
    expected = expected.set_index(["start_age", "start_state"]).probability
    ours = four_regions.table("residence_expectancy", measure="probability_ever_in_target")
    assert ours.set_index(["age", "origin"]).estimate[expected.index].to_numpy() == pytest.approx(
        expected.to_numpy(), abs=1e-9
    )


def test_willekens_and_rogers_slovenia(run, data):
    results = run(transitions=data / "oracles/slovenia_1961/transitions.csv", target="slovenia")
    expected = pd.read_csv(
        data / "oracles/slovenia_1961/expected_survivors.csv", index_col=[0, 1, 2]
    ).survivors
    ours = results.table("life_table").groupby(["age", "origin", "place"]).survivors.sum()
    assert ours[expected.index].to_numpy() == pytest.approx(expected.to_numpy(), abs=0.51)


def test_a_real_ipums_file_is_read_correctly_and_refused_for_what_it_lacks(run, data):
    path = data / "ipums_formats/usa_00196.xml"
    (file,) = open_extract(path)
    frame = pd.concat(
        t.to_pandas() for t, _ in file.batches({n: IPUMS[n] for n in ("PERWT", "HHWT", "AGE")})
    )
    assert (len(frame), *frame.sum()) == (33_057, 3_667_084, 3_246_352, 1_376_562)
    with pytest.raises(InputError, match="lacks STATEFIP; MIGPLAC5 or MIGPLAC1"):
        run(extract=path)


def test_a_real_ipums_csv_is_read_correctly_and_refused_for_what_it_lacks(run, data):
    path = data / "ipums_formats/usa_00002.csv.gz"
    (file,) = open_extract(path)
    assert sum(len(table) for table, _ in file.batches({"PERWT": IPUMS["PERWT"]})) == 15_476
    with pytest.raises(InputError, match="MIGPLAC1 and MIGRATE1 for the ACS"):
        run(extract=path)


def test_flows_without_ages_give_no_life_table(run, data):
    with pytest.raises(InputError, match="no column named age"):
        run(flows=data / "oracles/region_flows_by_birthplace.csv")


def test_dtms_time_spent(four_regions, data):
    expected = pd.read_csv(data / "oracles/four_regions/expected_time_spent.csv").query(
        "start_state != 'south'"
    )
    expected = expected.set_index(["start_state", "years"]).probability
    ours = four_regions.table("years_distribution").set_index(["origin", "years"]).probability
    assert ours.reindex(expected.index).fillna(0).to_numpy() == pytest.approx(
        expected.to_numpy(), abs=1e-9
    )


def test_dtms_first_entry(four_regions, data):
    expected = pd.read_csv(data / "oracles/four_regions/expected_first_entry.csv")
    expected = (
        expected.query("start_state != 'south'")
        .set_index(["start_state", "years_since_start"])
        .probability
    )
    ours = (
        four_regions.table("first_arrival").set_index(["origin", "years_since_start"]).probability
    )
    assert ours.reindex(expected.index).fillna(0).to_numpy() == pytest.approx(
        expected.to_numpy(), abs=1e-9
    )


@pytest.mark.parametrize("smoothing", ["none", "rogers_castro"])
def test_the_sparse_2011_sample_runs_with_warnings(run, data, smoothing):
    path = data / "acs_pums/persons_2011_sample.csv.gz"
    results = run(
        extract=path, year=2011, uncertainty="replicate_weights", smoothing=smoothing, extras=[]
    )
    assert {"empty_cells", "thin_cells", "few_migrants"} <= set(results.table("run_warnings").kind)
    rows = results.measures(measure="years_in_target", is_first_age=True)
    assert rows.estimate.notna().all() and not rows.is_reliable.any()
    assert (rows.standard_error > 0).tolist() == (rows.estimate > 0).tolist()


def test_acs_2024_by_state_runs_with_warnings(run, whole_acs):
    results = run(extract=whole_acs, geography="state", replicates=20)
    assert "California, Texas" in results.warnings("no_residents")
    assert {"empty_cells", "thin_cells"} <= set(results.table("run_warnings").kind)
    years = results.table("residence_expectancy", measure="years_in_target")
    assert set(years.origin[years.estimate.isna()]) == {"California"}


CASES = {
    "flows_annual_in_age_groups": 29.73,
    "flows_country_total_as_place": 24.715,
    "ipums_1950_sample_line": 15.06,
    "pums_2007_2011_relp": 10.45,
    "pums_2017_serialno_double": 9.51,
    "pums_serialno_excel": 21.23,
    "pums_st_and_state_pooled": 17.14,
    "lt_place_of_another_year": 16.57,
}


@pytest.mark.parametrize("case", CASES)
def test_studies_in_which_a_wrong_answer_would_pass_unseen(data, tmp_path, case):
    path = data / "cases" / case / "study.yml"
    values = {"preset": "papers", "database": str(tmp_path / "a")} | read_values(path)
    if "flows" in values:
        interval = None if case == "flows_annual_in_age_groups" else 5
        values = {"interval": interval, "race": "black"} | values
    elif (
        case.startswith("pums") and "life_tables" not in values
    ):  # the values are of tables to 2014
        tables = pd.DataFrame(project.read_seed("nchs_life_tables"))
        tables.query("year <= '2014' and race == 'black'").to_csv(tmp_path / "qx.csv", index=False)
        values["life_tables"] = str(tmp_path / "qx.csv")
    study = parse_study(values, path.parent, path.name)
    assert without_dbt.Build(study).years == pytest.approx(CASES[case], abs=0.005)
