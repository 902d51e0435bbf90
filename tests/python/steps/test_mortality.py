"""The shipped life tables, their means over races, and the states' ratios."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from made_up_areas import with_areas, write_crosswalks
from sojourn.errors import RunError
from sojourn.study import project
from support import as_pums, two_place_flows

NATION, RATIOS, STATES = (
    pd.read_csv(project.FOLDER / f"seeds/{name}.csv")
    for name in ("nchs_life_tables", "nchs_state_ratios", "states")
)
STATES = STATES.set_index("postal_code")
PLACES = ("West Virginia", "MS", "District of Columbia", "New England")
PLAIN = {"interval": 5, "first_age": 0, "state_mortality": True, "uncertainty": "none"}


@cache
def national(year, race="all", sex="both"):
    return NATION.query("year == @year and race == @race and sex == @sex").qx.to_numpy()


def scaled(year, people, race="all", sex="both"):
    """qx in a place with these people, by state, worked from docs/life_tables.md."""
    if sex == "both":
        male, female = (scaled(year, people, race, sex) for sex in ("male", "female"))
        men, women = (np.cumprod(np.append(1, 1 - qx[:-1])) for qx in (male, female))
        return (1.05 * men * male + women * female) / (1.05 * men + women)
    own = RATIOS[RATIOS.sex == sex].pivot(index="age", columns="postal_code", values="ratio")
    own = own.assign(DC=1) if race == "white" else own
    ratio = np.average(own[list(people.keys())], axis=1, weights=list(dict(people).values()))
    return 1 - (1 - national(year, race, sex)) ** ratio[np.minimum(np.arange(110) // 5, 19)]


def expectancy(qx):
    """The last qx goes on for ever."""
    alive = np.cumprod(1 - qx)
    return 0.5 + alive.sum() + alive[-1] * (1 / qx[-1] - 1)


def by_interval(qx, interval=5):
    return 1 - (1 - qx[:85]).reshape(-1, interval).prod(axis=1)


def deaths(results, place, subgroup="all"):
    rows = results.table("mortality", place=place, subgroup=subgroup)
    return rows.sort_values(["year", "age"]).death_probability.to_numpy()


def closing(results, place):
    query = "from int_mortality join int_places using (place_id) where place = ? and age = 85"
    return results.query(f"{query} and subgroup = 'all'", place).life_expectancy.item()


def sources(results, **equal):
    return set(results.table("mortality", **equal).source)


@pytest.fixture(scope="module")
def counts(run, tmp_path_factory):
    def counts(flows, **values):
        path = tmp_path_factory.mktemp("counts") / "flows.csv"
        flows.to_csv(path, index=False)
        return run(flows=path, **PLAIN | {"target": flows.origin.iloc[0]} | values)

    return counts


@pytest.fixture(scope="module")
def states(counts):
    return counts(two_place_flows([2022], PLACES), race="all")


@pytest.mark.parametrize(
    ("year", "race", "published"),
    [
        (2021, "all", 76.4), (2021, "black", 71.2), (2023, "all", 78.4), (2023, "white", 78.4),
        (2023, "black", 74.0), (2023, "hispanic", 81.3), (2024, "all", 79.0),
    ],
)  # fmt: skip
def test_shipped_life_expectancies_are_those_that_nchs_published(year, race, published):
    assert expectancy(national(year, race)) == pytest.approx(published, abs=0.05)


def test_a_state_has_the_life_expectancy_of_its_own_table(states):
    for place, published in (("West Virginia", 72.26), ("MS", 72.55)):
        alive = np.cumprod(np.append(1, 1 - deaths(states, place)))
        years = 2.5 * (alive[:-1] + alive[1:]).sum() + alive[-1] * closing(states, place)
        assert years == pytest.approx(published, abs=0.1)
    assert states.info["mortality"] == '"NCHS 2022, all races, both sexes, scaled by state"'
    understood = " ".join(states.table("int_understood").line)
    assert understood.count("Life expectancy at birth: 72.3 to 79.1") == 1


def test_a_place_of_several_states_has_the_mean_of_their_ratios(states):
    qx = scaled(2022, STATES.query("division == 'New England'").population)
    assert deaths(states, "New England") == pytest.approx(by_interval(qx))
    assert closing(states, "New England") == pytest.approx(expectancy(qx[85:]))


def test_the_names_and_order_of_places_make_no_difference(counts, states, tmp_path):
    new_england = list(STATES.query("division == 'New England'").index)
    groups = {"WV": "Z", "MS": "South", "DC": "Ohio"} | dict.fromkeys(new_england, "A")
    pd.Series(groups, name="place").rename_axis("state").to_csv(tmp_path / "groups.csv")
    flows = two_place_flows([2022], list(groups))
    grouped = counts(flows, race="all", geography=tmp_path / "groups.csv", target="Z")
    for old, new in zip(PLACES, ("Z", "South", "Ohio", "A"), strict=True):
        assert list(deaths(grouped, new)) == list(deaths(states, old))


def test_ratios_serve_white_persons_outside_the_district_from_2000(counts):
    flows = two_place_flows([1990, 2020], PLACES)
    flows = pd.concat(flows.assign(race=race, sex="male") for race in ("white", "black"))
    results = counts(flows, by=["race"], where={"sex": "male"}, cohorts=[])
    for race, place, qx in (
        ("white", "MS", scaled(2020, {"MS": 1}, "white", "male")),
        ("white", "District of Columbia", national(2020, "white", "male")),
        ("black", "MS", national(2020, "black", "male")),
    ):
        expected = [*by_interval(national(1990, race, "male")), *by_interval(qx)]
        assert deaths(results, place, f"race={race}") == pytest.approx(expected)
    assert sources(results, year=2020, subgroup="race=white") == {
        "NCHS 2020, non-Hispanic white, male",
        "NCHS 2020, non-Hispanic white, male, scaled by state",
    }
    assert results.info["mortality"] == (
        "NCHS's US life tables of 1990 to 2020 (race: black, white), by sex, some scaled by state"
    )


def test_pooled_years_and_emigration_use_the_scaled_tables(counts):
    flows = two_place_flows([2021, 2022], PLACES)
    results = counts(flows, race="all", pool_years=True, emigration=0.02)
    tables = [scaled(year, {"MS": 1}) for year in (2021, 2022)]
    died = results.query("from int_mortality where place_id = 1 and age < 85 order by age")
    assert list(died.death_probability) == pytest.approx(sum(map(by_interval, tables)) / 2)
    left = [expectancy(1 - 0.98 * (1 - qx[85:])) for qx in tables]
    assert closing(results, "MS") == pytest.approx(np.mean(left))


def test_own_tables_and_the_papers_method_get_no_ratios(counts, tmp_path):
    flows = two_place_flows([2022], PLACES)
    NATION.query("year == 2022 and race == 'all'").to_csv(tmp_path / "own.csv", index=False)
    for setting in ({"life_tables": tmp_path / "own.csv"}, {"state_mortality": False}):
        results = counts(flows, race="all", **setting)
        assert deaths(results, "MS") == pytest.approx(by_interval(national(2022)))


@pytest.mark.parametrize("races", [{"sum_over": ["race"]}, {"by": ["race"]}])
def test_counts_of_two_races_get_the_mean_of_their_tables_at_each_age(counts, races):
    white = two_place_flows([2010], ("Ohio", "Rest")).assign(race="White")
    black = white.assign(race="Black", persons=white.persons * np.where(white.age < 40, 1, 0.25))
    results = counts(pd.concat([white, black]), **races, state_mortality=False)
    tables = [national(2010, race) for race in ("black", "white")]
    share = np.where(np.arange(0, 85, 5) < 40, 0.5, 0.2)
    expected = share * by_interval(tables[0]) + (1 - share) * by_interval(tables[1])
    assert deaths(results, "Ohio") == pytest.approx(expected)
    left = [expectancy(qx[85:]) for qx in tables]
    assert closing(results, "Ohio") == pytest.approx(np.dot([0.2, 0.8], left))
    assert not results.warnings("life_table_group")


def test_records_get_the_tables_of_the_races_that_they_hold(run_frame, frame):
    records, both = frame[frame.YEAR == 2000], {"race": ["black", "white"]}
    plain = {"by": [], "born_in_us": False, "institutions": "include", "first_age": 0}
    picked = run_frame(records, where=both, **plain)
    black, white = (by_interval(national(2000, race)) for race in ("black", "white"))
    kept = records.query("RACE <= 2 and 45 <= AGE < 50 and MIGPLAC5 < 100")
    share = np.average(kept.RACE == 2, weights=kept.PERWT)
    mean = share * black[8] + (1 - share) * white[8]
    assert deaths(picked, "South")[8] == pytest.approx(mean, rel=1e-3)
    selected = run_frame(records.query("RACE <= 2"), race="all", **plain)
    assert list(deaths(selected, "South")) == list(deaths(picked, "South"))
    everyone = run_frame(records, race="all", **plain)
    assert sources(everyone) == {"NCHS 1999-2001, all races, both sexes"}


def test_hispanic_persons_have_their_own_table_from_2006(counts):
    flows = two_place_flows([2005, 2024], PLACES)
    flows = pd.concat(flows.assign(hispanic=answer) for answer in ("yes", "no"))
    results = counts(flows, race="all", by=["hispanic"], cohorts=[])
    assert sources(results, subgroup="hispanic=yes") == {
        "NCHS 2005, all races, both sexes",
        "NCHS 2023, Hispanic, both sexes",
    }
    assert "table for 2005" in results.warnings("hispanic_mortality")
    assert "2024" not in results.warnings("hispanic_mortality") + results.warnings(
        "life_table_year"
    )
    assert "2023, the nearest, was used for 2024" in results.notes("life_table_year")
    coded = counts(flows.replace({"yes": "a", "no": "b"}), race="all", by=["hispanic"], cohorts=[])
    assert "not yes and no" in coded.warnings("hispanic_mortality")


@pytest.mark.parametrize("where", [{"hispanic": "yes"}, {"hisp": [2]}])
def test_a_study_of_hispanic_records_gets_their_table(run_frame, frame, where):
    records = as_pums(frame, 2019)
    results = run_frame(records.assign(HISP=1 + records.index % 2), where=where, by=[])
    assert results.info["mortality"] == '"NCHS 2019, Hispanic, both sexes"'


def test_a_multi_year_file_has_the_mean_mortality_of_its_years(run_frame, frame):
    years = (2019, 2020, 2021)
    results = run_frame(pd.concat(as_pums(frame, year) for year in years), by=[], first_age=0)
    mean = np.mean([national(year, "black")[:85] for year in years], axis=0)
    assert deaths(results, "South") == pytest.approx(mean)


def test_a_metro_area_weights_its_states_by_their_parts(run_frame, frame, tmp_path):
    area = {"geography": "metro", "target": "Alder", "crosswalks": write_crosswalks(tmp_path)}
    records = with_areas(as_pums(frame, 2019))
    results = run_frame(records, **area, race="all", by=[], state_mortality=True, first_age=0)
    people = STATES.population[["GA", "AL"]] * [6 / 12, 2 / 4]  # of each state's PUMAs
    assert deaths(results, "Alder-Birch, GA-AL") == pytest.approx(scaled(2019, people)[:85])
    assert deaths(results, "Rest of Alabama") == pytest.approx(scaled(2019, {"AL": 1})[:85])


def test_the_real_acs_gets_the_mortality_of_the_states_that_it_has(run, data):
    extract, absent = data / "acs_pums/persons_2024.parquet", ["California", "Texas"]
    results = run(preset="recommended", extract=extract, ignore_places=absent, first_age=0)
    people = STATES.query("region == 'South' and state != 'Texas'").population
    assert deaths(results, "South") == pytest.approx(scaled(2024, people)[:85])
    assert not results.table("int_checked").kind.str.contains("life_table|mortality").any()


@pytest.mark.parametrize("preset", ["recommended", "papers", "paper-2016"])
def test_places_abroad_get_us_mortality_only_if_the_study_sets_race(counts, preset):
    flows = two_place_flows([2022])
    plain = {"preset": preset, "by": [], "cohorts": [], "unit": "person"}
    with pytest.raises(RunError, match="North, South.*life_tables.*Human Mortality.*race: all"):
        counts(flows, race=None, **plain)
    assert sources(counts(flows, race="all", **plain)) == {"NCHS 2022, all races, both sexes"}


@pytest.mark.parametrize(
    ("names", "states"),
    [
        ("Northeast Midwest South West Abroad", [12, 9, 17, 13]),
        ("Ohio Rest", [1, 50]),
        ("Georgia Florida Atlantis", [1, 1]),
        ("Midwest Minnesota", [11, 1]),
        ("mn WI IA", [1, 1, 1]),
        (" ".join(f"{code:02}" for code in STATES.state_code), [1] * 51),
        (" ".join(map(str, range(1, 33))), []),
        ("South West", []),
        ("North Northeast Midwest Southeast South", []),
        ("Georgia Armenia", []),
        ("WA Rest", []),
    ],
    ids=lambda value: str(value)[:24],
)
def test_places_are_of_the_us_only_if_their_names_leave_no_doubt(read, tmp_path, names, states):
    flows = two_place_flows([2022], names.split())
    flows.to_csv(tmp_path / "flows.csv", index=False)
    found = read(flows="flows.csv", target=flows.origin[0], **PLAIN).tables["place_states"]
    assert list(found.to_pandas().groupby("place").size()) == states
