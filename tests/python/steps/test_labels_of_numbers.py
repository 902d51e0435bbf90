"""Every number means what its label says."""

import re

import numpy as np
import pandas as pd
import pytest

from sojourn.report.page import write_report
from support import screen, two_place_flows

DEFAULT = {"preset": "recommended"}


@pytest.fixture
def counted(run, tmp_path):
    def counted(flows, **values):
        flows.to_csv(tmp_path / "flows.csv", index=False)
        return run(flows=tmp_path / "flows.csv", **DEFAULT | values)

    return counted


def test_with_no_moves_a_groups_years_are_its_peoples_life_expectancy(counted, tmp_path):
    flows = two_place_flows().query("origin == destination")
    qx = np.minimum(0.0001 * np.exp(0.085 * np.arange(121)), 1)
    pd.DataFrame({"year": 2000, "age": range(121), "qx": qx}).to_csv(tmp_path / "qx.csv")
    results = counted(flows, life_tables=tmp_path / "qx.csv", uncertainty="none")
    alive = np.append(1, np.cumprod(1 - qx))
    left = (alive[::-1].cumsum()[::-1] / np.maximum(alive, 1e-300) - 0.5)[:100]
    rows = results.table("answers_by_age_group", question="residents", measure="years_in_target")
    found = rows.set_index("age_group").estimate
    for group, first, end in (("25-34", 25, 35), ("50-64", 50, 65)):
        assert found[group] == pytest.approx(
            np.interp(np.arange(first, end) + 0.5, range(100), left).mean(), abs=0.06
        )


def test_years_abroad_count_as_life(counted):
    stay, leave = (counted(two_place_flows(), emigration=rate) for rate in (0, 0.012))
    one, other = (each.measures(measure="years_remaining").estimate for each in (stay, leave))
    assert other.tolist() == pytest.approx(one.tolist())
    one, other = (
        each.table("answers_by_age_group").pivot(
            index=["question", "age_group"], columns="measure", values="estimate"
        )
        for each in (stay, leave)
    )
    fall = other / one
    assert (fall.years_in_target < 0.95).all()
    assert fall.percent_in_target.tolist() == pytest.approx(fall.years_in_target.tolist())


def test_a_scenario_changes_each_interval_by_the_part_of_it_in_its_range(counted):
    scenarios = {
        "part": {"leaving": 0.5, "ages": [22, 24]},
        "whole": {"leaving": 0.7, "ages": [20, 24]},
    }
    rows = counted(two_place_flows(), scenarios=scenarios).table("scenario_effects", age=15)
    found = rows.pivot(index="question", columns="scenario", values="difference")
    assert found.part.tolist() == pytest.approx(found.whole.tolist()) and found.part.min() > 0


def test_a_studys_own_place_comes_before_the_census_region_of_that_name(
    run, small_extract, tmp_path
):
    def years(name):
        (tmp_path / "map.csv").write_text(
            f"state,place\nOH,{name}\nGA,Peach\nIL,Here\nother,Rest", "utf-8"
        )
        results = run(
            extract=small_extract, geography=tmp_path / "map.csv", target="Here", by=[],
            outsiders_from=name, scenarios={"a": {"arriving": 0.5, "places": name}}, cohorts=[],
        )  # fmt: skip
        return results.query(
            "select baseline, difference from scenario_effects order by year, question, age"
        )

    pd.testing.assert_frame_equal(years("South"), years("Buckeye"))


def test_few_records_give_wide_intervals_within_what_is_possible(counted):
    flows = two_place_flows().assign(records=lambda rows: 1 + 0 * rows.age, persons=100.0)
    flows = flows[(flows.origin == flows.destination) | (flows.age == 40)]
    results = counted(flows, scenarios={"none leave": {"leaving": 0}}, as_given="stayers")
    shares = results.query("from still_here where years_later > 0 and age_group = '25-34'")
    assert (shares.upper - shares.lower).min() > 0.2 and not shares.is_reliable.any()
    left = results.measures(measure="years_remaining").reset_index().set_index("age").estimate
    effects = results.table("scenario_effects", question="residents").set_index("age")
    assert (effects.baseline + effects.upper <= left + 1e-9).all()
    assert not effects.is_reliable[15]
    grouped = results.table("answers_by_age_group", measure="percent_in_target")
    assert grouped.upper.max() <= 100


def test_the_curve_has_its_range_over_return(counted):
    rows = counted(two_place_flows()).table("still_here", question="arrivals", years_later=5)
    assert (rows.with_more_return < rows.estimate - 0.01).all()
    assert (rows.with_less_return > rows.estimate + 0.01).all()


def test_captions_are_of_the_rows_that_they_stand_over(counted, tmp_path, undrawn, monkeypatch):
    monkeypatch.setattr("sojourn.report.page.save_files", lambda *_: None)
    flows = two_place_flows(years=(2015, 2020))
    is_lively = (flows.origin != flows.destination) & (flows.year == 2020)
    lively = flows.assign(race="black", persons=flows.persons * np.where(is_lively, 2, 1))
    results = counted(pd.concat([flows.assign(race="white"), lively]), by="race")
    write_report(results.path, tmp_path / "page.html", tmp_path / "saved")
    terminal = " ".join(screen(results).split())
    top = (tmp_path / "page.html").read_text("utf-8").split("<nav")[0]
    key = {"measure": "years_in_target", "age_group": "25-34", "question": "residents"}
    change = results.table("answer_contrasts", comparison="census", subgroup="all", **key)
    for text in terminal, top:
        shown = re.search(r"among those aged 25–34, .*?who live here fell by ([\d.]+)", text)
        assert float(shown[1]) == pytest.approx(-change.estimate.item(), abs=0.5)
        assert "No one leaves the country" in text and "All ages" not in text

    table = next(tmp_path.glob("saved/table_differences_between*.md")).read_text("utf-8")
    gap = results.table("answer_contrasts", comparison="subgroup", year=2020, **key)
    shown = re.search(r"minus .*, 2015–2020.*?Aged 25–34 \|.*?\| ([−+][\d.]+)", table, re.S)
    assert float(shown[1].replace("−", "-")) == pytest.approx(gap.estimate.item(), abs=0.5)
    assert "all races" not in table
    assert "arrivals, who lived elsewhere" in (tmp_path / "saved/methods.md").read_text("utf-8")

    gains = (tmp_path / "saved/table_years_gained_and_lost_by_partner.md").read_text("utf-8")
    total = re.search(r"and ([−+]?[\d,]+)†? .*?person-years", gains)[1]
    assert re.search(rf"All partners.*\| {re.escape(total)}", gains)
