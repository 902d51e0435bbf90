"""Intervals where movers are few. validation/sampling.py measures their coverage."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sojourn.core import intervals
from sojourn.core.leverage import one_more
from sojourn.core.life_table import Outlook, survive_and_move
from sojourn.core.resampling import generator, positive_draws
from sojourn.report.page import write_report
from support import random_chain, two_place_flows

YEARS = {"is_first_age": True, "subgroup": "all", "measure": "years_in_target"}


@pytest.mark.parametrize(
    ("estimate", "variance", "shift"), [(5, 1, 0.1), (0.4, 0.01, 0.2), (0, 0, 0.3)]
)
def test_the_ends_are_those_of_two_gammas(estimate, variance, shift):
    def quantile(mean, variance, level):
        return stats.gamma(mean**2 / variance, scale=variance / mean).ppf(level) if mean else 0

    floor, missed = max(variance, shift * estimate), 2 * shift
    expected = quantile(estimate, floor, 0.05), quantile(estimate + missed, floor + missed**2, 0.95)
    found = intervals.of_events(
        *np.array([[estimate], [variance], [shift]], float), intervals.Rule(0.9)
    )
    assert np.ravel(found[:2]) == pytest.approx(expected, rel=1e-4)


def test_one_more_mover_is_worth_what_adding_one_shows():
    shares, deaths, closing = random_chain(2, ages=4)
    sizes, target = np.random.default_rng(0).uniform(5, 50, (4, 3)), np.array([[0], [0], [1]]) > 0

    def years(shares, age=0):
        end = Outlook.at_end(closing, target)
        return end.at_start(survive_and_move(shares, deaths)[age:], 5).years_in_targets[0, :, 0]

    slopes = np.zeros((4, 2))
    for age, origin in np.ndindex(4, 2):
        nudged = shares.copy()
        nudged[age, origin, [2, origin]] += 1, -1
        slopes[age, origin] = (years(nudged) - years(shares))[0]
    later = np.array([years(shares, age + 1) for age in range(4)])
    gains = ((later[:, 2:] + 2.5 - later) * ~target.T)[None, ..., None]
    found = one_more(survive_and_move(shares, deaths), sizes, gains, np.ones((4, 3, 1)))
    assert found[0, 0, 0, 0] == pytest.approx((slopes**2 / sizes[:, :2]).sum() / slopes.sum())


@pytest.mark.parametrize("method", ["normal", "uniform"])
def test_tiny_modelled_shares_keep_their_mean(method):
    shares = np.array([[0.999, 0.001], [0.2, 0.8]])
    draws = positive_draws(shares, np.full((2, 2), 0.005), method, 200_000, generator(1))
    assert draws.mean(axis=0) == pytest.approx(shares, rel=0.05)
    assert draws[:, 1, 0].std() == pytest.approx(
        0.005 * (1 if method == "normal" else 3**0.5), rel=0.02
    )


@pytest.fixture(scope="module")
def rare_moves(tmp_path_factory):
    """Eighty surveys, as years, of two places between which few people move; and the truth."""
    folder, random = tmp_path_factory.mktemp("rare"), np.random.default_rng(0)
    index = pd.MultiIndex.from_product(
        [range(2001, 2081), range(20, 65, 5), ["North", "South"], range(60)]
    )
    rows = index.to_frame(index=False, name=["year", "age", "origin", "household"])
    moved = random.random(len(rows)) < 0.008
    rows["destination"] = rows.origin.mask(
        moved, rows.origin.map({"North": "South", "South": "North"})
    )
    rows.assign(weight=random.lognormal(4, 0.7, len(rows)), household=rows.index).to_parquet(
        folder / "a.parquet"
    )
    truth = two_place_flows().query("age < 60")
    truth.assign(persons=np.where(truth.origin == truth.destination, 992, 8)).to_csv(
        folder / "truth.csv"
    )
    pd.DataFrame({"age": range(61), "qx": 0.002}).to_csv(folder / "qx.csv", index=False)
    shared = {"life_tables": [{"path": str(folder / "qx.csv"), "year": 2000}], "last_age": 60}
    shared |= {"closing": "truncate", "cohorts": [], "extras": [], "interval": 5}
    columns = {name: name for name in ("age", "origin", "destination", "weight", "household")}
    return shared | {"extract": folder / "a.parquet", "columns": columns}, shared | {
        "flows": folder / "truth.csv"
    }


@pytest.mark.parametrize("thin_cells", ["nearest", "shrink"])
def test_intervals_cover_the_truth_with_a_few_movers_or_none(
    run, rare_moves, thin_cells, unchecked
):
    surveys, truth = (
        run(**rare_moves[0], thin_cells=thin_cells, replicates=50),
        run(**rare_moves[1]),
    )
    for table in ("residence_expectancy", "retention", "arrivals"):
        true = truth.table(table).rename(columns={"estimate": "truth"})
        keys = [name for name in ("age", "origin", "measure") if name in true]
        rows = surveys.table(table).merge(true[[*keys, "truth"]]).query("age in (15, 45)")
        rows = rows.dropna(subset="estimate")
        covers = rows.truth.between(rows.lower - 1e-9, rows.upper + 1e-9)
        assert covers.groupby([rows.measure, rows.age]).mean().min() >= 0.92, table
    years = surveys.measures(**YEARS)
    assert (years.upper - years.lower).median() < 5 * truth.years
    none = surveys.measures(measure="years_in_target", age=45).query("estimate == 0")
    assert (none.lower == 0).all() and (none.upper > 0).all() and not none.is_reliable.any()
    assert len(none) > 5 or thin_cells == "shrink"


def test_one_number_has_one_interval(clean):
    key = {"perspective": "period", "year": 2000, "subgroup": "all", "age": 25}
    for table, origin in (("residence_expectancy", "West"), ("retention", "South")):
        ends = clean.table("place_expectancy", place="South", origin=origin, **key)[
            ["lower", "upper"]
        ]
        own = clean.table(table, measure="years_in_target", origin=origin, **key)
        assert ends.to_numpy() == pytest.approx(own[ends.columns].to_numpy())


def test_a_replicate_mixes_the_chains_by_its_own_people(run_frame, frame, monkeypatch, unchecked):
    """With one half of the groups drawn twice, it is the study of those households."""
    census = frame.query("YEAR == 2000")
    start = (census.SERIAL * 1103515245 + 2000) % 2147483647
    is_drawn = start.map(lambda n: n * n % 2147483647 % 200) < 100
    monkeypatch.setattr(
        "sojourn.steps.draws.bootstrap_counts",
        lambda groups, replicates, _: np.tile(2.0 * (np.arange(groups) < 100), (replicates, 1)),
    )
    study = {
        "condition_on": "sex",
        "by": [],
        "last_age": 35,
        "closing": "truncate",
        "replicates": 2,
    }
    draw = run_frame(census, **study).table("replicates", measure="years_in_target").estimate[0]
    assert draw == pytest.approx(run_frame(census[is_drawn], **study).years)


def test_shrinking_keeps_a_places_own_ages_of_arrival(run, tmp_path):
    flows = two_place_flows(places=("North", "South", "West")).astype({"records": float})
    is_retiring = (flows.destination == "South") & (flows.age >= 55)
    flows["records"] = np.where(flows.origin == flows.destination, 20, 1 + 5 * is_retiring)
    flows.assign(persons=flows.records * 100).to_csv(tmp_path / "flows.csv")
    plain, shrunk = (
        run(flows=tmp_path / "flows.csv", thin_cells=rule, replicates=200)
        for rule in ("nearest", "shrink")
    )
    one, other = (r.measures(measure="years_in_target", age=55).iloc[0] for r in (plain, shrunk))
    assert abs(other.estimate - one.estimate) < one.standard_error
    assert "effective sample size under 30" in plain.warnings("thin_cells")
    assert not shrunk.warnings("thin_cells")


def test_persons_do_not_make_an_estimate_reliable(run, tmp_path):
    two_place_flows().drop(columns="records").to_csv(tmp_path / "flows.csv")
    results = run(flows=tmp_path / "flows.csv")
    for table in ("headline", "arrivals", "retention"):
        assert results.query(f"from {table} where is_reliable is not null").empty


def test_the_methods_name_the_interval(run, clean, small_extract, tmp_path, undrawn):
    for results, is_gamma in (
        (clean, True),
        (run(extract=small_extract, uncertainty="normal"), False),
    ):
        write_report(results.path, tmp_path / "page.html")
        assert (
            "gamma intervals" in (tmp_path / "page.html").read_text(encoding="utf-8")
        ) == is_gamma
