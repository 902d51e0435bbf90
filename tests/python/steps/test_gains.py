"""`person_years` and `scenarios`."""

import numpy as np
import pandas as pd
import pytest

from four_places import AGES, INSIDE, PERSONS, follow, states, write_study
from sojourn.errors import InputError, RunError
from sojourn.report.page import write_report
from support import OF_RELEASE_1, screen, two_place_flows, years_lived

MODELS = pytest.mark.parametrize("model", ["markov", "return_migration"])
ALL = {"partner": "Outside target", "age_group": "all"}
RETURNING = {"model": "return_migration"}
YOUNG = {"keep the young": {"leaving": 0.9, "ages": [22, 30]}}
CHANGE = {"leaving": 0.4, "arriving": 1.3, "ages": [15, 29], "places": "A"}
FACTORS = np.ones((AGES, 4, 4))
FACTORS[3:6, INSIDE, 0], FACTORS[3:6, 0, INSIDE] = 0.4, 1.3


def years(matrices, weights, age):
    return years_lived(follow(matrices, weights, age), [2, 3], np.zeros(4), 5).mean()


@pytest.mark.parametrize("weights", ["equal", "population"])
def test_under_the_papers_chain_a_scenario_is_the_study_of_edited_counts(run, tmp_path, weights):
    settings = {"start_weights": weights, "closing": "life_expectancy"}
    scenarios = {"change": CHANGE, "same": {"leaving": 1, "arriving": 1}}
    results = run(**write_study(tmp_path) | settings, scenarios=scenarios)
    effects, baseline = results.table("scenario_effects"), results.table("answers").set_index("age")
    assert effects.query("scenario == 'same'").difference.abs().max() < 1e-12

    edited = PERSONS * FACTORS
    edited += np.eye(4) * (PERSONS - edited).sum(axis=2, keepdims=True)
    (tmp_path / "edited").mkdir()
    other = run(**write_study(tmp_path / "edited", edited) | settings).table("answers")
    for question in ("arrivals", "residents", "outsiders"):
        rows = effects.query("scenario == 'change' and question == @question").set_index("age")
        assert dict(rows.baseline) == pytest.approx(dict(baseline[f"{question}_years"]))
        expected = other.set_index("age")[f"{question}_years"]
        # Edited counts also change who arrives after an edited age. A scenario keeps its starters.
        ages = [10, 15] if question == "arrivals" else list(rows.index)
        assert dict(rows.estimate[ages]) == pytest.approx(dict(expected[ages]), rel=1e-7)
        assert rows.difference[10] > 0.1 and rows.difference[30] == 0


@MODELS
def test_a_scenario_agrees_with_simulated_lives(run, tmp_path, model):
    results = run(**write_study(tmp_path), model=model, scenarios={"change": CHANGE})
    recent, changed = states(results, FACTORS)
    found = results.table("scenario_effects", age=15).set_index("question")
    people = PERSONS[3].sum(axis=1)
    for question, weights in {
        "arrivals": PERSONS[2].T * np.outer(INSIDE, ~INSIDE),
        "residents": recent[3] * INSIDE[:, None],
        "outsiders": recent[3] * ~INSIDE[:, None],
        "everyone": recent[3] * people[:, None],
    }.items():
        assert found.estimate[question] == pytest.approx(years(changed, weights, 15), abs=0.05)
        assert found.difference[question] > 0.3
    assert found.person_years["everyone"] == pytest.approx(
        people.sum() * found.difference["everyone"]
    )


@MODELS
def test_person_years_agree_with_lives_that_move_and_that_stay_put(run, tmp_path, model):
    results = run(**write_study(tmp_path), model=model, age_groups=[10, 25, 30])
    recent, matrices = states(results)
    people = PERSONS[4].sum(axis=1)[:, None] * recent[4]
    moves = people[..., None, None] * matrices[4].reshape(4, 4, 4, 4)
    found, partner = (
        results.table("person_years", partner="A", age_group="25-29"),
        np.arange(4) == 0,
    )
    for count, total, origin, destination, sign in (
        ("arrivals", "years_gained", partner, INSIDE, 1),
        ("leavers", "years_lost", INSIDE, partner, -1),
    ):
        own = moves * np.outer(origin, destination)[:, None, :, None]
        moved, before = own.sum(axis=(0, 1)), own.sum(axis=(2, 3))
        stayed = 0.9**5 * before + (1 - 0.9**5) * np.diag(before.sum(axis=1))
        each = sign * (years(matrices, moved, 25) - years(matrices, stayed, 25))
        assert found[count].item() == pytest.approx(own.sum())
        assert found[total].item() / own.sum() == pytest.approx(each, abs=0.05)


@pytest.mark.parametrize(
    ("settings", "differences", "per_mover"),
    [
        ({}, [0.5533, 0.0958], [26.9181, 26.9290]),
        (RETURNING | {"return_migration": OF_RELEASE_1}, [0.3707, 0.1065], [24.8170, 19.2234]),
        (RETURNING, [0.3418, 0.1033], [22.7378, 18.0760]),
        (RETURNING | {"return_migration": {"back": 0.15}}, [0.2959, 0.0953], [21.5148, 15.4362]),
    ],
)
def test_the_reference_values(run, data, settings, differences, per_mover, unchecked):
    results = run(
        flows=data / "history/both_1_year.csv.gz", interval=1, **settings, scenarios=YOUNG,
        life_tables=[{"path": str(data / "acs_pums/black_life_table.csv"), "year": 2024}],
        start_weights="population", closing="truncate",
    )  # fmt: skip
    found = results.table("scenario_effects", age=15).set_index("question").difference
    assert found[["residents", "outsiders"]].tolist() == pytest.approx(differences, abs=1e-4)
    row = results.table("person_years", partner="Northeast", age_group="25-34").iloc[0]
    found = row.years_gained / row.arrivals, row.years_lost / row.leavers
    assert found == pytest.approx(per_mover, abs=1e-4)


@pytest.fixture(scope="module", params=[{}, {"preset": "recommended", "geography": "state"}])
def surveyed(request, run, small_extract):
    study = {"extract": small_extract, "replicates": 60, "pool_years": True, "by": "sex"}
    return run(**study, **request.param, scenarios={"<b>keep</b>": YOUNG["keep the young"]})


def test_a_sure_gain_has_an_interval_above_0_and_far_narrower_than_the_answers(surveyed):
    rows = surveyed.table("scenario_effects", is_first_age=True, subgroup="all")
    assert len(rows) == 4 and (rows.lower > 0).all() and (rows.upper > rows.difference).all()
    whole = surveyed.table("answers", is_first_age=True, subgroup="all", perspective="period")
    error = rows.set_index("question").standard_error["residents"]
    assert 0 < error < whole.residents_years_standard_error.item() / 5


def test_the_movers_are_those_of_the_flows_and_subgroups_add_up(surveyed):
    expected = surveyed.query(
        """
        select subgroup,
            sum(persons) filter (lives.target is not null and was.target is null) as arrivals,
            sum(persons) filter (was.target is not null and lives.target is null) as leavers
        from flows
        join places as was on origin = was.place join places as lives on destination = lives.place
        group by all order by all
        """
    )
    found = surveyed.table("person_years", **ALL).sort_values("subgroup", ignore_index=True)
    pd.testing.assert_frame_equal(found[expected.columns], expected)
    assert (found.lower < found.net_years).all() and (found.net_years < found.upper).all()
    assert found.net_years.tolist() == pytest.approx(list(found.years_gained - found.years_lost))


def test_the_screen_and_the_page_say_what_a_scenario_is(surveyed, tmp_path, undrawn):
    write_report(surveyed.path, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<b>keep</b>" not in page and "&lt;b&gt;keep" in page and "Net migration to" in page
    rows = surveyed.table("scenario_effects", is_first_age=True, subgroup="all")
    gain = rows.set_index("question").difference["residents"]
    for text in (" ".join(each.split()) for each in (screen(surveyed), page)):
        assert "arithmetic on the rates" in text and "birth cohort" in text
        assert any(f"+{gain:.{places}f}" in text for places in (1, 2, 3))


def test_a_coarse_maps_errors_are_near_the_whole_maps(run, small_extract, monkeypatch, unchecked):
    def errors():
        results = run(
            extract=small_extract, preset="recommended", pool_years=True, replicates=300,
            condition_on="none", scenarios={"west": {"leaving": 0.5, "places": "West"}},
        )  # fmt: skip
        effects = results.table("scenario_effects", is_first_age=True, question="residents")
        gains = results.table("person_years", age_group="all").sort_values("partner")
        return [*effects.standard_error, *gains.standard_error]

    whole = errors()
    monkeypatch.setattr("sojourn.inputs.costs.FEW_PLACES", 2)
    effect, *gains = np.divide(errors(), whole)
    # A part of the moves is taken to rest on that part of the records, which errs on the wide side.
    assert 0.9 < effect < 1.6 and gains == pytest.approx([1] * 4, abs=0.3)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"leaving": 30}, "makes the chance of moving"),
        ({"arriving": 30, "ages": [20, 24]}, "makes the chance of moving"),
        ({"leaving": 0.9, "places": "Nort"}, "Did you mean 'North'"),
        ({"leaving": 0.9, "places": "South"}, "no place outside the target"),
        ({"leaving": 0.9, "ages": [90, 94]}, "has none of the study's ages"),
        ({"leaving": 0.9, "ages": [30, 22]}, "the first and then the last"),
        ({"leaving": -1}, "factors of 0 or more"),
        ({"leaving": 0.9, "age": [20, 30]}, "Did you mean 'ages'"),
        ({"ages": [20, 30]}, "give leaving or arriving"),
    ],
)
def test_a_change_that_cannot_be_is_refused_by_name(run, tmp_path, change, cause):
    two_place_flows().to_csv(tmp_path / "flows.csv")
    scenarios = {"mild": {"leaving": 1.1}, "wild": change}
    with pytest.raises((InputError, RunError), match=f"scenario 'wild'.*{cause}"):
        run(flows=tmp_path / "flows.csv", scenarios=scenarios).build("int_checked")


def test_without_them_the_tables_are_empty(run, tmp_path):
    results = run(**write_study(tmp_path), extras=["distributions"])
    assert results.table("person_years").empty and results.table("scenario_effects").empty
