"""A table small enough to check on paper. docs/method.md walks through it."""

import pytest

FLOWS = """year,age,origin,destination,persons,records
2000,20,North,North,800,80
2000,20,North,South,200,20
2000,20,South,South,900,90
2000,20,South,North,100,10
2000,25,North,North,900,90
2000,25,North,South,100,10
2000,25,South,South,500,50
2000,25,South,North,500,50
"""
# No deaths from 20 to 25, a tenth from 25 to 30, and two years left at 30.
QX = {25: 0.1, 30: 0.4}


@pytest.fixture(scope="module")
def worked(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("worked")
    (folder / "flows.csv").write_text(FLOWS, encoding="utf-8")
    rows = "".join(f"2000,{age},{QX.get(age, 0)}\n" for age in range(20, 31))
    (folder / "qx.csv").write_text("year,age,qx\n" + rows, encoding="utf-8")
    return run(flows=folder / "flows.csv", life_tables=folder / "qx.csv", first_age=20, last_age=30)


def test_probabilities(worked):
    rows = worked.table("transition_probabilities", age=25, origin="North").set_index("destination")
    assert dict(rows.probability) == pytest.approx({"Dead": 0.1, "North": 0.81, "South": 0.09})
    assert rows.standard_error["South"] == pytest.approx(0.9 * (0.1 * 0.9 / 100) ** 0.5)


def test_measures(worked):
    # In the South: 0.2 at 25, and 0.8 * 0.09 + 0.2 * 0.45 = 0.162 at 30.
    years = 2.5 * 0.2 + 2.5 * (0.2 + 0.162) + 2 * 0.162
    ever = 0.2 + 0.8 * 0.09
    remaining = 5 + 2.5 * 1.9 + 2 * 0.9
    assert dict(worked.measures().estimate["period", 2000, "all", 20]) == pytest.approx(
        {
            "years_in_target": years,
            "probability_ever_in_target": ever,
            "years_in_target_per_migrant": years / ever,
            "years_remaining": remaining,
            "percent_in_target": 100 * years / remaining,
            "percent_in_target_per_migrant": 100 * years / ever / remaining,
        }
    )


def test_those_who_left_or_died_still_count_as_ever_in_the_target(worked):
    rows = worked.table("life_table", origin="North", age=30, ever_in_target=True)
    assert dict(zip(rows.place, rows.survivors, strict=True)) == pytest.approx(
        {"North": 9_000, "South": 16_200, "Dead": 2_000}
    )


def test_no_one_migrates_after_the_last_age(worked):
    at_30 = worked.measures().estimate["period", 2000, "all", 30]
    assert at_30["years_remaining"] == pytest.approx(2)
    assert at_30.isna()["years_in_target_per_migrant"]


def test_net_migration(worked):
    south = worked.table("net_migration", place="South").iloc[0]
    assert (south.in_migrants, south.out_migrants, south.net_migrants) == (300, 600, -300)
