"""Every pair of settings, through to the report. A new setting is added to LEVELS."""

import numpy as np
import pandas as pd
import pytest

from made_up_areas import with_areas, write_crosswalks
from pairs import covering
from sojourn.report.page import write_report
from sojourn.study import project
from sojourn.study.settings import SETTINGS
from support import as_pums, screen, synthetic_frame

LEVELS = {
    "input": ["five_year_records", "one_year_records", "own_records", "flows"],
    "condition_on": [None, "birthplace", "sex"],
    "by": [[], ["birthplace"], ["sex", ["sex", "birthplace"]]],
    "where": [None, {"sex": "female"}],
    "target": ["South", ["South", "West"], "each"],
    "geography": [None, "division", "areas"],
    "ignore_places": [None, "Northeast", "Oregon"],
    "race": ["black", "all"],
    "unit": [None, "householder"],
    "institutions": [None, "include"],
    "born_in_us": [None, False],
    "unreported_moves": [None, "reweight"],
    "pool_years": [False, True],
    "first_age": [15, 30],
    "last_age": [85, 60],
    "age_at": ["start", "census", "exact"],
    "closing": ["life_expectancy", "truncate"],
    "cohorts": [[], [1940, 1950]],
    "between_censuses": ["interpolate", "previous", "next"],
    "start_weights": ["equal", "population"],
    "smoothing": ["none", "rogers_castro"],
    "thin_cells": ["nearest", "shrink"],
    "model": ["markov", "return_migration"],
    "return_migration": [
        None,
        {"five_to_one": 3.6, "onward": 1},
        {"back": 0.3, "persistence": 0.6, "onward": 6},
    ],
    "extras": [None, []],
    "uncertainty": [None, "replicate_weights", "normal", "uniform", "poisson", "none"],
    "confidence": [0.95, 0.9],
    "preset": ["papers", "recommended"],
    "state_mortality": [True, False],
    "age_groups": [None, [30, 40]],
    "within": [None, ["South", "West"]],
    "emigration": [None, 0.02],
    "scenarios": [
        None,
        {"fewer leave": {"leaving": 0.5, "ages": [30, 40]}},
        {"mixed": {"leaving": 0.8, "arriving": 0.7, "places": "Midwest"}},
    ],
    "outsiders_from": [None, ["Midwest", "West"]],
}
# These name or describe files, or set limits. They act before any two other settings can meet.
APART = {
    "crosswalks", "extract", "flows", "transitions", "life_tables", "population", "margins",
    "columns", "did_not_move", "unknown_places", "flows_age", "interval", "year", "samples",
    "synthetic", "recode", "sum_over", "aggregate_places", "as_given", "born_here",
    "title", "source", "population_label",
    "database", "report", "work_folder", "replicates", "seed", "threads", "memory_limit",
}  # fmt: skip
OF_US_RECORDS = ("geography", "unit", "institutions", "born_in_us", "unreported_moves")
TABLES = ("residence_expectancy", "retention", "arrivals")
KEY = ["perspective", "year", "age", "target", "origin", "measure"]


def is_allowed(study):
    kind = study.get("input")
    needs_one_year = study.get("uncertainty") == "replicate_weights"
    needs_one_year |= study.get("geography") == "areas"
    needs_one_year |= "five_to_one" in (study.get("return_migration") or {})
    needs_us_records = needs_one_year or any(map(study.get, OF_US_RECORDS))
    needs_us_records |= study.get("ignore_places") == "Oregon"
    return not (
        (needs_one_year and kind not in (None, "one_year_records"))
        or (kind in ("flows", "own_records") and any(map(study.get, OF_US_RECORDS)))
        or (study.get("uncertainty") == "poisson" and kind not in (None, "flows"))
        or (study.get("uncertainty") == "poisson" and needs_us_records)
        or (study.get("within") and study.get("target") not in (None, "each"))
        or (study.get("ignore_places") == "Oregon" and kind in ("flows", "own_records"))
    )


STUDIES = covering(LEVELS, is_allowed)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder, frame = tmp_path_factory.mktemp("pairs"), synthetic_frame(60_000)
    frame[frame.YEAR > 1970].iloc[::2].to_parquet(folder / "late.parquet")
    frame[frame.YEAR == 1970].to_parquet(folder / "1970.parquet")

    random = np.random.default_rng(0)
    pums = pd.concat([as_pums(frame, 2023), as_pums(frame.assign(YEAR=frame.YEAR + 10), 2024)])
    pums["MIGSP"] = pums.MIGSP.where(pums.MIGSP != 999)
    factors = random.choice([0.3, 1, 1, 1.7], (len(pums), 80))
    weights = (pums.PWGTP.to_numpy()[:, None] * factors).round().astype(int)
    named = {f"{kind}{n + 1}": weights[:, n] for kind in ("PWGTP", "WGTP") for n in range(80)}
    pums = with_areas(pums.reset_index(drop=True))
    (folder / "areas.csv").write_text(
        "state,migpuma,place\nGA,100,South\nGA,4000,South\nAL,100,South", encoding="utf-8"
    )
    pd.concat([pums, pd.DataFrame(named | {"WGTP": pums.PWGTP})], axis=1).to_parquet(
        folder / "pums.parquet"
    )

    region = {int(row["state_code"]): row["region"] for row in project.read_seed("states")}
    late = frame[frame.YEAR >= 1990]
    people = pd.DataFrame(
        {
            "year": late.YEAR,
            "age": late.AGE,
            "origin": late.MIGPLAC5.where(late.MIGPLAC5 > 0, late.STATEFIP).map(region),
            "destination": late.STATEFIP.map(region),
            "birthplace": late.BPL.map(region),
            "sex": late.SEX.map({1: "male", 2: "female"}),
            "weight": late.PERWT,
            "household": late.SERIAL,
        }
    ).dropna()
    people.to_parquet(folder / "own.parquet", index=False)
    cells = people[people.age >= 5].assign(age=lambda rows: rows.age // 5 * 5 - 5)
    cells = cells.groupby(list(people.columns[:6])).weight.agg(persons="sum", records="size")
    cells.to_csv(folder / "flows.csv")
    columns = {name: name for name in people.columns}
    return {
        "five_year_records": {"extract": [str(folder / f"{n}.parquet") for n in ("1970", "late")]},
        "one_year_records": {"extract": folder / "pums.parquet"},
        "own_records": {"extract": folder / "own.parquet", "columns": columns, "interval": 5},
        "areas": {
            "geography": folder / "areas.csv",
            "crosswalks": write_crosswalks(folder, 2020)[0],
        },
        "flows": {"flows": folder / "flows.csv"},
    }


def estimates(results, table, **equal):
    rows = results.table(table, **equal)
    return rows.set_index([name for name in KEY if name in rows]).estimate.sort_index()


def assert_alike(one, other):
    assert len(one)
    pd.testing.assert_series_equal(one, other, rtol=1e-7, atol=1e-9)


def assert_intervals_follow_the_replicates(results, method):
    for table in TABLES:
        rows = results.table(table).query("standard_error > 1e-6 and measure != 'years_remaining'")
        # In the last interval every migrant may have the same years, which then have no interval.
        rows = rows[~rows.measure.str.endswith("per_migrant") | (rows.age < rows.age.max())]
        assert len(rows) and (rows.upper > rows.lower).all(), table
        precise = rows.query("is_reliable == True and measure == 'years_in_target'")
        # One end may be cut off at what is possible.
        assert ((precise.upper - precise.lower) > 1.5 * precise.standard_error).all(), table
    key = ["perspective", "year", "subgroup", "target"]
    first = (
        results.measures(is_first_age=True, measure="years_in_target").reset_index().set_index(key)
    )
    draws = results.table("replicates", measure="years_in_target").set_index(key).estimate
    errors = draws.groupby(key).std()
    if method == "replicate_weights":
        errors = 2 * ((draws - first.estimate.reindex(draws.index)) ** 2).groupby(key).mean() ** 0.5
    expected = first.standard_error.dropna()
    assert errors[expected.index].tolist() == pytest.approx(expected.tolist(), rel=1e-6)


def test_every_setting_is_paired_or_acts_alone():
    assert (LEVELS.keys() - {"input"}) | APART == SETTINGS.keys()


@pytest.mark.pairs
@pytest.mark.parametrize("settings", STUDIES, ids=range(len(STUDIES)))
def test_settings_work_together(run, inputs, settings, tmp_path, monkeypatch):
    """The data tests, which show that parts add up to their wholes, run as the file is saved."""
    study = {name: value for name, value in settings.items() if value is not None}
    study = inputs[study.pop("input")] | study | {"synthetic": True}
    study |= inputs.get(study.get("geography"), {})
    if "birthplace" in str(study["by"]):  # those born abroad are a subgroup, so the study must say
        study.setdefault("emigration", 0)
    if study.get("uncertainty") == "poisson":  # the counts are weighted
        study["as_given"] = "counts"
    results = run(**study, replicates=40)
    write_report(results.path, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8").split("<nav")[0]
    assert " nan" not in (screen(results) + page).lower()

    if study.get("uncertainty") != "none":
        assert_intervals_follow_the_replicates(results, study.get("uncertainty"))

    effects = results.table("scenario_effects", subgroup="all")
    effects = effects.query("question == 'residents' and is_first_age")
    assert effects.empty == ("scenarios" not in study)
    assert effects.empty or effects.difference.abs().max() > 0
    if "fewer leave" in study.get("scenarios", ()):
        assert effects.difference.min() > -1e-9
    parts = results.table("answer_decomposition", question="residents", age_group="all")
    gaps = results.table(
        "answer_contrasts", question="residents", age_group="all", measure="years_in_target"
    )
    assert (parts.component == "other").sum() == len(gaps)
    assert parts.contribution.sum() == pytest.approx(gaps.estimate.sum(), abs=1e-6)
    gains = results.table("person_years").dropna(subset="net_years")
    assert gains.empty == ("person_years" not in results.info["extras"])
    if len(gains):
        parts = gains.query("partner != 'Outside target' and age_group != 'all'").net_years.sum()
        assert 4 * parts == pytest.approx(gains.net_years.sum(), abs=1e-9 * gains.years_lost.sum())

    # Estimates do not depend on the replicates or the checks, so the other runs have neither.
    monkeypatch.setattr(type(results), "_refuse_bad_input", lambda _: None)
    plain = study | {"uncertainty": "none", "extras": []}
    others = {
        "where": ({"where": None, "by": "sex"}, {"subgroup": "sex=female"}),
        "target": ({"target": "each"}, {"subgroup": "all", "target": "South"}),
    }
    is_single = study["target"] == "South" and study.get("geography") != "division"
    # Unreported moves are shared out within the study's population, which a filter changes.
    is_filtered = "where" in study and "unreported_moves" not in study
    for name in ["where"] * is_filtered + ["target"] * is_single:
        changes, rows = others[name]
        other = run(**plain | changes)
        for table in TABLES:
            assert_alike(estimates(results, table, subgroup="all"), estimates(other, table, **rows))
    if study["model"] == "markov" and "five_to_one" not in study.get("return_migration", {}):
        corrected = run(**plain | {"model": "return_migration"})
        rows = results.table("history_sensitivity", model="return_migration")
        beside = rows.set_index(["perspective", "year", "subgroup", "target", "measure"]).estimate
        own = corrected.measures(is_first_age=True).reset_index().set_index(beside.index.names)
        assert_alike(beside.sort_index(), own.estimate.sort_index())
    if study["target"] == "each":
        name = results.table("places").target.dropna().iloc[-1]
        single = run(**plain | {"target": name, "within": None})
        for table in TABLES:
            own = estimates(results, table, subgroup="all", target=name)
            assert_alike(own, estimates(single, table, subgroup="all"))
