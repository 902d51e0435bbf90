"""`where`, `pool_years`, `columns` for records, and the settings that would mislead."""

import re

import pandas as pd
import pytest
import yaml

from sojourn.errors import InputError, RunError
from sojourn.study import project, read_study
from support import as_pums, assert_same_results, two_place_flows

OWN = {"age": "Edad", "origin": "antes", "destination": "ahora", "weight": "factor"}


@pytest.fixture(scope="module")
def census(frame):
    return frame.query("YEAR == 2000")


def test_a_filter_gives_the_subgroups_table_with_its_mortality(run_frame, census):
    men = run_frame(census, where={"sex": "Male", "gq": [1, 77]}, condition_on="birthplace")
    both = run_frame(census.query("GQ == 1"), by="sex", condition_on="birthplace")
    for column in ("estimate", "upper"):
        assert men.measures(subgroup="all")[column].tolist() == pytest.approx(
            both.measures(subgroup="sex=male")[column].tolist(), nan_ok=True
        )
    assert men.table("mortality").source.str.endswith("black, male").all()
    left_out = census.query("RACE == 2 and AGE >= 5 and (SEX == 2 or GQ != 1)")
    assert men.table("sample_audit", step="left out by where").records.item() == len(left_out)
    assert "77 for gq" in men.warnings("where")


def test_a_filter_that_keeps_no_one_names_the_values(run_frame, census):
    with pytest.raises(RunError, match="no one's sex is man. Use some of its values: female, male"):
        run_frame(census, where={"sex": "man"})


def test_a_filter_on_race_or_birth_lifts_that_default(tmp_path):
    (tmp_path / "a.yml").write_text(
        "where: {race: white, pobp: 036, hispanic: no}", encoding="utf-8"
    )
    study = read_study(tmp_path / "a.yml")
    assert (study.race, study.born_in_us) == ("white", False)
    assert dict(study.where) == {"race": ("white",), "pobp": ("36",), "hispanic": ("no",)}


def test_flows_are_filtered_and_pooled(run, tmp_path):
    flows = two_place_flows((2005, 2010))
    flows.loc[(flows.year == 2010) & (flows.origin != flows.destination), "persons"] *= 3
    pd.concat([flows.assign(sex="M"), flows.assign(sex="F", persons=7)]).to_csv(tmp_path / "a.csv")
    apart, pooled = (
        run(flows=tmp_path / "a.csv", where={"sex": "M"}, pool_years=pools, replicates=5)
        for pools in (False, True)
    )
    assert apart.table("flows").persons.sum() == flows.persons.sum()
    assert pooled.table("sample_audit", step="kept").year.tolist() == [2005, 2010]
    for table, key, column in (
        ("flows", ["age", "origin", "destination"], "persons"),
        ("mortality", ["place", "age"], "death_probability"),
    ):
        mean = apart.table(table).groupby(key)[column].mean()
        assert pooled.table(table, year=2010)[column].tolist() == pytest.approx(mean.tolist())
    assert pooled.table("mortality").source.str.endswith("black, male").all()


def test_pooled_years_keep_their_households_apart(run_frame, frame, tmp_path):
    """Two copies of one sample under the same ids are two samples, so the error falls."""
    records = as_pums(frame).assign(SERIALNO=lambda f: f.SERIALNO.str[6:].astype(int))
    values = {"by": [], "replicates": 300, "life_tables": tmp_path / "qx.csv"}
    pd.DataFrame({"year": 2016, "age": range(101), "qx": 0.02}).to_csv(values["life_tables"])
    one = run_frame(records.assign(YEAR=2016), **values)
    years = pd.concat(records.assign(YEAR=year) for year in (2015, 2016))
    two = run_frame(years, pool_years=["2015-2019"], **values)
    errors = [
        r.measures().standard_error["period", 2016, "all", 15, "years_in_target"]
        for r in (one, two)
    ]
    assert two.years == pytest.approx(one.years)
    assert 0.55 < errors[1] / errors[0] < 0.85
    with pytest.raises(RunError, match="none of those years"):
        run_frame(years, pool_years=["2005-2009"])


def test_settings_that_would_mislead_are_mended_or_noted(run_frame, frame):
    records = as_pums(frame).assign(HISP=lambda f: 1 + f.index % 2, SCHL=21)
    records.loc[::9, "POBP"] = 303
    years = pd.concat(
        records.assign(YEAR=y, SERIALNO=f"{y}" + records.SERIALNO.str[4:]) for y in (2022, 2023)
    )
    results = run_frame(years, by=["hispanic", "education", "birth_region"])
    assert results.table("answers").age.min() == 25 and results.notes("education")
    assert "no one with birth_region abroad" in results.notes("emptied_subgroup")
    assert "such as [2000, 1990]" in results.notes("default_cohorts")


@pytest.fixture(scope="module")
def foreign(census):
    """The census's kept records, under other names and codes."""
    kept = census.query("RACE == 2 and BPL < 57 and GQ != 3 and MIGPLAC5 < 57")
    return kept, pd.DataFrame(
        {
            "Año": kept.YEAR,
            "hogar": kept.SERIAL,
            "Edad": kept.AGE,
            "ahora": kept.STATEFIP,
            "antes": kept.MIGPLAC5.replace(0, 99),
            "nacido": kept.BPL,
            "factor": kept.PERWT,
        }
    )


def test_any_census_gives_what_the_same_ipums_records_give(run_frame, foreign):
    columns = OWN | {"year": "Año", "household": "hogar", "birthplace": "nacido"}
    own = run_frame(
        foreign[1], columns=columns, interval=5, did_not_move=99, geography="region", race="black",
        condition_on="birthplace",
    )  # fmt: skip
    ipums = run_frame(foreign[0], condition_on="birthplace")
    assert_same_results(own, ipums, ("flows", "residence_expectancy", "retention", "sample_audit"))
    assert own.table("mortality").source.str.startswith("NCHS").all()


def test_codes_are_grouped_by_a_file_and_none_is_guessed(run_frame, foreign, tmp_path):
    records = foreign[1].assign(hogar=lambda f: "h-" + f.hogar.astype(str))
    values = {"columns": OWN | {"household": "hogar"}, "interval": 5, "year": 1961}
    with pytest.raises(InputError, match="no place of the study: .*99"):
        run_frame(records, target=13, **values)
    names = "".join(f"{code:02},{'Sur' if code < 30 else 'Norte'}\n" for code in range(1, 57))
    (tmp_path / "places.csv").write_text("code,place\n" + names, encoding="utf-8")
    values |= {"geography": tmp_path / "places.csv", "target": "sur"}
    results = run_frame(records, did_not_move=99, unknown_places=[36], **values)
    old_enough = records.query("Edad >= 5")
    assert results.table("sample_audit", step="kept").records.item() == len(
        old_enough.query("antes != 36 and ahora != 36")
    )
    assert results.measures().standard_error.max() > 0
    with pytest.raises(RunError, match="did_not_move"):
        run_frame(records.assign(antes=records.antes.replace(99, None)), **values)


@pytest.mark.parametrize(("case", "position"), [("ipums_international", 0), ("ipums_cps", 1)])
def test_the_documented_studies_run_on_the_ipums_cases(run, data, case, position):
    page = (project.FOLDER / "docs/data.md").read_text(encoding="utf-8")
    values = yaml.safe_load(re.findall(r"```yaml\n(extract: .*?)```", page, re.S)[position])
    path = data / "cases" / case / values["extract"]
    results = run(**values | {"extract": path, "life_tables": None, "replicates": 20})
    assert results.table("sample_audit").records.sum() == 600
    assert (results.years > 0) == (case == "ipums_cps")  # in the other, no one moves


@pytest.mark.parametrize("kind", ["flows", "population", "records"])
def test_values_that_differ_in_case_or_unicode_form_are_one(run, tmp_path, kind):
    flows = two_place_flows()
    lively = flows.assign(persons=flows.persons.where(flows.origin != flows.destination, 200))
    clean = pd.concat([flows.assign(eth="Māori"), lively.assign(eth="Other")], ignore_index=True)
    ways = {"Māori": "Ma\u0304ori", "Other": "other"}
    is_odd = (clean.origin != clean.destination) | (clean.age == 40)
    messy = clean.assign(eth=clean.eth.mask(is_odd, clean.eth.map(ways)))

    def study(name, rows, **values):
        path, values = tmp_path / f"{name}.csv", values | {"uncertainty": "none"}
        if kind == "records":
            rows.assign(age=rows.age + 5).to_csv(path, index=False)
            columns = {n: n for n in ("age", "origin", "destination")} | {"weight": "persons"}
            return run(extract=path, columns=columns, interval=5, **values)
        if kind == "population":
            at_risk = clean.groupby(["year", "age", "origin", "eth"]).persons.sum()
            at_risk.rename_axis(index={"origin": "place"}).to_csv(tmp_path / "population.csv")
            rows, values["population"] = rows.query("origin != destination"), tmp_path / "pop*"
        rows.to_csv(path, index=False)
        return run(flows=path, **values)

    expected = study("clean", clean, by="eth")
    assert_same_results(study("messy", messy, by="eth"), expected)
    own = expected.measures(subgroup="eth=Māori", measure="years_in_target").estimate.iloc[0]
    for value in ("MĀORI", ways["Māori"]):
        filtered = study("messy", messy, where={"eth": value})
        assert filtered.years == pytest.approx(own)
        assert not filtered.warnings("where")


def test_the_acs_before_group_quarters_is_not_set_beside_later_years_unwarned(run_frame, census):
    def warning(*years, **values):
        records = pd.concat(
            as_pums(census, year).drop(columns="SERIALNO").assign(YEAR=year) for year in years
        )
        return run_frame(records.drop(columns="RELSHIPP").assign(RELP=0), **values).warnings(
            "group_quarters"
        )

    assert "The ACS of 2005 left out people in group quarters" in warning(2005, 2006)
    assert not warning(2006, 2007) + warning(2005) + warning(2005, 2006, unit="householder")
