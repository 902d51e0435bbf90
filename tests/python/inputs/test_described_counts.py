"""A study says what its table is, and nothing is added up unsaid. Each advice is followed."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import yaml

from sojourn.errors import InputError, RunError
from sojourn.readers.text.ages import read_ages
from sojourn.report.page import write_report
from sojourn.study import parse_study
from support import assert_same_results, notes_of, refusal_of
from without_dbt import Build

PLACES = ["East", "North", "South", "West"]
CELL = ["year", "age", "origin", "destination"]


def tidy(places=PLACES, seed=1):
    rows = pd.MultiIndex.from_product([[2020], range(0, 90, 5), places, places], names=CELL)
    rows = rows.to_frame(False)
    size = np.where(rows.origin == rows.destination, 30_000, 300)
    noise = np.random.default_rng(seed).uniform(0.3, 1, len(rows))
    return rows.assign(persons=2 * (size * noise).round().astype(int))


def at_risk(flows):
    keys = [name for name in flows if name not in ("destination", "persons")]
    return flows.groupby(keys).persons.sum().reset_index().rename(columns={"origin": "place"})


def split(table, column, one, other, share=0.5):
    part = (table.persons * share).round().astype(int)
    return pd.concat(
        [
            table.assign(**{column: one}, persons=part),
            table.assign(**{column: other}, persons=table.persons - part),
        ]
    )


def stacked(table, column, **factors):
    return pd.concat(
        table.assign(**{column: label}, persons=(table.persons * factor).round())
        for label, factor in factors.items()
    )


FLOWS = tidy()
MOVERS, PEOPLE = FLOWS.query("origin != destination"), at_risk(FLOWS)


def saved(folder, flows, population=None, **values):
    for name, table in (("flows", flows), ("population", population)):
        if table is not None:
            table.to_csv(folder / f"{name}.csv", index=False)
            values[name] = folder / f"{name}.csv"
    return {"race": "all", "extras": [], "interval": 1} | values


@pytest.fixture
def given(read, tmp_path):
    return lambda *tables, **values: read(**saved(tmp_path, *tables, **values))


@pytest.fixture(scope="module")
def counted(run, tmp_path_factory):
    return lambda *tables, **values: run(**saved(tmp_path_factory.mktemp("c"), *tables, **values))


def assert_reads_as(sources, flows, people=None):
    pairs = [("given_flows", flows, CELL), ("given_population", people, ["year", "age", "place"])]
    for name, right, cell in pairs:
        if right is not None:
            rows = sources.tables[name].to_pandas()
            for index, kept in zip(
                *map(sources.settings.get, ("filter_indexes", "filter_values")), strict=True
            ):
                rows = rows[rows.traits.str[index - 1].str.lower().isin(kept)]
            found, right = (t.groupby(cell).persons.sum().to_dict() for t in (rows, right))
            assert found == right


def advice(message, setting):
    """The setting that a message shows, as a user would paste it."""
    return yaml.safe_load(re.search(rf"{setting}: (\[.*?\]|{{.*?}})", str(message))[0])


def refusal(given, *tables, **values):
    with pytest.raises(InputError) as error:
        given(*tables, **values)
    return str(error.value)


# Columns that are added up


@pytest.mark.parametrize(
    ("flows", "people"),
    [
        (stacked(MOVERS, "nationality", Japanese=0.8, Migrants=1), PEOPLE),
        (stacked(MOVERS, "mått", nedre=0.8, övre=1.2, antal=1), PEOPLE),
        (MOVERS, stacked(PEOPLE, "date", **{"1 January": 1, "31 December": 1.01})),
        (stacked(MOVERS, "sex", Båda=1, Män=0.5), PEOPLE),
    ],
)
def test_values_that_are_no_parts_are_named_with_the_where_to_write(given, flows, people):
    where = advice(notes_of(given(flows, people)), "where")
    sources = given(flows, people, **where)
    assert_reads_as(sources, MOVERS, PEOPLE)
    assert "differ only in" not in notes_of(sources)
    assert "columns_summed" not in sources.facts


def test_a_column_that_would_be_added_up_is_asked_about(counted):
    flows = split(FLOWS, "tenure", "owns", "rents", 0.3)
    flows = flows.assign(code=flows.tenure.str[0], error=range(len(flows)))
    first = refusal_of(counted, flows)
    assert "flows.csv: its counts differ only in tenure ('owns', 'rents')." in first
    said = counted(flows, **advice(first, "sum_over"))
    assert said.years == counted(FLOWS).years
    assert json.loads(said.info["columns_summed"]) == {"flows.csv": {"tenure": ["owns", "rents"]}}


@pytest.mark.parametrize("sexes", [("sex", "1", "2"), ("Kön", "män", "kvinnor"), ("s", "M", "F")])
def test_sexes_are_added_up_quietly(given, sexes):
    sources = given(split(FLOWS, *sexes).assign(origin_code=lambda rows: rows.origin.str[0]))
    assert not notes_of(sources)
    assert json.loads(sources.facts["columns_summed"]) == {
        "flows.csv": {sexes[0].lower(): list(sexes[1:])}
    }


def test_files_that_are_added_up_are_named(read, tmp_path):
    for name, rows in split(FLOWS, "part", "a", "b", 0.3).groupby("part"):
        rows.drop(columns="part").to_csv(tmp_path / f"{name}.csv", index=False)
    study = {"flows": "*.csv", "race": "all", "interval": 1}
    sources = read(**study, **advice(notes_of(read(**study)), "sum_over"))
    assert_reads_as(sources, FLOWS)
    assert not notes_of(sources)


@pytest.mark.parametrize(
    "factors",
    [
        {"95% confidence interval, lower bound": -0.1, "Count": 1},
        {"Foreign": 0.2, "Total": 1},
        {"Citizens": 0.97, "Total": 1},
    ],
)
def test_values_that_show_they_are_no_parts_are_refused(given, factors):
    flows = stacked(FLOWS, "kind", **factors)
    assert_reads_as(given(flows, **advice(refusal(given, flows), "where")), FLOWS)


def test_a_filter_that_reaches_one_file_of_two_is_named(given):
    sources = given(split(MOVERS, "sex", "m", "f"), PEOPLE, where={"sex": "male"})
    assert "population.csv: it has no column sex" in notes_of(sources)
    parts = split(MOVERS, "tenure", "owns", "rents", 0.3)
    assert "add that column" in notes_of(given(parts, PEOPLE, where={"tenure": "owns"}))
    assert "was taken to count" in notes_of(given(parts, PEOPLE, where={"tenure": "rents"}))


def test_a_filter_on_both_files_counts_those_left_out(counted):
    flows = split(FLOWS, "sex", "m", "f")
    results = counted(flows.query("origin != destination"), at_risk(flows), where={"sex": "m"})
    assert results.years == pytest.approx(counted(flows, where={"sex": "m"}).years)
    audit = results.table("sample_audit", step="left out by where")
    assert audit.persons.sum() == FLOWS.persons.sum() / 2


# Places that hold other places

AREAS = {"Coast": ["East", "West"], "Isle": ["North"], "Main": ["East", "South", "West"]}
AREAS |= {"Land": PLACES}


def nested(table, areas=AREAS):
    for column in {"origin", "destination", "place"} & set(table):
        parents = [table[table[column].isin(m)].assign(**{column: a}) for a, m in areas.items()]
        table = pd.concat([table, *parents])
    return table.groupby([name for name in table if name != "persons"]).sum().reset_index()


def apart(flows):
    """No row joins a place to one that it holds."""
    held = {name: set(AREAS.get(name, [name])) for name in [*AREAS, *PLACES]}
    return flows[[not held[o] & held[d] for o, d in flows[["origin", "destination"]].to_numpy()]]


def two_levels(flows):
    upper = {"East": "Coast", "West": "Coast", "North": "Isle", "South": "Inland"}
    return pd.concat([flows, flows.replace(upper)])


@pytest.mark.parametrize(
    ("flows", "people", "values"),
    [
        (nested(MOVERS), nested(PEOPLE), {}),
        (nested(MOVERS), nested(PEOPLE), {"ignore_places": list(AREAS)}),
        (nested(MOVERS), PEOPLE, {"ignore_places": list(AREAS)}),
        (apart(nested(MOVERS)), nested(PEOPLE), {}),
        (two_levels(MOVERS), two_levels(PEOPLE), {}),
        (nested(FLOWS), None, {"target": "North"}),
    ],
)
def test_places_that_hold_others_are_found(given, flows, people, values):
    sources = given(flows, people, **values)
    assert_reads_as(sources, *((FLOWS,) if people is None else (MOVERS, PEOPLE)))
    assert "'Isle'" in notes_of(sources)


def test_aggregate_places_names_the_rest(given):
    """This one has a member that the table does not list."""
    more = MOVERS.groupby(["year", "age", "origin"]).persons.sum().reset_index()
    flows = pd.concat([MOVERS, more.assign(destination="Elsewhere", persons=more.persons + 99)])
    for message in (
        refusal(given, flows, PEOPLE),
        notes_of(given(flows, PEOPLE, ignore_places="Elsewhere")),
    ):
        assert_reads_as(given(flows, PEOPLE, **advice(message, "aggregate_places")), MOVERS, PEOPLE)


def test_a_place_that_is_only_as_large_as_others_is_kept(given):
    sizes = PEOPLE.pivot(index=["year", "age"], columns="place", values="persons")
    for north, is_doubted in ((sizes.East + sizes.West, True), (sizes.East, False)):
        people = sizes.assign(North=north).stack().rename("persons").reset_index()
        sources = given(MOVERS, people)
        assert_reads_as(sources, MOVERS, people)
        assert ("aggregate_places: [North]" in notes_of(sources)) == is_doubted


def test_a_place_that_where_empties_is_no_origin(counted):
    abroad = tidy(["Here", "There"], seed=2).assign(country="B")
    arrivals = FLOWS.query("origin == 'East'").assign(origin="Here", persons=7)
    flows = pd.concat([FLOWS.assign(country="A"), arrivals.assign(country="A"), abroad])
    results = counted(flows, where={"country": "A"})
    assert_same_results(results, counted(FLOWS))
    assert "no one in Here" in results.notes("emptied_places")


# Stayers


def labelled_stayers(role, label):
    stayers = FLOWS.query("origin == destination")
    local = stayers.assign(persons=stayers.persons // 10)
    same = stayers.assign(**{role: label}, persons=stayers.persons - local.persons)
    return pd.concat([MOVERS, local, same])


@pytest.mark.parametrize("role", ["origin", "destination"])
def test_stayers_under_a_label(given, role):
    flows = labelled_stayers(role, "Same address")
    refused = refusal(given, flows)
    assert "ignore_places" not in refused
    for message in (refused, notes_of(given(flows, ignore_places="Same address"))):
        assert_reads_as(given(flows, **advice(message, "did_not_move")), FLOWS)


def test_stayers_with_a_blank_origin(counted, given):
    flows = labelled_stayers("origin", "")
    with pytest.raises(RunError) as error:
        counted(flows)
    assert_reads_as(given(flows, **advice(error.value, "did_not_move")), FLOWS)


def test_a_small_label_has_advice_for_each_thing_that_it_may_be(given):
    few = FLOWS.query("origin == destination").assign(origin="099", persons=11)
    flows = pd.concat([FLOWS, few])
    message = refusal(given, flows)
    stayed = pd.concat([FLOWS, few.assign(origin=few.destination)])
    assert_reads_as(given(flows, **advice(message, "did_not_move")), stayed)
    assert_reads_as(given(flows, **advice(message, "aggregate_places")), FLOWS)
    assert given(flows, **advice(message, "ignore_places")).settings["ignore_places"] == ["099"]
    assert_reads_as(given(flows, unknown_places=99), FLOWS)


def test_a_diagonal_of_local_moves_is_named(counted):
    flows = labelled_stayers("origin", "none").query("origin != 'none'")
    assert "population: people.csv" in refusal_of(counted, flows)
    assert counted(flows, PEOPLE).years == pytest.approx(counted(FLOWS).years)


GROUPS = {"East": "Coast", "West": "Coast", "North": "North", "South": "South"}


@pytest.fixture
def regions(tmp_path):
    pd.Series(GROUPS, name="place").rename_axis("code").to_csv(tmp_path / "regions.csv")
    return tmp_path / "regions.csv"


def test_geography_groups_places(given, regions):
    for people in (PEOPLE, at_risk(FLOWS.replace(GROUPS))):
        sources = given(MOVERS, people, geography=regions)
        assert_reads_as(sources, MOVERS.replace(GROUPS), PEOPLE.replace(GROUPS))
    assert sources.facts["geography"] == "regions.csv"
    assert "Set population" in refusal(given, MOVERS, geography=regions)
    assert "no place for Isle" in refusal(given, FLOWS.replace("West", "Isle"), geography=regions)
    states = dict(zip(PLACES, ["NY", "Maine", "48", "Ohio"], strict=True))
    right = dict(zip(PLACES, ["Northeast", "Northeast", "South", "Midwest"], strict=True))
    assert_reads_as(given(FLOWS.replace(states), geography="region"), FLOWS.replace(right))


@pytest.mark.parametrize(
    "settings",
    [
        {"condition_on": "birthplace", "by": "sex", "model": "return_migration"},
        {"where": {"sex": "f"}, "pool_years": True, "target": "each", "by": "birthplace"},
    ],
)
def test_geography_and_sum_over_meet_other_settings(counted, regions, settings, tmp_path, undrawn):
    born = [tidy(seed=seed).assign(birthplace=place) for seed, place in enumerate(PLACES)]
    flows = split(pd.concat([*born, *(each.assign(year=2021) for each in born)]), "sex", "m", "f")
    parts = split(flows, "tenure", "owns", "rents", 0.3)
    results = counted(parts, geography=regions, sum_over="tenure", **settings)
    assert_same_results(results, counted(flows.replace(GROUPS), as_given="rows", **settings))
    write_report(results.path, tmp_path / "report.html")
    assert "Coast" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"sum_over": "tenur"}, "no column named tenur"),
        ({"aggregate_places": "Nort"}, "Did you mean 'North'"),
        ({"did_not_move": "East"}, "people live in East"),
        ({"aggregate_places": "South"}, "target 'South' only adds up"),
    ],
)
def test_settings_that_do_not_fit_the_table(given, values, message):
    assert message in refusal(given, FLOWS, **values)


# Wide tables


def wide(table, *columns, heading="{}"):
    index = [name for name in table if name not in (*columns, "persons")]
    table = table.pivot(index=index, columns=list(columns), values="persons")
    table.columns = [heading.format(*np.atleast_1d(labels)) for labels in table.columns]
    return table.reset_index()


SEXES = split(FLOWS, "sex", "Males", "Females", 0.48)
WIDE = {
    "destinations": wide(FLOWS, "destination"),
    "origins": wide(FLOWS, "origin"),
    "codes_and_a_total": wide(SEXES.replace({"Males": "1", "Females": "2"}), "destination").assign(
        Total=lambda rows: rows[PLACES].sum(axis=1), code=lambda rows: rows.origin.map(PLACES.index)
    ),
    "ages": wide(FLOWS, "age", heading="Age_{}"),
    "years": wide(FLOWS, "year"),
    "sexes": wide(SEXES, "sex"),
    "sexes_and_ages": wide(SEXES, "sex", "age", heading="{:.1}{}"),
}


@pytest.mark.parametrize("layout", WIDE)
def test_a_plain_wide_table_needs_no_setting(given, layout):
    sources = given(WIDE[layout])
    assert_reads_as(sources, FLOWS)
    assert "differ only in" not in notes_of(sources)


@pytest.mark.parametrize("column", ["place", "age", "year"])
def test_a_wide_population_beside_an_empty_diagonal(given, column):
    sources = given(wide(MOVERS, "destination"), wide(PEOPLE, column))
    assert_reads_as(sources, MOVERS, PEOPLE)
    assert not notes_of(sources)


def test_other_headings_are_said(given):
    flows = wide(split(FLOWS, "sex", "Miehet", "Naiset"), "sex")
    assert "columns: {age: headings}" in refusal(given, flows)
    assert_reads_as(given(flows, columns={"sex": "headings"}), FLOWS)


def test_headings_that_repeat_a_year_are_not_added_up_unsaid(given):
    flows = wide(stacked(FLOWS, "kind", antal=1, fel=0.1), "year", "kind", heading="{} {}")
    assert_reads_as(given(flows, **advice(notes_of(given(flows)), "where")), FLOWS)


# Ages and numbers


@pytest.mark.parametrize(
    "labels",
    [
        ["0-4 år", "5-9 år", "10-14 år", "15+ år"],
        ["- 4", "5 - 9", "10 - 14", "15 -"],
        ["unter 5 Jahre", "5 bis unter 10 Jahre", "10 bis unter 15 Jahre", "15 Jahre und mehr"],
        ["De 0 a 4 años", "De 5 a 9 años", "De 10 a 14 años", "15 y más"],
        ["０～４歳", "５～９歳", "10～14歳", "15歳以上"],
        ["0 an", "5 ans", "10 ans", "15 ans ou plus"],
        ["0歳", "5歳", "10歳", "15歳以上"],
        ["<5", "5_9", "10_14", ">14"],
    ],
)
def test_ages_in_any_language(labels):
    found = [(age.start, age.is_open) for age in read_ages(labels).values()]
    assert found == [(0, False), (5, False), (10, False), (15, True)]


def test_what_is_no_age():
    found = read_ages(["0", "1", "-1", "38.5", "9-5", "2020"])
    assert [label for label, age in found.items() if age] == ["0", "1"]


@pytest.mark.parametrize("settings", [{}, {"interval": 5, "flows_age": "census"}])
def test_an_open_group_covers_every_older_age(counted, settings):
    young, old = FLOWS.query("age < 65"), FLOWS.query("age == 65")
    spelt_out = pd.concat([young, *(old.assign(age=age) for age in range(65, 95, 5))])
    results = counted(pd.concat([young, old.assign(age="65+")]), **settings)
    assert results.years == pytest.approx(counted(spelt_out, **settings).years)
    assert not results.warnings("ages") + results.warnings("empty_cells")


def test_rows_that_are_no_age_group_are_left_out_and_named(given):
    groups = PEOPLE.assign(age=[f"{age}-{age + 4}" for age in PEOPLE.age])
    extra = [groups.query("age == '0-4'").assign(age=age) for age in ("Median age", "18+")]
    sources = given(MOVERS, pd.concat([groups, *extra]))
    assert_reads_as(sources, MOVERS, PEOPLE)
    assert "'Median age' give no age" in notes_of(sources)
    assert "15-19 and 18-24 overlap" in refusal(
        given, MOVERS, pd.concat([groups, extra[0].assign(age="18-24")])
    )


@pytest.mark.parametrize("delimiter", ";,")
def test_points_between_thousands(read, tmp_path, delimiter):
    dotted = FLOWS.assign(persons=[f"{count:,}".replace(",", ".") for count in FLOWS.persons])
    dotted.to_csv(tmp_path / "flows.csv", sep=delimiter, index=False)
    assert_reads_as(read(flows="flows.csv"), FLOWS)


# Each case's study, its right value, and the setting that its first message must show.
CASES = [
    ("flows_parent_of_one_place/study", 22.861, None),
    ("flows_ignored_aggregate/study", 22.861, None),
    ("flows_diagonal_is_local_moves/with_population", 10.880, None),
    ("flows_diagonal_is_local_moves/study", None, "population: people.csv"),
    ("flows_confidence_bound_rows/study", 9.099, "where"),
    ("flows_whole_and_one_part/study", 10.880, "where"),
    ("flows_whole_and_one_part/where", 10.880, None),
    ("flows_geography/study", 10.875, None),
    ("flows_stayers_under_a_label/study", 10.880, None),
    ("flows_stayers_under_a_label/as_advised", None, "did_not_move: [Same address]"),
    ("flows_matrix/study", 9.099, None),
    ("flows_wide_by_age/study", 10.650, None),
    ("flows_open_group_65/study", 10.878, None),
    ("flows_age_label_75_dash/study", 10.879, None),
    ("flows_age_labels_sv/study", 9.099, None),
    ("flows_thousands_dots/study", 9.099, None),
    ("population_statcan/study", 10.650, None),
    ("../cases/flows_census_age/study", 24.715, None),
    ("../cases/flows_country_total_as_place/study", 24.715, None),
    ("../cases/flows_sex_total_rows/study", 24.715, None),
]


@pytest.mark.parametrize(("case", "years", "setting"), CASES, ids=[case for case, *_ in CASES])
def test_shared_cases(data, work, tmp_path, case, years, setting):
    path = data / "counts" / f"{case}.yml"
    values = {"preset": "papers"} | yaml.safe_load(path.read_text(encoding="utf-8"))
    values |= {"interval": 5, "race": "black"} if case.startswith("../cases") else {}
    values |= {"work_folder": str(work), "database": str(tmp_path / "results.duckdb")}

    def build(**more):
        return Build(parse_study(values | more, path.parent, path.name))

    try:
        results = build()
        first = ""
    except (InputError, RunError) as error:
        results, first = None, str(error)
    assert setting in first if setting else results, first
    if years:
        results = build(**advice(first, setting)) if setting else results
        assert results.years == pytest.approx(years, abs=0.0006)
