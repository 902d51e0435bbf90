"""What is known of US data: one state's file, flawed years, and the names of areas."""

import pandas as pd
import pytest

from made_up_areas import with_areas, write_crosswalks
from sojourn.errors import RunError
from sojourn.inputs.places.areas import read_areas
from sojourn.report import curves, migration
from sojourn.report.results import Results
from sojourn.results.databases import open_results
from sojourn.study import parse_study
from support import as_pums, refusal_of, two_place_flows

PLAIN = {"race": "all", "uncertainty": "none", "by": [], "extras": []}


@pytest.fixture(scope="module")
def pums(frame):
    return with_areas(as_pums(frame))


def test_one_states_file_gives_no_years(run_frame, pums, tmp_path):
    walks = write_crosswalks(tmp_path, 2020)
    city = {"geography": "metro", "target": "Alder", "crosswalks": walks}
    for study in ({"geography": "state", "target": "Georgia"}, city, {"target": "South"}):
        results = run_frame(pums.query("ST == 13"), **PLAIN, **study, as_given="stayers")
        assert results.table("answers").filter(regex="_years$").isna().all(axis=None), study
        assert "national file" in results.query("from int_problems order by gravity").message[0]


def test_the_real_minnesota_file_gives_no_years(run_frame, data):

    persons = pd.read_parquet(data / "acs_pums/persons_2024.parquet")
    own = persons[persons.STATE.astype(int) == 27]
    message = refusal_of(run_frame, own, **PLAIN, target="Minnesota")
    assert message.endswith("Use the whole file.")


@pytest.mark.parametrize(
    ("year", "target", "words"),
    [(2022, "Connecticut", "erratum"), (2022, "Georgia", ""), (2020, "Georgia", "experimental")],
)
def test_flawed_years_are_warned_of(run_frame, frame, year, target, words):
    found = run_frame(as_pums(frame, year), **PLAIN, geography="state", target=target)
    assert words in found.warnings("survey_flaw") and bool(words) == bool(
        found.warnings("survey_flaw")
    )


def test_five_years_to_2023_have_one_decade_of_areas_and_those_to_2022_two(
    run_frame, pums, tmp_path
):
    def pooled(last):
        years = (last - pums.index % 5).astype(str)
        walks = write_crosswalks(tmp_path, 2020)
        records = pums.assign(SERIALNO=years + pums.SERIALNO.str[4:]).query("ST != 9")
        study = {"geography": "metro", "target": "Alder", "ignore_places": "CT"}
        return run_frame(records, **PLAIN, **study, crosswalks=walks)

    assert pooled(2023).info["years"] == "2019–2023 (pooled)"
    with pytest.raises(RunError, match="redrawn in 2022"):
        pooled(2022)


def areas(folder, **values):
    return read_areas(parse_study({"extract": "unread.csv"} | values, folder, "study.yml"))


def test_an_area_named_as_a_region_stays_apart_from_it(tmp_path):
    (tmp_path / "own.csv").write_text("state,migpuma,place\nGA,100,west", encoding="utf-8")
    found = areas(tmp_path, geography="own.csv", crosswalks=write_crosswalks(tmp_path)[0])
    assert found.birthplaces["west"] == ["Georgia"]
    assert "Oregon" in found.birthplaces["West (census region)"]


def test_a_metro_area_has_its_city_and_a_county_its_name(tmp_path):
    files = {
        "pumas.csv": "state,puma,migpuma\n30,1,500\n30,2,690\n4,1,100",
        "counties.csv": "state,county,migpuma\n4,13,100\n30,9,500\n30,95,500\n30,1,500\n"
        "30,111,690\n30,3,690\n30,5,690",
        "metros.csv": "CBSA Code,CBSA Title,State,County,Central/Outlying County\n"
        + "".join(
            f'13740,"Billings, MT",30,{county},{kind}\n'
            for county, kind in ((9, "Outlying"), (95, "Outlying"), (111, "Central"))
        ),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    metro = areas(tmp_path, geography="metro", target="Billings", crosswalks=list(files))
    assert set(metro.chosen) == {(30, 500), (30, 690)}
    county = {"geography": "county", "crosswalks": list(files)[:2]}
    assert set(areas(tmp_path, **county, target="Maricopa County, AZ").chosen) == {(4, 100)}


@pytest.mark.parametrize(
    ("metro", "county"),
    [
        ("Billings", "Yellowstone"),
        ("Logan, UT", "Cache"),
        ("Grand Forks", "Grand Forks"),
        ("Morristown", "Hamblen"),
    ],
)
def test_real_metro_areas_have_their_cities(data, metro, county):
    found = areas(data, geography="metro", target=metro, crosswalks="areas/*_to_*")
    assert [p["status"] for p in found.parts() if p["county"].startswith(county)] == ["counted"]


@pytest.mark.parametrize(("kept", "race"), [("white", "white"), (["black", "white"], "all")])
def test_a_filter_on_race_replaces_a_presets_race(study, kept, race):
    assert study(preset="paper-2016", where={"race": kept}).race == race
    assert study(preset="paper-2016", where={"race": kept}, race="black").race == "black"


def test_the_papers_figures_follow_their_definitions(run, tmp_path):
    places = ["Midwest", "Northeast", "South", "West"]
    two_place_flows(places=places).to_csv(tmp_path / "flows.csv")
    totals = "".join(
        f"2000,{p},{n},{5000 - n}\n" for p, n in zip(places, (1000, 2000, 3000, 4000), strict=True)
    )
    (tmp_path / "margins.csv").write_text("year,place,in_migrants,out_migrants\n" + totals, "utf-8")
    built = run(
        flows=tmp_path / "flows.csv",
        margins=tmp_path / "margins.csv",
        preset="paper-2016",
        by=[],
        replicates=5,
    )
    with open_results(built.path) as connection:
        results = Results(connection, built.path, None)
        rates = curves.age_patterns(results, "period").data.pivot_table(
            "percent", "age", "direction"
        )
        assert rates["out"].tolist() == pytest.approx(rates["in"].tolist())
        drawn = migration.net_migration(results).data
        assert drawn.in_migrants.tolist() == pytest.approx([1000, 2000, 3000, 4000])
        assert results.lead_measure == "years_in_target_per_migrant"
