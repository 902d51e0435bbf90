"""Files shaped by real ones. Where a file cannot settle a matter, the advice is followed."""

import re

import pytest
import yaml

from sojourn.errors import InputError, RunError
from sojourn.study import parse_study
from without_dbt import Build

# Each case's years for residents, and the setting that its message must show, if any.
CASES = {
    "records_place_coded_na": (13.90, None),
    "records_birthplace_spelt_otherwise": (23.78, "recode"),
    "records_dotted_i": (19.83, None),
    "ages_as_codes": (20.463, "recode"),
    "ages_as_group_numbers": (20.463, "recode"),
    "ages_as_lower_bounds": (20.467, None),
    "ages_in_brackets": (42.578, None),
    "ages_code_and_label": (21.207, None),
    "ages_minus_one": (20.277, None),
    "population_label_with_digit": (31.671, None),
    "flows_by_quarter": (20.587, None),
    "population_by_quarter": (20.587, None),
    "flows_labels_once": (42.578, None),
    "flows_numbered_footnotes": (42.578, None),
    "flows_sheet_per_year": (42.578, None),
    "flows_shift_jis": (42.578, None),
    "codes_zero_lost": (42.578, None),
    "headings_age_and_place": (20.587, "recode"),
    "headings_as_codes": (19.133, "recode"),
    "flows_percent_in_label": (34.230, None),
    "flows_puerto_rico": (39.198, "ignore_places"),
    "flows_unused_code": (34.231, None),
    "lt_zipped": (38.754, None),
    "lt_two_panels": (38.754, None),
    "lt_old_years_shorter": (42.578, None),
    "lt_sexes_under_long_labels": (42.732, None),
    "lt_edited_qx": (35.264, "columns"),
}


def pasted(message, setting):
    return yaml.safe_load(re.search(rf"{setting}: (\[.*?\]|{{.*?}}+)", message)[0])


@pytest.fixture
def build(data, work, tmp_path):
    def build(case, **more):
        path = data / "counts" / case / "study.yml"
        values = {"preset": "papers", "extras": []} | yaml.safe_load(path.read_text("utf-8"))
        values |= {"work_folder": str(work), "database": str(tmp_path / "results.duckdb")}
        return Build(parse_study(values | more, path.parent, path.name))

    return build


@pytest.mark.parametrize("case", CASES)
def test_each_gives_its_right_value(build, case):
    (years, setting), more = CASES[case], {}
    if setting:
        try:
            message = build(case).query("from int_problems order by gravity").message[0]
        except (InputError, RunError) as error:
            message = str(error)
        more = pasted(message, setting)
        if setting == "columns":
            more = {"life_tables": {"path": "lt.csv"} | more}
    rows = build(case, **more).table("retention", subgroup="all", perspective="period")
    rows = rows.query("is_first_age and measure == 'years_in_target' and origin == 'Inside target'")
    digits = 0.006 if case.startswith("records") else 0.0006
    assert rows.sort_values("year").estimate.iloc[-1] == pytest.approx(years, abs=digits)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("flows_stayers_missing", "stayed in South at age 20-24 in 2020 is missing"),
        ("lt_lfs_pointer", "Git LFS pointer"),
    ],
)
def test_the_cause_is_named(build, case, words):
    with pytest.raises(InputError, match=words):
        build(case)


def test_a_five_year_file_of_2023_has_the_areas_of_2020(build):
    assert build("records_five_year_2023").info["target"] == "San Francisco County, CA"
    assert build("records_five_year_2023", target="Alameda County, CA").info["counties"]
