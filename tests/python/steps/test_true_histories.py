"""The figures of docs/validation.md, against a separate implementation's values."""

import sys
from importlib import import_module
from pathlib import Path

import pytest

from support import OF_RELEASE_1

FOLDER = str(Path(__file__).parents[3] / "validation")
sys.path.insert(0, FOLDER)
estimates, held_out, panels, states, variants = map(
    import_module, ["estimates", "held_out", "panels", "states", "variants"]
)
sys.path.remove(FOLDER)

pytestmark = pytest.mark.usefixtures("unchecked")

MEASURES = ["years", "ever", "per_migrant"]
# People, the true measures, the percent errors of the papers' chain and of the conditioned one,
# and the error in the years with return too.
NLSY79 = {
    1: {
        "everyone": (6176, [0.854, 0.162, 5.267], [100, 36, 47], [52, 26, 21], 16),
        "Black": (1938, [1.080, 0.201, 5.366], [146, 56, 58], [91, 38, 38], 31),
    },
    5: {
        "everyone": (4387, [3.374, 0.183, 18.466], [53, 24, 23], [28, 17, 9], 12),
        "Black": (1408, [4.626, 0.255, 18.128], [75, 34, 30], [47, 27, 15], 22),
    },
}
# The percent errors in arrivals' years: Midwest, Northeast, South and West.
NLSY97 = {"markov": [30, 28, 32, 27], "return_migration": [2, 3, 11, 9]}


@pytest.fixture
def tables(run):
    return lambda **values: run(**values).table


def percent(found, true):
    return 100 * (found / true - 1)


@pytest.mark.parametrize("interval", NLSY79)
def test_errors_on_the_nlsy79_are_the_reference_ones(data, tables, tmp_path, interval):
    groups = panels.nlsy79(data, interval)
    values = OF_RELEASE_1 | {"back": 0.15 if interval == 1 else 0.2}
    plain, corrected = (
        estimates.estimates(tables, tmp_path, groups, model=model, return_migration=values)[
            MEASURES
        ]
        for model in ("markov", "return_migration")
    )
    for name, (people, true, *errors, with_return) in NLSY79[interval].items():
        truth = panels.truth([groups[name]], "South").value[MEASURES]
        assert len(groups[name].places) == people
        assert list(truth) == pytest.approx(true, abs=0.0005)
        for conditioned, expected in zip((False, True), errors, strict=True):
            found = percent(plain.loc[name, conditioned, "South"], truth)
            assert list(found) == pytest.approx(expected, abs=0.5)
        found = percent(corrected.loc[name, True, "South"], truth)
        assert found.years == pytest.approx(with_return, abs=0.5)


@pytest.mark.parametrize("model", NLSY97)
def test_arrivals_errors_on_the_nlsy97_are_the_reference_ones(data, tables, tmp_path, model):
    panel = panels.nlsy97(data)
    study = {"model": model, "return_migration": OF_RELEASE_1}
    found = estimates.estimates(tables, tmp_path, {"all": panel}, **study).loc["all", False]
    true = [panel.counted(region)["arrivals"] for region in found.index]
    assert len(panel.places) == 5070
    assert list(percent(found.arrivals, true)) == pytest.approx(NLSY97[model], abs=0.5)


def test_the_psid_states_have_the_reference_error_in_a_study_and_in_the_trial_model(
    data, tables, tmp_path
):
    largest = panels.psid(data)
    found = estimates.estimates(tables, tmp_path, largest, model="return_migration")
    truth = panels.truth(list(largest.values()), panels.STATE).value
    errors = percent(estimates.over_states(found, largest, conditioned=False), truth)
    assert errors.arrivals == pytest.approx(3, abs=0.5)
    still = estimates.over_states(found, largest, conditioned=False).after_8
    assert 100 * (still - truth.after_8) == pytest.approx(3, abs=1)
    trial = percent(*held_out.years(list(largest.values()), variants.Variant()))
    assert list(trial) == pytest.approx(list(errors[list(estimates.QUESTIONS)]), abs=0.05)


def test_the_states_shares_elsewhere_are_near_the_reference_ones(data, tables, tmp_path):
    """The reference shrinks thin streams in its own way, so the match is not exact."""
    found = states.compared(
        tables, data, tmp_path, model="return_migration", return_migration=OF_RELEASE_1
    )
    assert list(percent(found.estimate, found.truth)) == pytest.approx([7, -1], abs=2)
    linked, natives = found.correlation
    assert linked == pytest.approx(0.73, abs=0.02)
    # This falls short of the reference's 0.71.
    assert natives == pytest.approx(0.666, abs=0.005)
