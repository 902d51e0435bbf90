"""Any geography, target and subgroup; and what happens where the records run out."""

import numpy as np
import pandas as pd
import pytest

from sojourn.errors import InputError, RunError
from sojourn.study import project
from support import two_place_flows

pytestmark = pytest.mark.usefixtures("unchecked")
STATES = pd.DataFrame(project.read_seed("states"))


def assert_same_estimates(one, other):
    assert one.index.equals(other.index)
    assert one.estimate.to_numpy() == pytest.approx(other.estimate.to_numpy(), nan_ok=True)


def test_a_users_geography_of_regions_is_the_regions(run, clean, small_extract, tmp_path):
    spellings = np.choose(
        STATES.index % 3,
        [STATES.state.str.upper(), STATES.postal_code, STATES.state_code.str.zfill(2)],
    )
    rows = pd.DataFrame({"State": spellings, "Place": STATES.region})[STATES.region != "West"]
    pd.concat([rows, pd.DataFrame({"State": ["other"], "Place": ["West"]})]).to_csv(
        tmp_path / "map.csv"
    )
    results = run(extract=small_extract, geography=tmp_path / "map.csv", replicates=20)
    assert_same_estimates(results.measures(), clean.measures())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("GA,A\nNY,B\n", "no place for Alabama"),
        ("Gorgia,A\nother,B\n", "line 2.*Did you mean 'Georgia'"),
        ("GA,A\n13,B\nother,B\n", "line 3: Georgia is put in a second place"),
    ],
)
def test_a_faulty_geography(read, tmp_path, text, message):
    (tmp_path / "map.csv").write_text("state,place\n" + text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read(geography="map.csv")


def test_states_add_up_to_regions_and_costly_tables_are_opt_in(run, clean, small_extract):
    results = run(extract=small_extract, geography="state", by=[], replicates=10, cohorts=[])
    region = dict(zip(STATES.state, STATES.region, strict=True))
    flows = results.table("flows").replace({"origin": region, "destination": region})
    key = ["year", "age", "origin", "destination"]
    assert (
        flows.groupby(key)
        .persons.sum()
        .equals(clean.table("flows", subgroup="all").set_index(key).persons)
    )
    assert len(results.table("places", target="South")) == 17
    assert results.table("decomposition").empty
    assert "decomposition" in results.notes("extras")
    assert "effective sample size under 30" in results.warnings("thin_cells")


def test_several_divisions_count_as_one_target(run, small_extract):
    results = run(
        extract=small_extract,
        geography="division",
        target=["pacific", "Mountain"],
        by=[],
        replicates=10,
    )
    row = {"year": 2000, "age": 15, "origin": "New England"}
    years = results.table("place_expectancy", **row).set_index("place").years
    measure = results.table("residence_expectancy", measure="years_in_target", **row)
    assert measure.target.item() == "Pacific + Mountain"
    assert measure.estimate.item() == pytest.approx(years["Pacific"] + years["Mountain"])


def test_each_target_in_turn(run, clean, small_extract):
    each = run(extract=small_extract, target="each", by="birthplace", replicates=20)
    assert set(each.table("residence_expectancy").target) == {
        "Midwest",
        "Northeast",
        "South",
        "West",
    }
    pd.testing.assert_frame_equal(
        each.measures(target="South", subgroup="all"), clean.measures(subgroup="all")
    )
    born_there = each.measures(target="South", subgroup="birthplace=South").droplevel("subgroup")
    assert_same_estimates(
        born_there, clean.measures(subgroup="birthplace=in_target").droplevel("subgroup")
    )


@pytest.fixture(scope="module")
def grouped(run, frame, tmp_path_factory):
    path = tmp_path_factory.mktemp("grouped") / "records.csv"
    frame = frame.query("YEAR >= 1990")
    frame.assign(Tenure=np.where(frame.SERIAL % 2, "owner's", "renter")).to_csv(path)
    by = ["birth_region", "hispanic", "education", "tenure", "gq", ["sex", "race"]]
    return run(
        extract=path, race="all", born_in_us=False, by=by, replicates=5, extras=[], cohorts=[],
        emigration=0, as_given="education",
    )  # fmt: skip


def test_each_grouping_divides_everyone(grouped):
    flows = grouped.table("flows")
    totals = flows.groupby(flows.subgroup.str.replace(r"=[^,]*", "", regex=True)).persons.sum()
    assert totals.to_dict() == dict.fromkeys(
        ["all", "birth_region", "education", "gq", "hispanic", "sex,race", "tenure"], totals["all"]
    )
    labels = {
        "birth_region=abroad",
        "hispanic=yes",
        "education=grade_12",
        "tenure=owner's",
        "gq=1",
        "sex=male,race=white",
    }
    assert labels <= set(flows.subgroup)


def test_a_subgroup_is_a_study_of_its_own_people_with_its_own_mortality(grouped, run_frame, frame):
    sources = grouped.table("mortality", year=1990).groupby("subgroup").source.first()
    assert sources["sex=female,race=white"] == "NCHS 1989-1991, white, female"
    assert sources["sex=male,race=asian_pacific"] == "NCHS 1989-1991, all races, male"
    assert "used for race: asian_pacific" in grouped.warnings("life_table_group")
    alone = run_frame(
        frame.query("YEAR >= 1990 and SEX == 2"),
        race="black",
        born_in_us=False,
        by="sex",
        extras=[],
        cohorts=[],
    )
    assert_same_estimates(
        alone.measures(subgroup="sex=female").droplevel("subgroup"),
        grouped.measures(subgroup="sex=female,race=black").droplevel("subgroup"),
    )


def test_a_misspelt_or_endless_grouping(run, small_extract):
    with pytest.raises(InputError, match="lacks EDUCATON .*Did you mean 'education'"):
        run(extract=small_extract, by="educaton")
    with pytest.raises(RunError, match="subgroups, and the limit is 500"):
        run(extract=small_extract, by="serial").table("subgroups")


def test_mortality_by_place_and_subgroups_of_flows(run, tmp_path):
    flows = two_place_flows()
    pd.concat([flows.assign(sex="M"), flows.assign(sex="F")]).to_csv(tmp_path / "flows.csv")
    rows = [
        (2000, age, q, place) for place, q in (("", 0.01), ("south", 0.02)) for age in range(101)
    ]
    pd.DataFrame(rows, columns=["year", "age", "qx", "place"]).to_csv(tmp_path / "qx.csv")
    results = run(flows=tmp_path / "flows.csv", life_tables=tmp_path / "qx.csv", by="sex")
    deaths = results.table(
        "transition_probabilities", destination="Dead", age=40, subgroup="sex=female"
    )
    assert deaths.probability.tolist() == pytest.approx([1 - 0.99**5, 1 - 0.98**5])
    closing = results.table("place_expectancy", age=85, subgroup="all").query("origin == place")
    assert closing.years.tolist() == pytest.approx([99.5, 49.5])


def test_an_empty_cell_borrows_from_both_neighbours(run, tmp_path):
    flows = two_place_flows()
    flows.query("not (age == 40 and origin == 'North')").to_csv(tmp_path / "flows.csv")
    results = run(flows=tmp_path / "flows.csv")
    rows = results.table("transition_probabilities", origin="North").set_index(
        ["age", "destination"]
    )
    pooled = (
        flows.query("origin == 'North' and age in (35, 45)").groupby("destination").persons.sum()
    )
    survival = 1 - rows.probability[40, "Dead"]
    assert rows.probability[40, "South"] == pytest.approx(survival * pooled["South"] / pooled.sum())
    assert rows.dropna(subset="borrowed_from").index.get_level_values("age").unique().tolist() == [
        40
    ]
    assert "1 of the pairs of origin and age has no records" in results.warnings("empty_cells")


def test_an_origin_with_no_one_borrows_from_wider_groups(run_frame, frame):
    west = STATES.state_code[STATES.region == "West"].astype(int)
    in_west = frame.STATEFIP.isin(west) | frame.MIGPLAC5.isin(west)
    results = run_frame(
        frame[~(in_west & ((frame.YEAR == 1990) | (frame.SEX == 1)))], by="sex", extras=[]
    )
    rows = results.table(
        "transition_probabilities", origin="West", subgroup="sex=male", destination="South"
    )
    assert rows.query("year >= 1990").groupby("year").borrowed_from.agg(set).to_dict() == {
        1990: {"other places"},
        2000: {"all subgroups"},
    }
    assert rows.query("year == 1990").probability.sum() > 0
    assert "1990: no one in the study lives in West" in results.warnings("no_residents")
    first = results.measures(measure="years_in_target", perspective="period", is_first_age=True)
    assert (first.standard_error > 0).all()


def test_the_effective_sample_size_is_kishs(clean, frame):
    south = STATES.state_code[STATES.region == "South"].astype(int)
    rows = frame.query("YEAR == 2000 and RACE == 2 and BPL < 100 and GQ != 3 and 30 <= AGE < 35")
    weights = rows.PERWT[rows.MIGPLAC5.where(rows.MIGPLAC5 > 0, rows.STATEFIP).isin(south)]
    cell = clean.table(
        "transition_probabilities", year=2000, subgroup="all", age=25, origin="South"
    )
    assert cell.effective_sample_size.to_numpy() == pytest.approx(
        weights.sum() ** 2 / (weights**2).sum()
    )
