"""Whole runs on the simulator's records, whose truth is known."""

import numpy as np
import pandas as pd
import pytest

from sojourn.core.chain import markov_steps
from sojourn.core.life_table import survive_and_move
from sojourn.core.survivors import follow
from sojourn.demo import truth
from sojourn.demo.files import write_extract
from sojourn.study import project
from support import synthetic_frame

pytestmark = pytest.mark.usefixtures("unchecked")
SUBGROUPS = {"all": None, "birthplace=in_target": True, "birthplace=outside_target": False}


def test_the_true_years_in_the_south_are_recovered(demo):
    south = np.arange(4) == truth.SOUTH
    errors = []
    for year in truth.YEARS:
        deaths = demo.table("mortality", year=year, subgroup="all", place="South").death_probability
        closing = demo.measures().estimate["period", year, "all", 85, "years_remaining"]
        for subgroup, born_in_south in SUBGROUPS.items():
            moves = survive_and_move(
                truth.true_shares(year, born_in_south)[3:17], deaths.to_numpy()[:, None]
            )
            _, years = follow(~south[None] / 3, markov_steps(moves), np.full(4, closing), south, 5)
            row = demo.measures().loc["period", year, subgroup, 15, "years_in_target"]
            errors.append((row.estimate - years[..., truth.SOUTH].sum()) / row.standard_error)
    assert np.abs(errors).max() < 3.5
    assert 0.4 < np.sqrt(np.mean(np.square(errors))) < 1.8


@pytest.mark.parametrize(
    ("cohort", "implied"), [(1950, 33.41), (1940, 32.07), (1930, 29.32), (1920, 24.70)]
)
def test_shipped_mortality_gives_the_years_remaining_that_the_2016_paper_implies(
    preset_2016, cohort, implied
):
    """Years remaining depend on mortality alone, so synthetic moves serve."""
    remaining = preset_2016.measures().estimate[
        "cohort", cohort, "all", 1965 - cohort, "years_remaining"
    ]
    assert remaining == pytest.approx(implied, abs=0.75)


@pytest.fixture(scope="module")
def preset_2016(run, small_extract):
    return run(preset="paper-2016", extract=small_extract)


def test_synthetic_results_are_labelled_and_never_set_beside_the_papers(preset_2016):
    assert preset_2016.info["synthetic"] == "true"
    assert "synthetic" in preset_2016.warnings("synthetic")
    assert preset_2016.table("paper_comparison").empty


def test_a_preset_on_an_unlabelled_extract_fills_the_comparison(run, tmp_path):
    synthetic_frame().to_csv(tmp_path / "extract.csv", index=False)
    results = run(preset="paper-2014", extract=tmp_path / "extract.csv")
    rows = results.table("paper_comparison").set_index(
        ["perspective", "year", "subgroup", "age", "measure"]
    )
    assert len(rows) == 32
    assert rows.published["period", 1990, "all", 15, "years_in_target"] == 13.81
    assert rows.computed.tolist() == results.measures().estimate[rows.index].tolist()


def test_a_seed_fixes_the_replicates_and_another_changes_only_them(run, small_extract, preset_2016):
    again = run(preset="paper-2016", extract=small_extract)
    pd.testing.assert_frame_equal(
        again.table("replicates"), preset_2016.table("replicates"), check_exact=True
    )
    other = run(preset="paper-2016", extract=small_extract, seed=1).measures(is_first_age=True)
    first = preset_2016.measures(is_first_age=True)
    assert other.estimate.equals(first.estimate)
    assert not other.standard_error.equals(first.standard_error)


def test_the_standard_error_is_the_spread_of_the_replicates(preset_2016):
    spread = (
        preset_2016.table("replicates").groupby(preset_2016.measures().index.names).estimate.std()
    )
    rows = preset_2016.measures().loc[spread.index].fillna(0)  # withheld where all agree
    assert rows.standard_error.to_numpy() == pytest.approx(spread.to_numpy(), abs=1e-9)
    assert rows.monte_carlo_error.to_numpy() == pytest.approx(spread.to_numpy() / 10, abs=1e-9)


def test_a_census_is_drawn_once_wherever_it_appears(run, tmp_path):
    """The cohort's one interval is the period table's, so their replicates must be equal."""
    moves = [("A", "A", 80), ("A", "South", 20), ("South", "South", 100)]
    rows = [(year, 15, *move, move[2]) for year in (1970, 1980) for move in moves]
    columns = ["year", "age", "origin", "destination", "persons", "records"]
    pd.DataFrame(rows, columns=columns).to_csv(tmp_path / "flows.csv", index=False)
    results = run(
        flows=tmp_path / "flows.csv", interval=5, last_age=20, closing="truncate", cohorts=1950
    )
    draws = (
        results.table("replicates", measure="years_in_target").groupby("year").estimate.agg(list)
    )
    assert draws[1950] == draws[1970] != draws[1980]


def test_population_weights_and_the_next_census(run, small_extract):
    results = run(extract=small_extract, start_weights="population", between_censuses="next", by=[])
    by_origin = results.table("residence_expectancy", year=2000, age=25, measure="years_in_target")
    years = by_origin.set_index("origin").estimate
    people = results.table("flows", year=2000, age=25).groupby("origin").persons.sum().drop("South")
    assert years["Outside target"] == pytest.approx((years * people).sum() / people.sum())

    # Born in 1950 and 20 in 1970: the interval to 1975 takes the mortality of 1980.
    dead = (
        results.table("life_table", year=1950, origin="West", place="Dead")
        .groupby("age")
        .survivors.sum()
    )
    deaths = results.table("mortality", year=1980, age=20, place="West").death_probability
    assert (dead[25] - dead[20]) / (100_000 - dead[20]) == pytest.approx(deaths.item())


def test_the_1970_black_table_says_what_it_is(demo):
    assert demo.table("mortality", year=1970).source.str.contains("non-white").all()
    assert not demo.table("mortality", year=1980).source.str.contains("non-white").any()


@pytest.mark.parametrize(("sex", "published"), [("male", 64.10), ("female", 72.88)])
def test_shipped_black_life_expectancy_for_1979_81(sex, published):
    seed = pd.read_csv(project.FOLDER / "seeds" / "nchs_life_tables.csv")
    qx = seed.query("year == 1980 and race == 'black' and sex == @sex").qx
    assert (1 - qx).cumprod().sum() + 0.5 == pytest.approx(published, abs=0.015)


def test_the_simulator_is_seeded(small_extract, tmp_path):
    again = write_extract(tmp_path / "again.xml", 20_000, seed=7)
    assert (
        again.with_suffix(".dat.gz").read_bytes()
        == small_extract.with_suffix(".dat.gz").read_bytes()
    )
