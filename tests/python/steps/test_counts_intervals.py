"""Intervals for published counts: a register's, and a survey's that have lost their households."""

import numpy as np
import pandas as pd
import pytest

from sojourn.errors import InputError
from support import refusal_of, two_place_flows

REGISTERS = 150


@pytest.mark.parametrize("settings", [{}, {"preset": "recommended"}])
def test_poisson_intervals_hold_the_truth(run, tmp_path, settings, unchecked):
    """Each subgroup but the first is a draw of one register, with 5 to 70 movers in a cell."""
    flows = two_place_flows(range(1 + REGISTERS)).rename(columns={"year": "draw"})
    moves = flows.origin != flows.destination
    expected = (5 + 30 * np.exp(-((flows.age - 25) ** 2) / 200)) * (1 + (flows.origin == "North"))
    movers = moves * expected.where(flows.draw == 0, np.random.default_rng(0).poisson(expected))
    stayers = 1000 - movers.groupby([flows.draw, flows.age, flows.origin]).transform("sum")
    flows["persons"] = movers.where(moves, stayers)
    flows.drop(columns="records").to_csv(tmp_path / "flows.csv")
    results = run(
        flows=tmp_path / "flows.csv", year=2000, by="draw", last_age=50, **settings,
        uncertainty="poisson", replicates=100, extras=["person_years"],
    )  # fmt: skip
    answers = results.table("answers_by_age_group", age_group="25-34", measure="years_in_target")
    gains = results.table("person_years", partner="Outside target", age_group="all")
    both = pd.concat([answers, gains.assign(question="net", estimate=gains.net_years)])
    for question, rows in both.set_index("subgroup").drop("all").groupby("question"):
        truth, rows = rows.estimate["draw=0"], rows.drop("draw=0")
        assert len(rows) == REGISTERS and ((rows.lower < truth) & (truth < rows.upper)).mean() > 0.9
        assert rows.standard_error.mean() == pytest.approx(rows.estimate.std(), rel=0.25), question


def test_a_survey_given_as_counts_is_told_that_its_intervals_are_too_narrow(run, clean, tmp_path):
    def warnings(flows, **settings):
        flows.to_csv(tmp_path / "flows.csv", index=False)
        return run(flows=tmp_path / "flows.csv", **settings).warnings("narrow_intervals")

    flows = clean.table("flows", year=2000)
    assert "records are taken as independent" in warnings(flows)
    assert not warnings(flows, uncertainty="normal")
    assert "poisson gives far too narrow" in refusal_of(warnings, flows, uncertainty="poisson")
    register = two_place_flows().drop(columns="records").round()
    assert not warnings(register, uncertainty="poisson")


@pytest.mark.parametrize("dropped", [[], ["records"]])
def test_poisson_changes_no_estimate_and_draws_the_persons(run, tmp_path, dropped, unchecked):
    flows = two_place_flows().round()
    flows.drop(columns=dropped).to_csv(tmp_path / "flows.csv")
    study = {"flows": tmp_path / "flows.csv", "preset": "recommended", "replicates": 300}
    drawn, plain = (run(**study, uncertainty=method) for method in ("poisson", "none"))
    assert drawn.years == pytest.approx(plain.years)
    row = drawn.table("person_years", partner="North", age_group="25-34").iloc[0]
    each = row.years_gained / row.arrivals
    assert row.standard_error == pytest.approx(each * (row.arrivals + row.leavers) ** 0.5, rel=0.2)


def test_poisson_needs_counts(study, small_extract):
    with pytest.raises(InputError, match="poisson"):
        study(extract=small_extract, uncertainty="poisson")
