"""Return migration gives a place one answer, however the rest of the map is drawn."""

import shutil

import numpy as np
import pandas as pd
import pytest
import yaml

from sojourn.core.counterstreams import Sampling, leaning_shares
from support import refusal_of, two_place_flows

CORRECTED = {"model": "return_migration", "thin_cells": "shrink"}
TABLES = ("residence_expectancy", "retention", "arrivals", "stay_measures")
PLACES, AGES = [f"P{number:02}" for number in range(17)], np.arange(40)


def survey(seed, size=1):
    """Records (age, origin, destination): places of many sizes, whose neighbours swap most."""
    layout = np.random.default_rng(0)
    people, spot = size * layout.uniform(150, 900, len(PLACES)), layout.random(len(PLACES))
    pull = np.outer(people, people) / (0.3 + np.abs(spot[:, None] - spot)) * (1 - np.eye(len(spot)))
    rates = 0.02 + 0.04 * np.exp(-(((AGES - 23) / 6) ** 2))
    movers = rates[:, None, None] * pull * people.sum() / pull.sum()
    return np.random.default_rng(seed).poisson(movers + np.diag(people))


def as_flows(records, places=PLACES):
    index = pd.MultiIndex.from_product(
        [AGES, places, places], names=["age", "origin", "destination"]
    )
    return pd.DataFrame({"records": records.ravel(), "persons": 100 * records.ravel()}, index)


@pytest.fixture(scope="module")
def of_counts(run, tmp_path_factory):
    def of_counts(flows, **values):
        path = tmp_path_factory.mktemp("counts") / "flows.csv"
        flows.to_csv(path)
        study = {"year": 2014, "interval": 1, "race": "all", "last_age": 40, "closing": "truncate"}
        study |= {"target": "P03", "start_weights": "population", "uncertainty": "none"}
        return run(flows=path, **study | CORRECTED | {"extras": []} | values)

    return of_counts


def together(results, table):
    rows = results.table(table).query("age in (15, 25)")
    rows = rows[rows.origin.str.endswith(" target")] if "origin" in rows else rows
    rows = rows.set_index(["measure", "age"]).sort_index()
    return rows.drop(index="years_remaining", errors="ignore")


def against_the_rest(flows):
    rest = {place: "Rest" for place in PLACES if place != "P03"}
    return flows.rename(index=rest).groupby(flows.index.names).sum()


def test_every_measure_is_nearly_the_same_against_one_rest(of_counts, unchecked):
    flows = as_flows(survey(1))
    many, two = (
        of_counts(each, extras="distributions") for each in (flows, against_the_rest(flows))
    )
    for table in TABLES:
        found, expected = (together(each, table).estimate for each in (many, two))
        # A quartile moves in steps of half a year.
        step = 0.5 * found.index.get_level_values("measure").str.contains("quartile|median")
        assert ((found - expected).abs() <= 0.06 * expected + step).all(), table


def test_the_order_and_names_of_places_change_nothing(of_counts, unchecked):
    names = [f"Z{place}" if at % 2 == 0 else place for at, place in enumerate(PLACES)]
    one, other = of_counts(as_flows(survey(1))), of_counts(as_flows(survey(1), names).iloc[::-1])
    for table in TABLES:
        pd.testing.assert_frame_equal(together(one, table), together(other, table))


def test_a_later_first_age_leaves_later_answers_as_they_were(of_counts, unchecked):
    early, late = (of_counts(as_flows(survey(1)), first_age=age) for age in (15, 25))
    columns = ["arrivals_years", "residents_years", "outsiders_years"]
    pd.testing.assert_frame_equal(*(r.table("answers", age=25)[columns] for r in (early, late)))


def test_a_coarse_maps_errors_are_the_whole_maps(of_counts, monkeypatch, unchecked):
    flows, study = as_flows(survey(1)), {"uncertainty": "normal", "replicates": 150}
    coarse = of_counts(flows, **study)
    monkeypatch.setattr("sojourn.inputs.costs.FEW_PLACES", 20)
    whole = of_counts(flows, **study)
    for table in TABLES[:3]:
        found, expected = (together(each, table) for each in (coarse, whole))
        assert found.estimate.tolist() == pytest.approx(expected.estimate.tolist(), nan_ok=True)
        assert (found.standard_error / expected.standard_error).dropna().between(0.7, 1.4).all()
    one = {"age": 15, "measure": "years_in_target"}
    found, expected = (
        r.table("residence_expectancy", **one).standard_error for r in (coarse, whole)
    )
    assert 1 < (found / expected).median() < 2  # a single origin gets the error of its own records
    draws = coarse.table("replicates", measure="years_in_target").estimate
    assert draws.std() == pytest.approx(coarse.measures(**one).standard_error.item())


def shrunk(records):
    persons = 100.0 * records
    sampling = Sampling.of(persons, records, persons.sum(axis=-1), AGES)
    return leaning_shares(persons[..., None], sampling)[:, 0]


def test_shrinking_comes_nearer_the_truth_and_leaves_a_large_sample_alone():
    def observed(records):
        return records / records.sum(axis=-1, keepdims=True)

    large, small = survey(2, 10_000), survey(3)
    large[30, 1, 2] *= 2  # a feature that no other age or stream shares
    assert shrunk(large) == pytest.approx(observed(large), rel=0.02)
    errors = [np.abs(each - observed(large)).mean() for each in (shrunk(small), observed(small))]
    assert errors[0] < errors[1] / 2
    assert shrunk(small).min() > 0


def test_a_thin_study_is_told_so_first(of_counts):
    thin = of_counts(as_flows(survey(1)), thin_cells="nearest").table("run_warnings")
    assert thin.kind[0] == "too_thin" and "thin_cells: shrink" in thin.message[0]
    for flows, rule in ((as_flows(survey(1)), "shrink"), (as_flows(survey(1, 30)), "nearest")):
        assert not of_counts(flows, thin_cells=rule).warnings("too_thin")
    plain = of_counts(as_flows(survey(1)), thin_cells="nearest", model="markov")
    assert "history_sensitivity" in plain.notes("thin_correction")


@pytest.mark.parametrize("model", ["markov", "return_migration"])
@pytest.mark.parametrize("thin_cells", ["nearest", "shrink"])
def test_no_bound_leaves_what_is_possible(run_frame, frame, model, thin_cells):
    study = {"geography": "division", "target": "each", "by": [], "extras": []}
    results = run_frame(frame.query("YEAR == 2000"), model=model, thin_cells=thin_cells, **study)
    left = results.table("residence_expectancy", measure="years_remaining").groupby("age").estimate
    for table in TABLES[:3]:
        rows = results.table(table)
        years = rows.query("measure in ('years_in_target', 'years_before_first_leaving')")
        assert (years.upper > years.age.map(left.max()) + 1e-9).sum() == 0
        assert rows.lower.min() >= 0
        assert rows[rows.measure.str.match("probability|in_target")].upper.max() <= 1
    assert results.table("residence_expectancy", measure="percent_in_target").upper.max() <= 100

    first = results.table("answers", is_first_age=True).set_index("target")
    for question in ("arrivals", "residents", "outsiders"):
        marked = sorted(first.index[~first[f"{question}_years_is_reliable"]])
        named = f"{question} for {'; '.join(marked[:8])}"
        assert (named in results.warnings("few_migrants")) == bool(marked)


def case(run, tmp_path, flows, **values):
    flows.to_csv(tmp_path / "flows.csv", index=False)
    table = pd.DataFrame({"age": range(101), "qx": 0.01})
    table.to_csv(tmp_path / "qx.csv", index=False)
    lives = [{"path": str(tmp_path / "qx.csv"), "year": 2000}]
    return run(flows=tmp_path / "flows.csv", life_tables=lives, cohorts=[], **values)


@pytest.mark.parametrize("missing", [5, 20, 80])
@pytest.mark.parametrize("thin_cells", ["nearest", "shrink"])
def test_a_missing_age_is_like_its_neighbours(run, tmp_path, missing, thin_cells):
    flows = two_place_flows(years=(2000, 2005))
    flows["persons"] = np.where(
        flows.origin == flows.destination, 9e5, 5e4 + 2e4 * (flows.origin == "North")
    )
    flows = flows.assign(records=flows.persons).query(f"year == 2000 or age != {missing}")
    results = case(run, tmp_path, flows, **CORRECTED | {"thin_cells": thin_cells})
    years = results.table("answers").pivot(index="age", columns="year", values="arrivals_years")
    assert years[2005].tolist() == pytest.approx(years[2000].tolist(), rel=1e-4)


@pytest.mark.parametrize("settings", [{}, CORRECTED])
def test_a_place_with_no_one_is_no_origin(run, tmp_path, settings):
    flows = two_place_flows(places=("North", "South", "West"))
    is_empty = (flows.origin == "West") | (flows.destination == "West")
    with_it = case(run, tmp_path, flows.assign(persons=flows.persons * ~is_empty), **settings)
    assert "no origins of Outside target" in with_it.warnings("no_residents")
    found, expected = (
        with_it.table("answers"),
        case(run, tmp_path, flows[~is_empty], **settings).table("answers"),
    )
    columns = found.filter(regex="years(_lower|_upper)?$" if settings else "years$").columns
    pd.testing.assert_frame_equal(found[columns], expected[columns], rtol=1e-3)


@pytest.mark.parametrize("thin_cells", ["nearest", "shrink"])
def test_at_the_last_age_nothing_is_uncertain(run, tmp_path, thin_cells):
    study = CORRECTED | {"thin_cells": thin_cells}
    last = case(run, tmp_path, two_place_flows(), **study).table("answers", age=85).iloc[0]
    assert [last.arrivals_years_lower, last.arrivals_years_upper] == pytest.approx(
        [last.arrivals_years] * 2
    )


@pytest.mark.parametrize(("stream", "question"), [("North", "outsiders"), ("South", "residents")])
def test_where_no_one_makes_a_move_there_is_still_an_interval(run, tmp_path, stream, question):
    flows = two_place_flows().query(f"origin != '{stream}' or destination == origin")
    first = case(run, tmp_path, flows).table("answers", age=15).iloc[0]
    assert first[f"{question}_years_upper"] - first[f"{question}_years_lower"] > 0.1


def test_counts_in_thousands_are_not_shrunk_in_silence(run, tmp_path):
    flows = two_place_flows().drop(columns="records")
    small, study = flows.assign(persons=flows.persons / 1000), {"preset": "recommended"}
    assert "thin_cells: nearest" in refusal_of(case, run, tmp_path, small, **study)
    observed = case(run, tmp_path, small, **study, thin_cells="nearest").years
    large = case(run, tmp_path, flows, **study)
    assert large.years == pytest.approx(observed, rel=1e-4) and large.notes("thin_cells")


def test_the_published_cases(run, data, tmp_path):
    def answers(name):
        folder = shutil.copytree(data / "counts" / f"model_{name}", tmp_path / name)
        study = yaml.safe_load((folder / "study.yml").read_bytes())
        return run(**study | {key: folder / study[key] for key in ("flows", "life_tables")}).table(
            "answers"
        )

    years = answers("missing_age").query("age == 25").arrivals_years
    assert years.max() - years.min() < 1e-6
    last = answers("arrivals_at_last_age").query("age == 85")
    assert [*last.arrivals_years_lower, *last.arrivals_years_upper] == pytest.approx(
        [7.31] * 2 * len(last), abs=0.005
    )
    first = answers("no_interval").query("is_first_age")
    assert first.filter(regex="(residents|outsiders)_years_(lower|upper)").notna().all(axis=None)
