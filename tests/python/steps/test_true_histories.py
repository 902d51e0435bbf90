"""The NLSY79 rows of docs/validation.md, against a separate implementation's values."""

from importlib import import_module
from pathlib import Path

import pytest

MEASURES = ["years", "ever", "per_migrant"]
# People, the true measures, and the percent errors: papers' chain, conditioned, and with return.
REFERENCE = {
    1: {
        "everyone": (6176, [0.854, 0.162, 5.267], [100, 36, 47], [52, 26, 21], [10, -3, 13]),
        "Black": (1938, [1.080, 0.201, 5.366], [146, 56, 58], [91, 38, 38], [25, 0, 26]),
    },
    5: {
        "everyone": (4387, [3.374, 0.183, 18.466], [53, 24, 23], [28, 17, 9], [6, 2, 4]),
        "Black": (1408, [4.626, 0.255, 18.128], [75, 34, 30], [47, 27, 15], [15, 7, 8]),
    },
}


@pytest.mark.parametrize("interval", REFERENCE)
def test_errors_on_the_nlsy79_are_the_reference_ones(
    data, run, unchecked, tmp_path, monkeypatch, interval
):
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "validation")
    histories = import_module("histories")
    panels = histories.nlsy79(data, interval)
    plain, corrected = (
        histories.estimates(lambda **values: run(**values).table, tmp_path, panels, model=model)[
            MEASURES
        ]
        for model in histories.MODELS
    )
    for name, (people, true, *errors) in REFERENCE[interval].items():
        truth = panels[name].truth("South").value[MEASURES]
        assert len(panels[name].places) == people
        assert list(truth) == pytest.approx(true, abs=0.0005)
        columns = (plain, False), (plain, True), (corrected, True)
        for (found, conditioned), expected in zip(columns, errors, strict=True):
            percents = 100 * (found.loc[name, conditioned, "South"] / truth - 1)
            assert list(percents) == pytest.approx(expected, abs=0.5)
