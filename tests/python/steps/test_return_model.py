"""`model: return_migration`, `arrivals`, and what every run says of them."""

import re

import numpy as np
import pandas as pd
import pytest

import without_dbt
from four_places import INSIDE, PERSONS, follow, states, write_study
from sojourn.errors import InputError
from sojourn.report.headline import headline
from sojourn.report.page import write_report
from sojourn.report.questions import QUESTIONS
from sojourn.results.databases import open_results
from sojourn.study import project
from support import OF_RELEASE_1, two_place_flows, years_lived

CORRECTED = {"model": "return_migration"}


@pytest.fixture(scope="module")
def counts(tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("counts"))


@pytest.mark.parametrize("model", ["markov", "return_migration"])
def test_every_measure_agrees_with_lives_drawn_from_the_matrix_of_states(run, counts, model):
    results = run(**counts, model=model)
    recent, matrices = states(results)

    def lives(weights, age):
        paths = follow(matrices, weights, age)
        has_left = ((paths >= 0) & (paths < 2)).cumsum(axis=1) > 0
        years, tenure = (
            years_lived(p, [2, 3], np.zeros(4), 5) for p in (paths, np.where(has_left, -1, paths))
        )
        return paths, years, tenure, has_left[:, -1]

    def check(table, simulated, **rows):
        found = results.table(table, **rows).set_index("measure").estimate
        assert dict(found[list(simulated)]) == pytest.approx(simulated, rel=0.01)

    paths, years, _, _ = lives(recent[2] * (np.arange(4) == 0)[:, None], 10)
    inside, ever = paths >= 2, (paths >= 2).any(axis=1)
    outsiders = {"years_in_target": years.mean(), "probability_ever_in_target": ever.mean()}
    check("residence_expectancy", outsiders, age=10, origin="A")
    stays = {
        "mean_age_at_first_arrival": (7.5 + 5 * inside.argmax(axis=1))[ever].mean(),
        "stays_in_target": (inside[:, 1:] & ~inside[:, :-1]).sum(axis=1).mean(),
        "probability_of_leaving_again": (inside[:, :-1] & np.isin(paths[:, 1:], [0, 1]))
        .any(axis=1)[ever]
        .mean(),
        "percent_of_migrants_years": 100
        * years.sum()
        / years_lived(paths, range(4), np.zeros(4), 5)[ever].sum(),
    }
    check("stay_measures", stays, origin="A")
    median = results.table("stay_measures", origin="A", measure="years_per_migrant_median")
    assert (
        np.quantile(years[ever], 0.495) <= median.estimate.item() <= np.quantile(years[ever], 0.505)
    )

    _, years, tenure, left = lives(recent[4] * INSIDE[:, None], 20)
    residents = {"years_in_target": years.mean(), "years_before_first_leaving": tenure.mean()}
    check(
        "retention",
        residents | {"probability_ever_leaving": left.mean()},
        age=20,
        origin="Inside target",
    )

    for age in (10, 25):  # the first comes from the children's moves
        paths, years, tenure, _ = lives(PERSONS[age // 5 - 1].T * np.outer(INSIDE, ~INSIDE), age)
        arrivals = {"years_in_target": years.mean(), "years_before_first_leaving": tenure.mean()}
        later = {f"in_target_after_{5 * n}_years": (paths[:, n] >= 2).mean() for n in (1, 2)}
        check("arrivals", arrivals | later, age=age)
    assert 35 not in set(results.table("arrivals", measure="in_target_after_10_years").age)


def test_with_no_one_going_back_it_is_the_papers_chain(run, small_extract, clean, unchecked):
    results = run(extract=small_extract, **CORRECTED, return_migration={"back": 0, "onward": 1})
    for table, column in (
        *((name, "estimate") for name in ("residence_expectancy", "retention", "stay_measures")),
        ("residence_expectancy", "standard_error"),
        ("life_table", "survivors"),
        ("first_arrival", "probability"),
    ):
        found, expected = (r.query(f"from {table} order by all")[column] for r in (results, clean))
        assert found.tolist() == pytest.approx(expected.tolist(), nan_ok=True, abs=1e-8), table


def test_each_run_gives_the_other_figures_that_a_reader_needs(run, counts, tmp_path, undrawn):
    def texts(results):
        write_report(results.path, tmp_path / "page.html")
        with open_results(results.path) as connection:
            page = " ".join((tmp_path / "page.html").read_text(encoding="utf-8").split())
            return " ".join(headline(connection, results.info).split()), page.split("<nav")[0], page

    def answers(results, ending=""):
        """(age, question)."""
        rows = results.query("from answers order by age")
        return rows[[f"{question.key}_years{ending}" for question in QUESTIONS]].to_numpy()

    def grouped(results):
        return results.table("answers_by_age_group", age_group="25-34", measure="years_in_target")

    plain, corrected = run(**counts), run(**counts, **CORRECTED)
    rows = plain.table("history_sensitivity", measure="years_in_target").set_index("model").estimate
    assert dict(rows) == pytest.approx({"pooled": plain.years, "return_migration": corrected.years})
    for text in texts(plain)[:2]:
        assert text.count("overstates the years") == 1 and "orrected" not in text

    # A share of movers back that gives just such a pull gives the same years.
    (pull,) = corrected.table("int_pulls").pull
    tried = [
        run(**counts | {"return_migration": {"back": b, "persistence": 0.9}}, **CORRECTED)
        for b in (0.22, 0.38)
    ]
    pulls = np.array(
        [each.table("int_pulls").pull.item() for each in tried[:1] + [corrected] + tried[1:]]
    )
    years = np.array([answers(each).ravel() for each in tried[:1] + [corrected] + tried[1:]])
    for ending, factor in (("_with_less_return", 2 / 3), ("_with_more_return", 1.5)):
        between = np.polyval(np.polyfit(pulls, years, 2), min(factor * pull, 1))
        np.testing.assert_allclose(answers(corrected, ending).ravel(), between, rtol=0.005)
    terminal, top, page = texts(corrected)
    for text in terminal, top:
        shown = np.array(re.findall(r"more going back: ([\d.]+)\sto\s([\d.]*\d)", text), float)
        for own in grouped(corrected)[
            ["estimate", "with_less_return", "with_more_return"]
        ].to_numpy():
            assert np.abs(shown - [min(own), max(own)]).max(axis=1).min() < 0.0051
        assert "30% of movers are back five years later" in text
    for text in terminal, page:
        assert "(30% of movers are back five years later; persistence 0.9; onward 3)" in text
        assert "pasts matter" not in text
    assert "still recent a year later with probability 0.9" in page


def test_a_study_is_told_if_its_values_are_foreign_or_out_of_reach(run, tmp_path):
    def warnings(kind, flows, **values):
        flows.to_csv(tmp_path / "flows.csv")
        results = run(flows=tmp_path / "flows.csv", **CORRECTED, **values)
        return results.notes(kind) if kind == "american_values" else results.warnings(kind)

    flows = two_place_flows()
    assert "were chosen on US" in warnings("american_values", flows)
    assert not warnings("american_values", flows, return_migration={"back": 0.2})
    assert not warnings("american_values", two_place_flows(places=("West", "South", "Midwest")))
    assert not warnings("american_values", two_place_flows(places=("Rest", "Ohio")), target="Ohio")
    one_way = flows.query("origin == 'North' or destination == 'South'")
    assert "can send back only 0.00 of movers" in warnings("return_migration", one_way)
    assert not warnings("return_migration", flows)


@pytest.mark.parametrize("value", [{"back": 1}, {"bak": 0.1}, {"back": 0.1, "five_to_one": 3}, 0.2])
def test_values_that_mean_nothing_are_refused(study, value):
    with pytest.raises(InputError, match="return_migration cannot be"):
        study(return_migration=value)


def test_with_a_ratio_a_filter_equals_its_subgroup(run, tmp_path, unchecked):
    flows = two_place_flows()
    lively = flows.assign(persons=flows.persons.where(flows.origin == flows.destination, 15))
    pd.concat([flows.assign(kind="a"), lively.assign(kind="b")]).to_csv(tmp_path / "flows.csv")
    study = {"flows": tmp_path / "flows.csv", "interval": 1}
    study["return_migration"] = {"five_to_one": 3, "persistence": 0.75}
    rows = {"model": "return_migration", "persistence": 0.75}
    own = run(**study, where={"kind": "b"}).table("history_sensitivity", **rows).estimate.item()
    assert run(**study, by="kind").table(
        "history_sensitivity", subgroup="kind=b", **rows
    ).estimate.item() == pytest.approx(own)
    assert run(**study, **CORRECTED, where={"kind": "b"}).years == pytest.approx(own)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"condition_on": "sex", "start_weights": "population", "age_at": "exact"},
        {"condition_on": "birthplace", "target": "each", "closing": "truncate"},
    ],
)
def test_plain_sql_gets_the_headline_from_the_probabilities(
    run, small_extract, settings, unchecked
):
    results = run(extract=small_extract, uncertainty="none", **settings)
    analysis = without_dbt.template(project.FOLDER / "analyses/headline_from_probabilities.sql")
    found = results.store.connection.sql(analysis.render(results.context)).df()
    expected = results.table("headline", perspective="period")[found.columns]
    pd.testing.assert_frame_equal(
        found, expected.sort_values(list(found.columns), ignore_index=True), rtol=1e-10
    )


def test_chunks_and_the_jackknife_give_the_bootstraps_errors(
    run_frame, frame, monkeypatch, unchecked
):
    def errors():
        results = run_frame(
            frame.query("YEAR == 2000"),
            by=[],
            replicates=600,
            start_weights="population",
            return_migration=OF_RELEASE_1 | {"back": 0.2},
            **CORRECTED,
        )
        row = results.measures(is_first_age=True, measure="years_in_target").iloc[0]
        draws = results.table("replicates", measure="years_in_target").estimate
        assert len(draws) == 600
        return row.standard_error, draws.std()

    whole = errors()
    monkeypatch.setattr("sojourn.steps.replication.CHUNK_BYTES", 2**20)
    assert errors() == pytest.approx(whole)
    monkeypatch.setattr("sojourn.inputs.costs.FEW_PLACES", 2)
    assert errors() == pytest.approx(whole, rel=0.15)


@pytest.mark.parametrize(
    ("name", "trait", "outsiders", "residents"),
    [
        ("history/both_1_year.csv.gz", None, [7.7311, 0.2703, 28.6024], [46.5730, 0.3428, 41.7475]),
        (
            "history/both_1_year.csv.gz",
            "born",
            [6.4066, 0.2468, 25.9564],
            [48.9705, 0.2525, 45.0511],
        ),
        ("history/both_5_year.csv.gz", None, [6.9406, 0.2277, 30.4808], [47.9464, 0.2507, 45.8664]),
        (
            "history/both_5_year.csv.gz",
            "born",
            [6.1395, 0.2145, 28.6252],
            [49.3966, 0.2138, 47.0212],
        ),
        (
            "acs_pums/persons_2024.parquet",
            None,
            [8.2463, 0.2953, 27.9234],
            [52.2047, 0.1414, 49.9676],
        ),
    ],
)
def test_the_reference_values(run, data, whole_acs, name, trait, outsiders, residents, unchecked):
    results = run(
        **{"extract": whole_acs} if "acs" in name else {"flows": data / name},
        **CORRECTED, interval=5 if "5_year" in name else 1,
        return_migration=OF_RELEASE_1 | ({"back": 0.2} if "5_year" in name else {}),
        life_tables=[{"path": str(data / "acs_pums/black_life_table.csv"), "year": 2024}],
        start_weights="population", closing="truncate", condition_on=trait, uncertainty="none",
    )  # fmt: skip
    found = results.table("headline").iloc[0]
    names = ["years_in_target", "probability_ever_in_target", "years_in_target_per_migrant"]
    assert found[names].tolist() == pytest.approx(outsiders, abs=1e-4)
    found = results.table("retention", age=15, origin="Inside target").set_index("measure").estimate
    names = ["years_in_target", "probability_ever_leaving", "years_before_first_leaving"]
    assert found[names].tolist() == pytest.approx(residents, abs=1e-4)


@pytest.mark.parametrize(
    ("interval", "values", "years", "pull"),
    [
        (1, OF_RELEASE_1, [7.7311, 46.5730, 31.1218], None),
        (1, None, [7.5137, 46.9665, 30.1850], 0.3585),
        (1, {"back": 0.15}, [6.6611, 48.5097, 29.8583], 0.4662),
        (5, None, [6.5359, 48.6790, 31.6757], 0.3289),
    ],
)
def test_the_reference_answers(run, data, interval, values, years, pull, unchecked):
    results = run(
        flows=data / f"history/both_{interval}_year.csv.gz", interval=interval, **CORRECTED,
        life_tables=[{"path": str(data / "acs_pums/black_life_table.csv"), "year": 2024}],
        start_weights="population", closing="truncate", return_migration=values,
    )  # fmt: skip
    assert pull is None or results.table("int_pulls").pull.item() == pytest.approx(pull, abs=1e-4)
    rows = results.table("answers").set_index("age")
    found = rows.outsiders_years[15], rows.residents_years[15], rows.arrivals_years[30]
    assert found == pytest.approx(years, abs=1e-4)
