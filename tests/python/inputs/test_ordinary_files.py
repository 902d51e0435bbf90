"""Ordinary files give their tidy twins' numbers, after one refusal at most."""

import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import yaml
from test_described_counts import FLOWS, MOVERS, PEOPLE, assert_reads_as, saved
from test_own_records import COLUMNS, STUDY, people

from sojourn.errors import suggest
from sojourn.inputs.places.labels import guess
from sojourn.study import parse_study
from sojourn.study.files import read_values
from support import line_in, refusal_of
from without_dbt import Build


def block_in(message):
    return yaml.safe_load(message.partition("put them in the study:")[2])


def test_a_tablebuilder_matrix_runs_on_the_second_try(read, tmp_path):
    abroad = FLOWS.query("origin == 'East'").assign(origin="Overseas", persons=9)
    wide = pd.concat([FLOWS, abroad]).rename(
        columns={"age": "AGE5P Age Groups", "origin": "State Five Years Ago"}
    )
    wide = wide.pivot(index=list(wide.columns[1:3]), columns="destination", values="persons")
    heads = f",STATE (UR),{','.join(wide.columns)},\n{','.join(wide.index.names)},\n"
    text = f"2020 Census\n\n{heads}{wide.to_csv(header=False)}\nINFO,These are made up.\n"
    (tmp_path / "table.csv").write_text(text, encoding="utf-8")
    study = {"flows": "table.csv", "target": "East", "interval": None, "race": None}
    message = refusal_of(read, **study)
    sources = read(**study | block_in(message))
    assert_reads_as(sources, pd.concat([FLOWS, abroad]))
    assert "life_tables: FILE" in message
    settings = [sources.settings[n] for n in ("interval_years", "flows_age", "ignore_places")]
    assert settings == [5, "census", ["Overseas"]]


def test_ages_and_places_in_one_heading_run_on_the_second_try(read, tmp_path):
    ages = {0: "Under 1 year", 5: "1 year", 85: "17 years and over"}
    ages = {age: ages.get(age, f"{age // 5} years") for age in range(0, 90, 5)}
    wide = MOVERS.pivot_table("persons", ["year", "origin"], ["age", "destination"], fill_value=0)
    wide.columns = [f"{ages[age]} To {place}" for age, place in wide.columns]
    wide = wide.reset_index().assign(origin=lambda rows: "From " + rows.origin)
    singles = PEOPLE.assign(age=PEOPLE.age // 5)
    tables = wide.rename(columns={"origin": "Region migrated from"}), singles
    study = saved(tmp_path, *tables, interval=None, first_age=0, last_age=17)
    message = refusal_of(read, **study)
    rows = read(**study | block_in(message) | {"interval": 1}).tables["given_flows"].to_pandas()
    assert "set interval: 1" in message
    assert rows.groupby("age").persons.sum().tolist() == list(MOVERS.groupby("age").persons.sum())


def test_an_opendocument_workbook(read, tmp_path):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = ("".join(map(cell.format, row)) for row in [FLOWS.columns, *FLOWS.to_numpy()])
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "flows.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<table:table table:name="a">{table}</table:table>')
    assert_reads_as(read(flows="flows.ods"), FLOWS)


@pytest.mark.parametrize("name", ["Pará", "Málaga"])
def test_one_accent_is_read_as_latin(read, tmp_path, name):
    FLOWS.replace("West", name).to_csv(tmp_path / "flows.csv", encoding="cp1252")
    assert_reads_as(read(flows="flows.csv"), FLOWS.replace("West", name))


def test_advice_joins_no_codes():
    assert guess("E06000053", ["E07000053"]) == "PLACE"
    assert "Did you mean" not in suggest("415", ["15"])


def test_side_files_are_read_in_the_encoding_that_they_name(read, tmp_path):
    study = saved(tmp_path, FLOWS.replace("West", "Łódź"))
    (tmp_path / "names.csv").write_bytes("Łódź,West\n".encode("cp1250"))
    assert "encoding: cp1250" in refusal_of(read, **study, recode={"place": "names.csv"})
    named = {"path": "names.csv", "encoding": "cp1250"}
    assert_reads_as(read(**study, recode={"place": named}), FLOWS)
    (tmp_path / "names.csv").write_bytes("code,place\nŁódź,West\nother,South".encode("cp1250"))
    assert_reads_as(read(**study, geography=named), FLOWS.replace(["East", "North"], "South"))


@pytest.mark.parametrize(
    ("name", "labels"),
    [("STATEFIP", {3: "Arizona"}), ("AGE", {31: "30"}), ("RACED", {2: "Black/African American"})],
)
def test_value_labels_that_contradict_their_codes(run, frame, tmp_path, name, labels):
    records = frame[-3000:].assign(RACED=lambda rows: 100 * rows.RACE).drop(columns="RACE")
    pyreadstat.write_sav(records, tmp_path / "a.sav", variable_value_labels={name: labels})
    assert f"contradict its codes: in {name}" in refusal_of(run, extract=tmp_path / "a.sav")


def test_value_labels_that_agree_change_nothing(run, frame, tmp_path):
    records = frame[-3000:].assign(RACED=lambda rows: 100 * rows.RACE).drop(columns="RACE")
    labels = {"STATEFIP": {4: "Arizona"}, "BPL": {464: "Georgia"}, "RACED": {350: "Delaware"}}
    pyreadstat.write_sav(records, tmp_path / "a.sav", variable_value_labels=labels)
    records.to_csv(tmp_path / "a.csv")
    assert run(extract=tmp_path / "a.sav").years == run(extract=tmp_path / "a.csv").years


def test_own_places_that_were_numbered_apart(run, tmp_path):
    labels = {"origin": {1: "A", 2: "B"}, "destination": {1: "B", 2: "A"}}
    people(1, 2).to_stata(tmp_path / "a.dta", value_labels=labels)
    assert "contradict its codes" in refusal_of(run, extract=tmp_path / "a.dta", **STUDY)


def test_na_is_a_place_by_its_persons(run_frame):
    rows = people(1, 2, 3).drop_duplicates().astype({"origin": str, "destination": str})
    coded = rows.replace({"origin": {"3": "NA"}, "destination": {"3": "NA"}})
    assert run_frame(coded, **STUDY).years == pytest.approx(run_frame(rows, **STUDY).years)


def test_where_keeps_blanks_and_what_it_drops_is_not_checked(run_frame, read, tmp_path):
    rows = people(1, 2, 3)
    kept = rows.assign(kind=np.where(rows.age > 40, "a", None))
    others = rows.assign(kind="b", origin=77, weight=np.nan)
    where = {"kind": ["a", "blank"]}
    mixed = run_frame(pd.concat([kept, others]), **STUDY, where=where)
    assert mixed.years == run_frame(rows, **STUDY).years
    flows = pd.concat([FLOWS.assign(kind=""), FLOWS.assign(kind="b", persons=-1)])
    assert_reads_as(read(**saved(tmp_path, flows, where={"kind": "blank"})), FLOWS)


def test_a_word_for_a_weight_matters_only_where_it_is_kept(run, tmp_path):
    rows = people(1, 2).assign(kind="a")
    pd.concat([rows, rows.assign(kind="b", weight="NIU")]).to_csv(tmp_path / "mixed.csv")
    rows.to_csv(tmp_path / "clean.csv")
    study = STUDY | {"extract": tmp_path / "mixed.csv"}
    clean = run(**study | {"extract": tmp_path / "clean.csv"})
    assert run(**study, where={"kind": "a"}).years == clean.years
    assert "WEIGHT is 'NIU'" in refusal_of(run, **study, where={"kind": "b"})


def test_where_can_leave_out_a_whole_year(run_frame):
    rows = people(1, 2)
    both = pd.concat([rows, rows.query("origin != destination").assign(year=2010, weight=-1)])
    assert run_frame(both, **STUDY, where={"year": 2020}).years == run_frame(rows, **STUDY).years
    assert "no one's year is 1999" in refusal_of(run_frame, both, **STUDY, where={"year": 1999})


def test_no_weight_or_count_above_last_age_refuses_a_study(run_frame, read, tmp_path):
    rows, study = people(1, 2), STUDY | {"last_age": 60}
    spoilt = rows.assign(weight=rows.weight.mask(rows.age == 80, -1).mask(rows.age == 85))
    assert run_frame(spoilt, **study).years == run_frame(rows, **study).years
    assert "negative" in refusal_of(run_frame, spoilt, **study | {"last_age": 80})
    marks = FLOWS.persons.astype(str).mask(FLOWS.age == 80, "-9").mask(FLOWS.age == 85, "few")
    counts = read(**saved(tmp_path, FLOWS.assign(persons=marks), last_age=60))
    assert_reads_as(counts, FLOWS.assign(persons=FLOWS.persons.mask(FLOWS.age >= 80, 0)))


def test_empty_rows_are_no_records_in_any_format(run_frame):
    rows = people(1, 2)
    spaced = rows.reindex([-1, *rows.index, -2])
    assert run_frame(spaced, **STUDY).years == run_frame(rows, **STUDY).years


def test_persons_whom_where_drops_are_no_copies(run_frame):
    rows = people(1, 2).assign(id=lambda rows: rows.index, number=1, month=3)
    study = STUDY | {"columns": COLUMNS | {"household": "id", "person": "number"}}
    both = pd.concat([rows, rows.assign(month=4)])
    assert "appear again" in refusal_of(run_frame, both, **study)
    assert run_frame(both, **study, where={"month": 3}).years == run_frame(rows, **study).years


def test_records_in_age_groups_are_read_as_counts_are(run_frame, run, tmp_path):
    rows = people(1, 2).replace({"age": {a: f"{a}-{a + 4}" for a in range(5, 90, 5)} | {90: "90+"}})
    rows["weight"] += rows.index % 17
    counts = rows.groupby(["year", *list(COLUMNS)[:3]]).weight.sum().rename("persons")
    flows = saved(tmp_path, counts.reset_index(), flows_age="census", target=1)
    records = run_frame(pd.concat([rows, rows[:9].assign(age="99")]), **STUDY | {"interval": 1})
    assert records.years == pytest.approx(run(**flows).years)
    assert records.table("sample_audit", step="age unknown").records.item() == 9


@pytest.fixture
def answers(data, work, tmp_path):
    def answers(name, **more):
        path = data / "faults" / name
        own = {"work_folder": str(work), "database": str(tmp_path / "a.duckdb")}
        own |= {"uncertainty": "none", "extras": []}
        study = parse_study(read_values(path) | own | more, path.parent, name)
        rows = Build(study).table("answers", is_first_age=True, subgroup="all")
        return rows[["residents_years", "arrivals_years", "outsiders_years"]].iloc[0].tolist()

    return answers


@pytest.mark.parametrize(
    "case",
    [
        "records_age_groups_and_88/recoded.yml",
        "headings_under_one_year/study.yml",
        "flows_top_coded_ages/study.yml",
        "population_open_age_below_flows/study.yml",
        "cps_with_monthly_samples/where.yml",
        "flows_tablebuilder/study.yml",
    ],
)
def test_shared_cases_give_their_twins_answers(answers, case):
    twin = case.split("/")[0] + "/right/study.yml"
    assert answers(case) == pytest.approx(answers(twin), abs=1e-3)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("stata_codes_renumbered", "labels contradict"),
        ("recode_file_encoding", "names.csv was read as"),
        ("cps_with_monthly_samples", "with where"),
        ("movers_only_place_without_arrivals", "set population"),
        ("flows_gross_by_age", "one place against the rest"),
    ],
)
def test_shared_cases_are_refused_with_the_cause(answers, case, words):
    assert words in refusal_of(answers, f"{case}/study.yml")


def test_shared_numbered_groups_keep_their_unknown_code_apart(answers):
    block = line_in(refusal_of(answers, "records_age_groups_and_88/study.yml"), "recode")
    assert block["recode"]["age"]["88"] == "unknown"


def test_shared_blanks_that_where_lists_are_kept(answers):
    case = "records_birthplace_blank_if_native"
    kept = answers(f"{case}/where_blank.yml", born_here=["blank"])
    assert kept == pytest.approx(answers(f"{case}/right/study.yml"))


@pytest.mark.parametrize(
    ("case", "unknown"),
    [
        ("flows_tablebuilder", ["columns", "unknown_places", "interval", "flows_age"]),
        ("headings_under_one_year", ["columns", "recode"]),
    ],
)
def test_shared_matrices_run_on_the_second_try(answers, case, unknown):
    bare = dict.fromkeys(unknown)
    block = block_in(refusal_of(answers, f"{case}/study.yml", **bare))
    twin = answers(f"{case}/right/study.yml")
    assert answers(f"{case}/study.yml", **bare | block) == pytest.approx(twin, abs=1e-3)
