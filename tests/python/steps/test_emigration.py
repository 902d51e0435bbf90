"""`emigration`, and what a study says of people who cross the country's border."""

import numpy as np
import pandas as pd
import pytest

from sojourn.errors import InputError, RunError
from support import as_pums, refusal_of, two_place_flows

AGES = np.arange(111)
QX = np.minimum(0.0002 * np.exp(0.075 * AGES), 0.8)
YEARS = ["arrivals_years", "residents_years", "outsiders_years"]


@pytest.fixture
def study_of(tmp_path):
    """Men and women, under a life table to which a risk may be added."""
    flows = two_place_flows()
    both = [flows.assign(sex="male"), flows.assign(sex="female", persons=3 * flows.persons)]
    pd.concat(both).to_csv(tmp_path / "flows.csv")

    def study_of(risk=0, rates=None):
        path = tmp_path / f"qx_{np.sum(risk)}.csv"
        pd.DataFrame({"age": AGES, "qx": 1 - (1 - QX) * (1 - risk)}).to_csv(path, index=False)
        study = {"flows": tmp_path / "flows.csv", "life_tables": path, "year": 2000}
        study["uncertainty"] = "none"
        if rates:
            (tmp_path / "rates.csv").write_text(rates, encoding="utf-8")
            study["emigration"] = tmp_path / "rates.csv"
        return study

    return study_of


def answers(results, subgroup="all"):
    return results.table("answers", subgroup=subgroup).sort_values("age")[YEARS].to_numpy()


@pytest.mark.parametrize("settings", [{}, {"preset": "recommended"}, {"closing": "truncate"}])
def test_it_gives_the_years_of_a_life_table_with_that_risk_added(run, study_of, settings):
    settings = settings | {"scenarios": {"keep": {"leaving": 0.5}}}
    results, other = (
        run(**study_of(), **settings, emigration=0.012),
        run(**study_of(0.012), **settings),
    )
    np.testing.assert_allclose(answers(results), answers(other), rtol=1e-9)
    for table, column in ("scenario_effects", "difference"), ("person_years", "years_gained"):
        found, expected = (each.query(f"from {table} order by all") for each in (results, other))
        np.testing.assert_allclose(found[column], expected[column], rtol=1e-9)


@pytest.mark.parametrize("model", ["markov", "return_migration"])
def test_those_abroad_are_not_dead(run, study_of, model):
    results, plain = (run(**study_of(), model=model, emigration=rate) for rate in (0.012, None))
    dying, remaining = 1 - np.prod(1 - QX[15:20]), 0.988**5
    chances = results.table("transition_probabilities", age=15, origin="North")
    chances = chances.set_index("destination").probability
    expected = [dying, (1 - dying) * (1 - remaining)]
    assert [*chances[["Dead", "Abroad"]], chances.sum()] == pytest.approx([*expected, 1])
    people = results.table("life_table", origin="North").groupby(["age", "place"]).survivors.sum()
    assert (people[20][["Dead", "Abroad"]] / 1e5).tolist() == pytest.approx(expected)
    assert people.groupby("age").sum().tolist() == pytest.approx([1e5] * 15)
    assert "Abroad" not in set(plain.table("life_table").place)
    pd.testing.assert_frame_equal(*(each.table("mortality") for each in (results, plain)))

    rows = {"question": "residents", "age_group": "25-34", "years_later": 10}
    found, usual = (each.table("still_here", **rows).iloc[0] for each in (results, plain))
    assert (found.estimate, found.alive) == pytest.approx((usual.estimate * 0.988**10, usual.alive))


@pytest.mark.parametrize(
    "rates",
    [
        "age,sex,emigration,notes\n0,male,0.02,a guess\n40,male,0.005,\n0,female,0.01,",
        "Age;subgroup;Rate\n40+;sex=male;0,005\n0-39;sex=Male;0,02\n0+;all;0,01",
    ],
)
def test_a_file_gives_rates_by_age_and_subgroup(run, study_of, rates):
    results, men = run(**study_of(rates=rates), by="sex"), np.where(AGES < 40, 0.02, 0.005)
    for subgroup, risk in {"sex=male": men, "sex=female": 0.01, "all": (men + 0.03) / 4}.items():
        np.testing.assert_allclose(answers(results, subgroup), answers(run(**study_of(risk))))


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ("age,emigration\n0,1.2", "such as 0.012 for 1.2%"),
        ("age,emigration\n20,0.01", "start at age 20, and the study at 15"),
        ("age,emigration\n0,0.01\n0,0.02", "the same age and group"),
        ("age,emigration\nyoung,0.01", "Write 20, or 20-24"),
        ("tenure,emigration\nowner,0.01", "Add tenure to the setting by"),
        ("sex,emigration\nmale,0.01", "no emigration rates for sex=female"),
        ("sex,emigration\nall,0.01\nmael,0.01", "rates for sex=mael apply to no one"),
    ],
)
def test_rates_that_cannot_be_used_are_refused(run, study_of, rates, message):
    with pytest.raises((InputError, RunError), match=f"rates.csv.*{message}"):
        run(**study_of(rates=rates), by="sex")


def test_a_percentage_is_refused(study):
    with pytest.raises(InputError, match="emigration cannot be"):
        study(emigration=1.2)


def test_the_foreign_born_are_asked_about_and_arrivals_from_abroad_counted(run_frame, frame):
    records = as_pums(frame).assign(MIGSP=lambda rows: rows.MIGSP.where(rows.MIGSP <= 56))
    records.loc[::3, "POBP"], records.loc[::24, "MIGSP"] = 303, 303
    study = {"race": "all", "born_in_us": False, "institutions": "include", "by": "birth_region"}
    assert "subgroup birth_region=abroad" in refusal_of(run_frame, records, **study)
    results = run_frame(records, **study, target="Georgia", emigration=0)
    here = records.query("ST == 13 and AGEP >= 1")
    came = here.PWGTP[here.MIGSP == 303].sum()
    rows = results.table("net_migration", place="Georgia").set_index("subgroup")
    assert rows.from_abroad["all"] == rows.from_abroad["birth_region=abroad"] == came > 0


def test_minnesotas_real_immigrants(run, data):
    results = run(
        extract=data / "acs_pums/persons_2024.parquet", race="all", born_in_us=False,
        where={"nativity": 2}, target="Minnesota", by=[], institutions="include",
        uncertainty="none", emigration=0, ignore_places=["CA", "TX"],
    )  # fmt: skip
    row = results.table("net_migration", place="Minnesota").iloc[0]
    assert 0.64 < row.from_abroad / (row.from_abroad + row.in_migrants) < 0.75
