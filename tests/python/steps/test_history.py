"""Conditioning, return migration, exact ages, shrinking and reweighting."""

import numpy as np
import pandas as pd
import pytest

from sojourn.errors import RunError
from sojourn.report.headline import headline
from sojourn.report.page import write_report
from sojourn.results.databases import open_results
from support import two_place_flows

pytestmark = pytest.mark.usefixtures("unchecked")
FIRST = {"is_first_age": True, "subgroup": "all"}


@pytest.fixture(scope="module")
def conditioned(run, small_extract):
    return run(
        extract=small_extract, replicates=20, condition_on="birthplace", by=["birthplace", "sex"]
    )


def test_a_conditioned_table_is_the_mixture_of_its_chains(conditioned, clean):
    """Its data tests, of the life table, distributions and decomposition, run as it is saved."""
    assert conditioned.path
    table = {"year": 2000, "age": 25, "origin": "West"}
    people = clean.table("flows", **table).groupby("subgroup").persons.sum().drop("all")
    chains = clean.table("residence_expectancy", **table).pivot(
        index="subgroup", columns="measure", values="estimate"
    )
    mixed = chains.loc[people.index].T @ people / people.sum()
    found = conditioned.table("residence_expectancy", subgroup="all", **table)
    found = found.set_index("measure").estimate
    assert found.years_in_target == pytest.approx(mixed.years_in_target)
    assert found.years_in_target_per_migrant == pytest.approx(
        mixed.years_in_target / mixed.probability_ever_in_target
    )
    own = {"subgroup": "birthplace=in_target"}
    pd.testing.assert_frame_equal(conditioned.measures(**own), clean.measures(**own))
    assert set(conditioned.table("flows").subgroup) == set(conditioned.table("life_table").subgroup)


def test_each_replicate_mixes_its_own_chains(run, tmp_path):
    flows = two_place_flows()
    lively = flows.assign(persons=flows.persons.where(flows.origin != flows.destination, 200))
    kinds = [flows.assign(kind="a"), lively.assign(kind="b"), flows.assign(kind=None)]
    pd.concat(kinds).to_csv(tmp_path / "flows.csv")
    study = {"condition_on": "kind", "as_given": "birthplaces"}
    results = run(flows=tmp_path / "flows.csv", **study, by="kind", replicates=30)
    draws = results.table("replicates", measure="years_in_target").pivot(
        index="replicate", columns="subgroup", values="estimate"
    )
    a, b = (kind.query("age == 15 and origin == 'North'").persons.sum() for kind in kinds[:2])
    assert draws["all"].tolist() == pytest.approx(
        (a * draws["kind=a"] + b * draws["kind=b"]) / (a + b)
    )
    assert "have no known kind" in results.notes("subgroups")


def test_both_models_are_given_whether_or_not_the_study_conditions(conditioned, clean):
    for results, model in ((clean, "pooled"), (conditioned, "conditioned")):
        expected = results.measures(**FIRST).estimate.droplevel(["subgroup", "age"])
        for study in (clean, conditioned):
            rows = study.table("history_sensitivity", model=model, subgroup="all")
            found = rows.set_index(expected.index.names).estimate.sort_index()
            assert found.to_numpy() == pytest.approx(expected.to_numpy(), nan_ok=True)


def test_with_each_target_people_are_born_in_it_or_outside(run, conditioned, small_extract):
    each = run(
        extract=small_extract, target="each", condition_on="birthplace", replicates=20, extras=[]
    )
    pd.testing.assert_frame_equal(
        each.measures(target="South"), conditioned.measures(subgroup="all")
    )
    pd.testing.assert_frame_equal(
        each.table("birthplace_check", target="South"), conditioned.table("birthplace_check")
    )


def test_the_birthplace_check(clean):
    rows = clean.table("birthplace_check", year=2000).set_index("age")
    outsiders = clean.table("flows", year=2000, subgroup="birthplace=outside_target")
    people = outsiders.groupby(["age", "origin"]).persons.sum().unstack()
    assert rows.observed[40] == pytest.approx(people.South[40] / people.loc[40].sum())
    moved = outsiders.query("age == 15").groupby("destination").persons.sum()
    assert rows.conditioned[20] == pytest.approx(moved.South / moved.sum())
    assert rows.pooled[80] > rows.conditioned[80]


def test_a_ratio_out_of_reach_or_a_five_year_question_is_refused(run, tmp_path):
    two_place_flows().to_csv(tmp_path / "flows.csv")
    study = {"flows": tmp_path / "flows.csv", "return_migration": {"five_to_one": 6}}
    with pytest.raises(RunError, match=r"five_to_one of 6. Give one from \d.\d+ to \d.\d"):
        run(**study, interval=1).table("int_checked")
    with pytest.raises(RunError, match="is for a one-year question"):
        run(**study).table("run_warnings")


def test_an_exact_age_has_the_mean_of_both_shares(run, clean, small_extract):
    settings = {"extract": small_extract, "replicates": 20, "by": [], "extras": []}
    exact, census = (run(age_at=name, **settings) for name in ("exact", "census"))
    found, *others = (
        results.table("transition_probabilities", subgroup="all").probability
        for results in (exact, census, clean)
    )
    assert found.to_numpy() == pytest.approx(sum(others).to_numpy() / 2)
    errors = [r.measures(measure="years_in_target", **FIRST).standard_error for r in (exact, clean)]
    assert 0.7 < (errors[0] / errors[1]).median() < 1.2


def test_shrinking_leaves_no_origin_that_no_one_leaves(run, small_extract, monkeypatch):
    """If every part is drawn once, a replicate must give what the SQL does."""
    monkeypatch.setattr("sojourn.steps.draws.bootstrap_counts", lambda g, r, _: np.ones((r, g)))
    results = run(
        extract=small_extract,
        geography="division",
        thin_cells="shrink",
        replicates=2,
        by=[],
        cohorts=[],
    )
    moves = results.table("transition_probabilities").query("destination != 'Dead'")
    assert moves.probability.min() > 0
    draws = results.table("replicates", measure="years_in_target", replicate=1).sort_values("year")
    estimates = results.measures(measure="years_in_target", **FIRST).estimate
    assert draws.estimate.tolist() == pytest.approx(estimates.tolist())


def test_estimates_on_few_movers_say_so_and_claim_no_certainty(clean, demo):
    rows = clean.table("residence_expectancy").query("measure != 'years_remaining' and age < 85")
    assert rows.standard_error.min() > 0
    assert rows.standard_error.isna().any()
    assert not rows.is_reliable[rows.standard_error.isna()].any()
    assert "The 1920 cohort" in clean.warnings("few_migrants")
    arrivals = clean.table("flows", year=2000, subgroup="all", destination="South")
    onward = (
        arrivals.query("origin != 'South' and age < 85").groupby("age").records.sum()[::-1].cumsum()
    )
    found = clean.measures(year=2000, subgroup="all", measure="years_in_target").reset_index()
    found = found.set_index("age").drop(85)
    is_precise = found.standard_error <= 0.3 * found.estimate
    is_precise &= found.upper - found.lower <= 1.2 * found.estimate
    assert found.is_reliable.tolist() == ((onward.reindex(found.index) >= 30) & is_precise).tolist()
    assert demo.measures(perspective="period", **FIRST).is_reliable.all()


def test_unreported_moves_go_to_the_known_movers_of_their_state_and_age(run_frame, frame):
    rows = frame.query(
        "YEAR == 1970 and RACE == 2 and BPL < 100 and GQ != 3 and MIGRATE5 in (1, 2, 3, 8)"
    )
    cells = [rows.STATEFIP, rows.AGE // 5]
    is_known = rows.MIGRATE5.isin([2, 3])
    known, unknown = (
        (rows.PERWT * m).groupby(cells).transform("sum") for m in (is_known, rows.MIGRATE5 == 8)
    )
    by_hand = rows.assign(PERWT=rows.PERWT.mask(is_known, rows.PERWT * (1 + unknown / known)))
    results = run_frame(rows, unreported_moves="reweight", by=[])
    assert results.table("flows").persons.to_numpy() == pytest.approx(
        run_frame(by_hand, by=[]).table("flows").persons.to_numpy()
    )
    assert results.table("sample_audit").persons.sum() == pytest.approx(rows.PERWT.sum())


@pytest.fixture(scope="module")
def history(run, data):
    def history(name, **values):
        mortality = [{"path": str(data / "acs_pums/black_life_table.csv"), "year": 2024}]
        settings = {"start_weights": "population", "closing": "truncate", "extras": []}
        settings["interval"] = 1 if "1_year" in name else 5
        return run(flows=data / "history" / name, life_tables=mortality, **settings | values)

    return history


@pytest.mark.parametrize(
    ("name", "trait", "expected"),
    [
        ("both_1_year.csv.gz", "born", [6.5107, 6.2799, 5.8895]),
        ("both_1_year.csv.gz", None, [8.1094, 7.2761, 6.0895]),
        ("mover_stayer_5_year.csv.gz", "born", []),
    ],
)
def test_the_reference_estimates(history, data, name, trait, expected):
    """The reference has no years under `five_to_one`. Those are this project's own."""
    returns = {"five_to_one": 3.0, "onward": 1} if expected else None
    rows = history(name, condition_on=trait, return_migration=returns).table("history_sensitivity")
    reference = pd.read_csv(data / "history/expected.csv", index_col=[0, 1]).loc[name]
    for model, estimator in (("pooled", "pooled"), ("conditioned", "condition_on_born")):
        found = rows[rows.model == model].set_index("measure").estimate[reference.columns]
        assert found.tolist() == pytest.approx(reference.loc[estimator].tolist(), abs=1e-4)
    years = rows.query("model == 'return_migration' and persistence != 0.85")
    years = years.sort_values("persistence").estimate
    assert years.tolist() == pytest.approx(expected, abs=6e-4)


def test_exact_ages_are_near_a_true_chain(history):
    results = history(
        "markov_truth_five_year.csv",
        interval=5,
        age_at="exact",
        first_age=25,
        start_weights="equal",
    )
    assert results.years == pytest.approx(8.242, abs=6e-4)


def test_both_models_are_given_when_they_differ_by_over_a_tenth(run, tmp_path, undrawn):
    flows = two_place_flows()
    going_home = flows.persons * np.where(flows.destination == "South", 6, 1)
    for natives, is_told in ((going_home, True), (flows.persons, False)):
        both = [flows.assign(born="North"), flows.assign(born="South", persons=natives)]
        pd.concat(both).to_csv(tmp_path / "flows.csv")
        results = run(flows=tmp_path / "flows.csv", uncertainty="none", extras="history")
        rows = results.table("history_sensitivity", measure="years_in_target")
        years = rows.sort_values("model").estimate
        write_report(results.path, tmp_path / "page.html")
        with open_results(results.path) as connection:
            texts = (
                headline(connection, results.info),
                (tmp_path / "page.html").read_text(encoding="utf-8"),
            )
        for text in texts:
            assert ("pasts matter" in text) == is_told
            assert all(f"{value:.2f}" in text for value in years[:2]) or not is_told


def test_retention_counts_the_years_of_those_who_start_inside(conditioned):
    key = {"perspective": "period", "year": 2000, "subgroup": "all", "age": 25}
    rows = conditioned.table("retention", origin="Inside target", **key).set_index("measure")
    own = conditioned.table("place_expectancy", origin="South", place="South", **key)
    assert rows.estimate["years_in_target"] == pytest.approx(own.years.item())
    assert rows.estimate["years_before_first_leaving"] < rows.estimate["years_in_target"]
    assert (rows.lower < rows.upper).all()


@pytest.mark.parametrize("trait", ["sex", "race"])
def test_the_mortality_that_chains_used_is_the_one_named(run_frame, frame, trait):
    race = "all" if trait == "race" else "black"
    results = run_frame(frame.query("YEAR == 2000"), condition_on=trait, by=trait, race=race)
    assert {"race": "(race: all, black, white)", "sex": "sex"}[trait] in results.info["description"]
    rows = results.table("mortality", age=60, place="West").set_index("subgroup")
    people = results.table("flows", age=60, origin="West").groupby("subgroup").persons.sum()
    people = people.drop("all")
    assert rows.source["all"].split("; ") == sorted(set(rows.source.drop("all")))
    assert rows.death_probability["all"] == pytest.approx(
        rows.death_probability[people.index] @ people / people.sum()
    )


def test_with_flows_each_target_has_the_chains_of_a_single_run(run, tmp_path):
    places = ("North", "South", "West")
    flows = two_place_flows(places=places)
    pd.concat(
        flows.assign(
            born=home, persons=flows.persons * np.where(flows.destination == home, pull, 1)
        )
        for home, pull in zip(places, (2, 4, 7), strict=True)
    ).to_csv(tmp_path / "flows.csv")
    each, single = (
        run(flows=tmp_path / "flows.csv", condition_on="born", target=target, uncertainty="none")
        for target in ("each", "South")
    )
    pd.testing.assert_frame_equal(each.measures(target="South"), single.measures())
    years = each.table("place_expectancy", age=15, origin="West").years.sum()
    assert years == pytest.approx(
        single.measures(origin="West", measure="years_remaining").estimate.iloc[0]
    )


def test_a_place_with_no_residents_has_no_estimates(run_frame, frame, tmp_path):
    records, state = frame.query("YEAR >= 1990"), {"geography": "state"}
    records = records.assign(PERWT=records.PERWT.where(records.STATEFIP != 48, 0))
    state |= {"uncertainty": "none", "by": [], "cohorts": [], "last_age": 40, "extras": "all"}
    texas = run_frame(records, target="Texas", **state)
    for table, column in (
        ("headline", "years_in_target"),
        ("years_distribution", "probability"),
        ("decomposition", "contribution"),
        *(
            (name, "estimate")
            for name in ("retention", "stay_measures", "contrasts", "sensitivity")
        ),
    ):
        assert set(texas.table(table)[column].isna()) == {True}, table
    assert texas.table("place_expectancy", place="Texas").years.isna().all()
    assert texas.table("place_expectancy", origin="Texas").years.isna().all()
    write_report(texas.path, tmp_path / "page.html")
    with open_results(texas.path) as connection:
        assert headline(connection, texas.info).count("the data cannot tell") == 9
    assert "cannot give the years in Texas" in (tmp_path / "page.html").read_text(encoding="utf-8")

    both = run_frame(records, target=["Texas", "Georgia"], **state)
    rows = both.table("retention", year=2000, age=15, measure="years_in_target").set_index("origin")
    assert rows.estimate["Inside target"] == rows.estimate["Georgia"] > 5
