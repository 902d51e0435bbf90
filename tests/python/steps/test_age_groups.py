"""The answers that people quote: by age group, year by year, ranked and compared."""

import numpy as np
import pandas as pd
import pytest

from support import two_place_flows

GROUPS = {"age_groups": [15, 25, 35, 40]}  # "35-39" is one age of five-year data
YEARS = {"measure": "years_in_target"}
KEY = ["year", "subgroup", "target", "question", "age_group"]


@pytest.fixture(scope="module", params=["markov", "return_migration"])
def each(run, small_extract, request):
    study = {"extract": small_extract, "samples": [199001, 200001], "by": "sex", "target": "each"}
    study |= {"extras": ["still_here", "answer_replicates"], "cohorts": [], "replicates": 60}
    return run(**study, **GROUPS, model=request.param)


def test_a_group_is_a_mean_on_the_ages_of_the_latest_year(each):
    flows = each.table("flows", year=2000, subgroup="all")
    persons = flows.groupby("age").persons.sum()[[25, 30]]
    movers = flows.query("origin != destination").groupby("age").persons.sum()[[20, 25]]
    by_age = each.table("answers", perspective="period").query("age in (25, 30, 35)")
    found = each.table("answers_by_age_group", age_group="25-34", **YEARS).set_index(KEY[:4])
    for question in ("arrivals", "residents", "outsiders"):
        weights = np.convolve(movers if question == "arrivals" else persons, [0.5, 0.5])
        years = by_age.pivot(index=KEY[:3], columns="age", values=f"{question}_years")
        own = found.xs(question, level="question").estimate[years.index]
        np.testing.assert_allclose(own, years @ weights / weights.sum())


def test_a_groups_interval_has_the_shape_of_its_ages(each):
    found = each.table("answers_by_age_group", age_group="35-39", **YEARS).set_index(KEY[:4])
    ages = each.table("answers", perspective="period").query("age in (35, 40)")
    mean = ages.groupby(KEY[:3]).mean(numeric_only=True)
    own = found.xs("outsiders", level="question").loc[mean.index]
    for end in ("lower", "upper"):
        margin = mean[f"outsiders_years_{end}"] - mean.outsiders_years
        margin *= own.standard_error / mean.outsiders_years_standard_error
        np.testing.assert_allclose(own[end], (own.estimate + margin).clip(0), rtol=0.02)


def test_arrivals_still_here_are_those_of_the_life_table(each):
    found = each.table("still_here", question="arrivals", age_group="35-39", years_later=10)
    found = found.set_index(KEY[:3]).sort_index()
    rows = each.table("arrivals", perspective="period", measure="in_target_after_10_years")
    expected = rows.query("age in (35, 40)").groupby(KEY[:3]).estimate.mean()
    np.testing.assert_allclose(found.estimate * found.alive, expected)
    own = found.query("target == 'South'")
    assert ((own.lower < own.estimate) & (own.estimate < own.upper)).all()


def test_residents_still_here_follow_the_probabilities(run, tmp_path):
    two_place_flows().to_csv(tmp_path / "flows.csv")
    results = run(flows=tmp_path / "flows.csv", **GROUPS)
    chances = results.table("transition_probabilities").query("destination != 'Dead'")
    curve = results.table("still_here", question="residents", age_group="35-39")
    steps = {
        age: own.pivot(index="origin", columns="destination").probability.to_numpy()
        for age, own in chances.groupby("age")
    }
    people = {35: np.array([0, 0.5]), 40: np.array([0, 0.5])}
    assert sorted(curve.years_later) == [0, 5, 10, 15, 20]
    for row in curve.sort_values("years_later").itertuples():
        both = sum(people.values())
        assert [row.estimate, row.alive] == pytest.approx([both[1] / both.sum(), both.sum()])
        people = {age + 5: own @ steps[age] for age, own in people.items()}


@pytest.fixture(scope="module")
def draws(each):
    rows = each.table("answer_replicates", **YEARS)
    return rows.pivot(index=KEY, columns="replicate", values="estimate")


def test_ranks_and_their_ranges_are_those_of_replicates_that_fit_the_intervals(each, draws):
    found, among = each.table("ranks").set_index(KEY).loc[draws.index], [*KEY[:2], *KEY[3:]]
    assert found["rank"].tolist() == found.years.round(9).groupby(among).rank("min", False).tolist()
    assert found.years_above_its_size.groupby(among).sum().abs().max() < 1e-6
    own = each.table("answers_by_age_group", **YEARS).set_index(KEY).loc[draws.index]
    low, middle, high = np.quantile(draws, [0.025, 0.5, 0.975], axis=1, method="inverted_cdf")
    years, gaps = own.estimate.to_numpy()[:, None], draws.sub(middle, axis=0)
    for half, end, drawn_end in ((gaps < 0, own.lower, low), (gaps > 0, own.upper, high)):
        stretch = ((end - own.estimate) / (drawn_end - middle)).where(
            abs(drawn_end - middle) > 1e-9
        )
        years = years + 1.1 * gaps.mul(stretch.fillna(1), axis=0) * half
    assert found.best_rank.notna().equals(own.lower.notna())
    is_drawn = own.standard_error.notna()
    drawn, found = years.round(9).groupby(among).rank("min", False)[is_drawn], found[is_drawn]
    is_within = drawn.ge(found.best_rank, axis=0) & drawn.le(found.worst_rank, axis=0)
    assert is_within.mean(axis=1).min() >= 0.95
    assert (found.best_rank >= np.minimum(drawn.min(axis=1), found["rank"])).all()


def test_both_sides_of_a_contrast_share_each_replicate(each, draws):
    found = each.table("answer_contrasts", age_group="25-34", **YEARS)
    assert set(found.comparison) == {"place", "census", "subgroup"}
    answers = each.table("answers_by_age_group", **YEARS).set_index(KEY)
    for row in found.itertuples():
        target = row.other_target if row.comparison == "place" else row.target
        one = row.year, row.subgroup, row.target, row.question, "25-34"
        other = row.baseline_year, row.baseline_subgroup, target, row.question, "25-34"
        assert row.standard_error == pytest.approx((draws.loc[one] - draws.loc[other]).std())
        # The difference is least if the one is at its lower end, and the other at its upper.
        for end, opposite in (("lower", "upper"), ("upper", "lower")):
            first, second = (
                draws.loc[key]
                / draws.loc[key].std()
                * abs(answers[at][key] - answers.estimate[key])
                for key, at in ((one, end), (other, opposite))
            )
            assert abs(getattr(row, end) - row.estimate) == pytest.approx((first - second).std())


def test_who_is_still_here_allows_for_missed_leavers_as_the_years_do(each):
    def margins(rows):
        gaps = rows.set_index(KEY)[["lower", "upper"]].sub(rows.estimate.to_numpy(), axis=0)
        return gaps.abs().div(rows.standard_error.to_numpy(), axis=0)

    shares = each.table("still_here", years_later=10).query("lower > 0 and upper < 1")
    found = margins(shares)
    years = margins(each.table("answers_by_age_group", **YEARS)).loc[found.index]
    assert found.lower.median() > 2.2
    assert (found >= np.maximum(years, 1.96) * 0.9999).all(axis=None)


def test_the_panel_has_each_answer_and_trait_in_a_column(each):
    panel = each.table("panel").set_index([*KEY[:3], "age_group"]).sort_index()
    long = each.table("answers_by_age_group", question="arrivals", **YEARS)
    long = long.set_index(panel.index.names).sort_index()
    np.testing.assert_allclose(panel.arrivals_years_se, long.standard_error)
    assert set(panel.xs("sex=male", level="subgroup").sex) == {"male"}
    assert max(map(len, panel.columns)) <= 32


def test_outsiders_start_only_where_the_study_says(run, small_extract):
    study = {"extract": small_extract, "samples": 200001, "by": [], "uncertainty": "none"}
    results = run(**study, outsiders_from=["West", "Midwest"])
    years = results.table("residence_expectancy", age=15, **YEARS).set_index("origin").estimate
    assert results.years == pytest.approx(years[["West", "Midwest"]].mean())
    assert results.years != pytest.approx(years[["West", "Midwest", "Northeast"]].mean())


def test_only_the_places_within_are_targets_and_each_is_as_it_is_alone(run, small_extract):
    study = {"extract": small_extract, "samples": 200001, "by": [], "uncertainty": "none"}
    every = run(**study, target="each", within="East South Central")
    panel = every.table("panel", age_group="all").set_index("target")
    assert panel.fips.to_dict() == {
        "Alabama": "01", "Kentucky": "21", "Mississippi": "28", "Tennessee": "47",
    }  # fmt: skip
    alone = run(**study, target="Alabama").table("panel", age_group="all").set_index("target")
    pd.testing.assert_frame_equal(alone, panel.loc[["Alabama"]])


def test_the_recommended_preset_is_its_settings_and_gives_way_to_the_studys(run, small_extract):
    study = {"extract": small_extract, "samples": 200001, "uncertainty": "none", "extras": []}
    spelled = {"model": "return_migration", "thin_cells": "shrink", "age_at": "exact", "by": []}
    spelled |= {"start_weights": "population", "race": "all", "born_in_us": False}
    spelled |= {"state_mortality": True}
    found = run(**study, preset="recommended")
    assert found.years == run(**study, **spelled, condition_on="birthplace").years
    own = run(**study, preset="recommended", model="markov", condition_on="none")
    assert own.years == run(**study, **spelled | {"model": "markov"}).years


def test_the_preset_leaves_out_what_counts_cannot_have(run, tmp_path):
    flows = two_place_flows((1995, 2000))
    flows.assign(persons=flows.persons * np.where(flows.year == 2000, 0.3, 1)).to_csv(
        tmp_path / "flows.csv"
    )
    results = run(flows=tmp_path / "flows.csv", preset="recommended", replicates=20)
    assert "condition_on" not in results.info and results.info["model"] == "return_migration"
    assert "2000" in results.warnings("uneven_years")
    assert "cohort" not in " ".join(results.table("run_warnings").message)


def test_values_of_return_under_the_papers_chain_are_noted(run, small_extract):
    results = run(extract=small_extract, return_migration={"back": 0.1}, extras=[], by=[])
    assert "only history_sensitivity" in results.notes("unused_setting")
