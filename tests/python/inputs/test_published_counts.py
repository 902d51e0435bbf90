"""Counts as agencies publish them give what the tidy table of the same people does."""

import numpy as np
import pandas as pd
import pytest

from sojourn.errors import InputError, RunError
from support import assert_same_results, notes_of

PLACES = ["East", "North", "South", "West"]
CELL = ["year", "age", "origin", "destination"]


def tidy(ages=range(0, 95, 5), moving=300):
    rows = pd.MultiIndex.from_product([[2011], ages, PLACES, PLACES], names=CELL).to_frame(False)
    random = np.random.default_rng(1)
    size = np.where(rows.origin == rows.destination, 30_000, moving)
    return rows.assign(persons=2 * (size * random.uniform(0.3, 1, len(rows))).round())


FLOWS = tidy()


@pytest.fixture(scope="module")
def counted(run, tmp_path_factory):
    def counted(flows, population=None, **values):
        folder = tmp_path_factory.mktemp("counts")
        for name, table in (("flows", flows), ("population", population)):
            if table is not None:
                table.to_csv(folder / f"{name}.csv", index=False)
                values[name] = folder / f"{name}.csv"
        return run(**{"race": "all", "extras": []} | values)

    return counted


@pytest.fixture(scope="module")
def right(counted):
    return counted(FLOWS)


@pytest.fixture
def given(read, tmp_path):
    """The rows and the warnings that reading gives."""

    def given(flows, **values):
        flows.to_csv(tmp_path / "flows.csv", index=False)
        sources = read(flows="flows.csv", **values)
        tables, notes = sources.tables, notes_of(sources)
        return tables["given_flows"].to_pandas(), notes, tables["settings"].to_pylist()[0]

    return given


def in_single_years(groups):
    return pd.concat(groups.assign(age=groups.age + year) for year in range(5))


@pytest.mark.parametrize(
    "settings", [{}, {"age_at": "census"}, {"flows_age": "census", "start_weights": "population"}]
)
def test_a_groups_one_year_shares_hold_for_each_of_its_years(counted, settings):
    groups = tidy(moving=80)
    labelled = groups.assign(year="2010-11", age=[f"{age}-{age + 4}" for age in groups.age])
    results = counted(labelled, interval=None, **settings)
    assert results.years == pytest.approx(
        counted(in_single_years(groups), interval=1, **settings).years
    )
    assert results.info["interval"] == "1"
    assert results.table("flows").persons.sum() == groups.persons.sum()


def test_a_group_is_one_sample_however_many_years_it_has(counted):
    """Drawn afresh for each year, the error would be too small by the root of five."""
    groups = tidy(moving=80).assign(records=lambda f: f.persons)
    single = in_single_years(groups.assign(persons=5 * groups.persons, records=groups.records // 5))
    errors = [
        counted(flows, interval=1, replicates=400)
        .measures(is_first_age=True, measure="years_in_target")
        .standard_error.item()
        for flows in (groups, single)
    ]
    assert errors[0] == pytest.approx(errors[1], rel=0.15)


@pytest.mark.parametrize(
    ("year", "values", "interval", "warning"),
    [
        ("2010-2011", {}, 1, None),
        ("1999/00", {}, 1, None),
        ("2006–11", {}, 5, None),
        ("2010-2011", {"interval": 5}, 5, "periods span one year, but interval: 5"),
        ("2015-2019", {}, 5, "does not say how far back"),
        (2011, {}, 5, "does not say how far back"),
        (2011, {"interval": 1}, 1, None),
    ],
)
def test_where_the_interval_comes_from(given, year, values, interval, warning):
    _, notes, settings = given(FLOWS.assign(year=year), race="all", **{"interval": None} | values)
    assert settings["interval_years"] == interval
    assert warning in notes if warning else not notes


def test_ages_at_the_census(counted, right):
    children = FLOWS.query("age == 0")
    results = counted(pd.concat([children, FLOWS.assign(age=FLOWS.age + 5)]), flows_age="census")
    assert_same_results(results, right)
    dropped = results.table("sample_audit", step="younger than the interval")
    assert dropped.persons.item() == children.persons.sum()


def test_doubtful_ages_are_asked_about(given):
    assert "age_at: census added 5" in given(FLOWS, age_at="census")[1]
    exported = FLOWS.assign(subgroup="all", age=FLOWS.age + 5)
    assert "set flows_age: census" in given(exported)[1].replace("Set", "set")
    assert "flows_age" not in given(exported, flows_age="census")[1]


def test_shrinking_beside_smoothing_is_warned_of(counted, right):
    flows = FLOWS.assign(records=FLOWS.persons)
    results = counted(flows, thin_cells="shrink", smoothing="rogers_castro", uncertainty="none")
    assert "no effect beside smoothing" in results.notes("unused_setting")
    assert not right.notes("unused_setting")


def with_total(flows, column, label, of=None):
    parts = flows if of is None else flows[flows[column].isin(of)]
    keys = [name for name in flows.columns if name not in (column, "persons")]
    return pd.concat(
        [flows, parts.groupby(keys).persons.sum().reset_index().assign(**{column: label})]
    )


def by_sex(male="Males", female="Females"):
    men = (FLOWS.persons * np.random.default_rng(2).uniform(0.4, 0.6, len(FLOWS))).round()
    women = FLOWS.persons - men
    return pd.concat([FLOWS.assign(sex=male, persons=men), FLOWS.assign(sex=female, persons=women)])


def with_area(flows, name, of=None):
    return with_total(with_total(flows, "origin", name, of), "destination", name, of)


def rounded_totals(flows, label):
    return flows.assign(persons=flows.persons.mask(flows.sex == label, flows.persons // 5 * 5))


def with_unlisted_people(flows, name):
    return flows.assign(persons=flows.persons.mask(flows.origin == name, flows.persons * 1.05))


TOTALS = {
    "Persons": lambda: with_total(by_sex(), "sex", "Persons"),
    "0": lambda: rounded_totals(with_total(by_sex("1", "2"), "sex", "0"), "0"),
    "Gesamt": lambda: with_total(by_sex(), "sex", "Gesamt").assign(code=lambda f: f.sex.str[0]),
    "All ages": lambda: with_total(FLOWS, "age", "All ages"),
    "15-64": lambda: with_total(FLOWS, "age", "15-64", range(15, 65)),
    "65+": lambda: with_total(FLOWS, "age", "65+", range(65, 95)),
    "99": lambda: with_total(FLOWS, "age", 99),
    "Total": lambda: with_total(FLOWS, "destination", "Total"),
    "Land": lambda: with_area(FLOWS, "Land"),
    "Nation": lambda: with_unlisted_people(with_total(FLOWS, "origin", "Nation"), "Nation"),
    "Coast": lambda: with_area(with_area(FLOWS, "Coast", ["East", "West"]), "Land", PLACES),
}


@pytest.mark.parametrize("label", TOTALS)
def test_a_total_is_left_out_and_named(given, label):
    rows, notes, _ = given(TOTALS[label]())
    assert rows.groupby(CELL).persons.sum().tolist() == FLOWS.persons.tolist()
    assert f"'{label}'" in notes


def test_a_file_that_is_the_total_of_other_files(read, tmp_path):
    for sex, rows in with_total(by_sex(), "sex", "everyone").groupby("sex"):
        rows.drop(columns="sex").to_csv(tmp_path / f"{sex}.csv")
    assert (
        read(flows="*.csv").tables["given_flows"].to_pandas().persons.sum() == FLOWS.persons.sum()
    )


def test_what_only_looks_like_a_total_is_kept(given):
    only_total = pd.concat([by_sex(), FLOWS.assign(year=2006, sex="Total")])
    assert given(only_total)[0].persons.sum() == 2 * FLOWS.persons.sum()
    alike = pd.concat(
        [FLOWS.assign(sex="m"), FLOWS.assign(sex="f"), FLOWS.assign(sex="x", persons=3)]
    )
    assert len(given(alike)[0]) == len(alike)
    random = np.random.default_rng(3)
    schooling = pd.concat(
        FLOWS.assign(
            level=level, persons=FLOWS.persons * share * random.uniform(0.8, 1.2, len(FLOWS))
        )
        for level, share in (("low", 0.2), ("high", 0.3), ("middle", 0.5))
    )
    assert len(given(schooling)[0]) == len(schooling)


@pytest.mark.parametrize(
    ("flows", "values", "message"),
    [
        (with_total(by_sex(), "sex", "Total").query("sex != 'Males'"), {}, "do not add up"),
        (pd.concat(FLOWS.assign(year=y) for y in ("2010-11", "2006-11")), {}, "different lengths"),
        (pd.concat(FLOWS.assign(unit=u) for u in ("Count", "Margin of error")), {}, "not counts"),
        (FLOWS.assign(origin=FLOWS.origin.mask(FLOWS.index % 4 != 1)), {}, "75% of the rows"),
        (FLOWS, {"ignore_places": "Nort"}, "Did you mean 'North'"),
        (FLOWS, {"columns": {"persons": "count"}}, "no column named count"),
    ],
)
def test_refused(given, flows, values, message):
    with pytest.raises(InputError, match=message):
        given(flows, **values)


def test_suppressed_unknown_and_ignored_rows_under_other_names(counted):
    hidden = (FLOWS.index % 7 == 0) & (FLOWS.origin != FLOWS.destination)
    marks = np.resize(["..C", "-", "x", "N"], len(FLOWS))
    arrivals = FLOWS.query("origin == 'North'").assign(persons=9)
    published = pd.concat(
        [
            FLOWS.assign(persons=FLOWS.persons.astype(object).mask(hidden, marks)),
            *(arrivals.assign(origin=name) for name in ("", "Not stated", "Overseas")),
        ]
    ).rename(columns={"origin": "Lived in", "persons": "count", "year": "census"})
    results = counted(
        published.assign(origin="a code"),
        columns={"origin": "Lived in", "persons": "count", "year": "census"},
        ignore_places="overseas",
    )
    assert_same_results(results, counted(FLOWS[~hidden]))
    assert f"{hidden.sum()} of {len(published)} cells" in results.warnings("suppressed")
    audit = results.table("sample_audit").set_index("step").persons
    assert audit[["origin unknown", "ignored place"]].tolist() == [18 * 76, 9 * 76]


MOVERS = FLOWS.query("origin != destination")
AT_RISK = (
    FLOWS.groupby(["year", "age", "origin"])
    .persons.sum()
    .reset_index()
    .rename(columns={"origin": "place"})
)


def test_stayers_are_the_rest_of_the_population(counted, right):
    """The population is by single years, has a total, and counts those who then went abroad."""
    emigrants = FLOWS.query("destination == 'North'").assign(destination="Abroad", persons=50)
    people = in_single_years(AT_RISK.assign(persons=(AT_RISK.persons + 50) / 5))
    results = counted(
        pd.concat([MOVERS, emigrants]), with_total(people, "place", "Land"), ignore_places="Abroad"
    )
    assert_same_results(results, right)


def test_a_population_that_cannot_be_right(counted):
    with pytest.raises(RunError, match="population.csv: more people leave East at age 0"):
        counted(MOVERS, AT_RISK.assign(persons=AT_RISK.persons / 1000))
    for people, message in (
        (AT_RISK.assign(year=2006), "no rows for 2011"),
        (AT_RISK.query("place != 'West'"), "no rows for West in 2011"),
        (AT_RISK.query("age % 10 == 0"), "wider than those of the flows"),
    ):
        with pytest.raises(InputError, match=message):
            counted(MOVERS, people)


def test_an_extracts_places_can_be_ignored_too(run, clean, small_extract):
    results = run(extract=small_extract, ignore_places="West", extras=[], uncertainty="none")
    expected = clean.table("flows").query("origin != 'West' != destination")
    assert results.table("flows").persons.tolist() == expected.persons.tolist()
    assert not results.warnings("missing_states")


def new_zealand(run, data, **values):
    names = ["census_year", "age_grp", "ur5_rc13desc", "rc13desc", "count"]
    return run(
        flows=data / "new_zealand/census_flows.csv.gz",
        columns=dict(zip([*CELL, "persons"], names, strict=True)),
        flows_age="census",
        ignore_places=["Area Outside Region"],
        life_tables=[{"path": str(data / "life_tables_abroad/VIC_lt.csv"), "year": 2011}],
        **values,
    )


def test_new_zealands_smallest_regions_lose_no_leaver(run, data):
    for target in ("West Coast Region", "Nelson Region"):
        results = new_zealand(run, data, target=target, model="return_migration", cohorts=[])
        own = {"year": 2013, "origin": target}
        alive = results.table("life_table", age=20, **own).query("place != 'Dead'")
        moves = results.table("flows", age=15, **own)
        assert alive.survivors[
            alive.place == target
        ].sum() / alive.survivors.sum() == pytest.approx(
            moves.persons[moves.destination == target].sum() / moves.persons.sum()
        )


def test_new_zealand_from_a_study_file_alone(run, data):
    results = new_zealand(run, data, target="Auckland Region")
    assert results.table("retention").is_reliable.isna().all()
    assert "records" not in results.warnings("few_migrants")
    years = results.measures(perspective="period", age=15, measure="years_in_target").estimate
    assert years.tolist() == pytest.approx([10.29, 10.70, 9.83, 10.66], abs=0.005)
