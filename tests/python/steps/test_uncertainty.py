"""Design-based uncertainty, contrasts and smoothing. validation/ measures coverage at length."""

import numpy as np
import pandas as pd
import pytest

from sojourn.core.resampling import reweighted_shares
from sojourn.core.rogers_castro import TYPICAL, log_schedule
from sojourn.core.smoothing import Smoother
from sojourn.demo import truth
from sojourn.errors import InputError
from support import as_pums

pytestmark = pytest.mark.usefixtures("unchecked")
HEADLINE = {"perspective": "period", "subgroup": "all", "age": 15, "measure": "years_in_target"}


def test_copying_people_within_their_households_adds_no_information(run_frame, frame):
    """Independent draws would halve their error. The bootstrap must not move at all."""
    frame = frame.query("YEAR >= 1990")
    copies = pd.concat(frame.assign(PERNUM=frame.PERNUM + 10 * n) for n in range(4))
    errors = {}
    for name, records, method in [
        ("once", frame, None),
        ("copies", copies, None),
        ("normal", copies, "normal"),
    ]:
        results = run_frame(records, uncertainty=method, replicates=300, by=[], extras=[])
        errors[name] = results.measures(**HEADLINE).standard_error.to_numpy()
        assert results.info["uncertainty"] == (method or "household_bootstrap")
    assert errors["copies"] == pytest.approx(errors["once"])
    assert (errors["normal"] < 0.6 * errors["once"]).all()


def test_a_replicate_weight_gives_what_a_run_on_that_weight_does(run_frame, frame):
    pums = as_pums(frame)
    factors = np.random.default_rng(1).choice([0.3, 1, 1.7], (80, len(pums)))
    weights = pd.DataFrame(
        {f"PWGTP{n}": (pums.PWGTP * f).round() for n, f in enumerate(factors, 1)}
    )
    results = run_frame(pums.join(weights), uncertainty="replicate_weights", extras=[])
    draws = results.table("replicates", **HEADLINE).set_index("replicate").estimate
    row = results.measures(**HEADLINE).iloc[0]
    assert row.standard_error == pytest.approx(
        np.sqrt(4 / 80 * ((draws - row.estimate) ** 2).sum())
    )
    assert row.upper - row.estimate > 1.96 * row.standard_error
    alone = run_frame(pums.assign(PWGTP=weights.PWGTP17), uncertainty="none", extras=[])
    assert draws[17] == pytest.approx(alone.measures(**HEADLINE).estimate.item())


def test_a_method_that_the_extract_cannot_support_is_refused(read, tmp_path, frame):
    frame.drop(columns="SERIAL").to_csv(tmp_path / "a.csv")
    assert read(extract="a.csv").tables["settings"]["uncertainty"].to_pylist() == ["normal"]
    for method, variable in (("household_bootstrap", "SERIAL"), ("replicate_weights", "REPWTP1")):
        with pytest.raises(InputError, match=f"lacks {variable} .for uncertainty: {method}"):
            read(extract="a.csv", uncertainty=method)


def test_negative_weights_and_emptied_origins_still_give_probabilities():
    parts = np.array([[[5.0, -1], [0, 0]]])
    observed = np.array([[0.9, 0.1], [0.2, 0.8]])
    assert reweighted_shares(np.eye(1), parts, observed)[0].tolist() == [[1, 0], [0.2, 0.8]]


def test_contrasts_come_from_paired_replicates(demo):
    rows = demo.table("contrasts", measure="years_in_target")
    assert rows.groupby("comparison").size().to_dict() == {
        "census": 18,
        "cohort": 18,
        "subgroup": 8,
    }
    draws = (
        demo.table("replicates", measure="years_in_target")
        .set_index(["year", "subgroup", "replicate"])
        .sort_index()
        .estimate
    )
    estimates = demo.measures(is_first_age=True, measure="years_in_target").estimate.droplevel(
        [0, 3, 4]
    )
    for row in rows.itertuples():
        one, baseline = (row.year, row.subgroup), (row.baseline_year, row.baseline_subgroup)
        gaps = draws[one] - draws[baseline]
        assert row.estimate == pytest.approx(estimates[one] - estimates[baseline])
        assert [row.standard_error, row.lower, row.upper] == pytest.approx(
            [gaps.std(), *gaps.quantile([0.025, 0.975])]
        )


def test_subgroups_share_their_censuss_draw(demo):
    draws = demo.table("replicates", year=2000, measure="years_in_target").pivot(
        index="replicate", columns="subgroup", values="estimate"
    )
    assert draws.corr().loc["all", "birthplace=in_target"] > 0.4


def test_smoothing_brings_a_whole_run_nearer_the_truth(run, small_extract, clean):
    smoothed = run(extract=small_extract, smoothing="rogers_castro", replicates=100, by=[])

    def error(results):
        rows = results.table("transition_probabilities", year=2000, subgroup="all").query(
            "destination != 'Dead'"
        )
        moves = rows.probability.to_numpy().reshape(14, 4, 4)
        return np.abs(
            moves / moves.sum(axis=-1, keepdims=True) - truth.true_shares(2000)[3:17]
        ).mean()

    assert error(smoothed) < 0.8 * error(clean)
    ratios = (
        smoothed.measures(**HEADLINE).standard_error / clean.measures(**HEADLINE).standard_error
    )
    assert ratios.between(0.5, 2).all()


def test_the_schedules_slopes_are_its_derivatives():
    ages = np.arange(0.5, 90)
    curve, slopes = log_schedule(TYPICAL[None], ages)
    nudged = log_schedule(TYPICAL + 1e-7 * np.eye(len(TYPICAL)), ages)[0]
    assert pytest.approx((nudged - curve) / 1e-7, abs=1e-4) == slopes[0].T


def test_smoothed_replicates_follow_a_refit():
    shares, sizes, ages = (
        truth.true_shares(2000)[3:17],
        np.full((14, 4), 300.0),
        np.arange(17.5, 85, 5),
    )
    change = np.zeros_like(shares)
    change[2, 0, [2, 0]] = 0.002, -0.002
    smoother = Smoother(shares, sizes, ages)
    predicted = np.stack(
        [smoother.replicates(np.eye(1), smoother.shifts(change[None]), age)[0] for age in range(14)]
    )
    refit = Smoother(shares + change, sizes, ages).shares - smoother.shares
    assert np.abs(predicted - smoother.shares - refit).max() < 0.1 * np.abs(refit).max()
