"""Metro areas, counties and a user's own areas. The people are made up."""

import re

import numpy as np
import pandas as pd
import pytest

from made_up_areas import IN_METRO, PUMAS, with_areas, write_crosswalks
from sojourn.errors import InputError, RunError
from sojourn.report.page import write_report
from support import as_pums, assert_same_results, refusal_of

METRO = "Alder-Birch, GA-AL"


@pytest.fixture(scope="module")
def metro(tmp_path_factory):
    crosswalks = write_crosswalks(tmp_path_factory.mktemp("crosswalks"))
    return {"geography": "metro", "target": "Alder", "crosswalks": crosswalks}


@pytest.fixture(scope="module")
def people(frame):
    return with_areas(as_pums(frame, 2019))


def as_ipums(pums):
    names = {"ST": "STATEFIP", "PWGTP": "PERWT", "AGEP": "AGE", "RAC1P": "RACE", "POBP": "BPL"}
    return pums.rename(columns=names)[[*names.values(), "PUMA", "SEX"]].assign(
        YEAR=pums.SERIALNO.str[:4].astype(int),
        SERIAL=pums.index,
        GQ=np.where(pums.RELSHIPP == 37, 3, 1),
        MIGPLAC1=pums.MIGSP.fillna(0),
        MIGPUMA1=pums.MIGPUMA.fillna(0),
    )


def test_both_suppliers_give_the_flows_that_are_counted_by_hand(
    run_frame, people, metro, tmp_path, undrawn
):
    results = run_frame(people, **metro, model="return_migration", condition_on="birthplace")
    kept = people.query("RAC1P == 2 and POBP <= 56 and RELSHIPP != 37 and AGEP > 0")
    kept = kept[kept.MIGSP.isna() | (kept.MIGSP <= 56)]
    migpuma = {(r.state, r.puma): (r.state, r.migpuma) for r in PUMAS.itertuples()}
    is_in = np.array(
        [migpuma.get(area) in IN_METRO for area in zip(kept.ST, kept.PUMA, strict=True)]
    )
    came = [
        area in IN_METRO for area in zip(kept.MIGSP.fillna(0), kept.MIGPUMA.fillna(0), strict=True)
    ]
    was_in = np.where(kept.MIGSP.isna(), is_in, came)
    flows = results.table("flows", subgroup="all")
    found = flows.persons.groupby([flows.origin == METRO, flows.destination == METRO]).sum()
    assert found.tolist() == kept.PWGTP.groupby([was_in, is_in]).sum().tolist()
    natives = results.table("flows", subgroup="birthplace=in_target").persons.sum()
    assert natives == kept.PWGTP[kept.POBP.isin([1, 13])].sum()
    assert "means born in Alabama or Georgia" in results.notes("births_by_state")
    rests = {"Rest of Alabama", "Rest of Georgia", "Rest of the South"}
    assert set(flows.origin) == {METRO, "Midwest", "Northeast", "West", *rests}

    parts = results.table("place_parts").set_index("county").status
    assert parts[parts != "counted"].to_dict() == {
        "Cedar County, GA": "added",
        "Elm County, GA": "left out",
    }
    assert "Added: Cedar County, GA. Left out: Elm County, GA." in results.notes("counties")
    assert (
        "are: Oak County, AL; Ash County, GA; Birch County, GA; Cedar County, GA."
        in results.info["description"]
    )
    write_report(results.path, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    for title, end, other in (
        ("arrivals come from", "destination", "origin"),
        ("leavers go", "origin", "destination"),
    ):
        crossing = flows[(flows[end] == METRO) & (flows[other] != METRO)]
        first = re.search(rf'{title}.*?scope="row">(.*?)<', page, re.S)[1]
        assert first == crossing.groupby(other).persons.sum().idxmax()

    ipums = run_frame(as_ipums(people), **metro)
    assert_same_results(ipums, results, ["flows", "sample_audit"])


@pytest.mark.parametrize(
    ("geography", "target", "name", "migpumas"),
    [
        *(("metro", each, METRO, IN_METRO) for each in (10000, METRO.upper(), "Birch, GA")),
        ("metro", "Fir", "Fir, GA", {(13, 4007)}),
        ("metro", "Birch, AL", "Birch, AL", {(1, 200)}),
        *(
            ("county", each, "Oak County, AL", {(1, 100)})
            for each in ("01001", 1001, "Oak, Alabama")
        ),
        (
            "county",
            ["Ash", "Birch County"],
            "Ash County, GA + Birch County, GA",
            {(13, 100), (13, 4000)},
        ),
    ],
)
def test_a_target_is_found_by_name_or_code(
    read, tmp_path, people, metro, geography, target, name, migpumas
):
    people[:50].to_csv(tmp_path / "a.csv")
    sources = read(extract="a.csv", **metro | {"geography": geography, "target": target})
    rows = sources.tables["given_areas"].to_pylist()
    assert {(row["state_code"], row["migpuma"]) for row in rows if row["place"] == name} == migpumas


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"target": "Birch"},
            r"fits several. Give one of: Alder-Birch, GA-AL \(10000\); Birch, AL",
        ),
        (
            {"geography": "county", "target": "Oak County"},
            r"Oak County, AL \(01001\); Oak County, GA",
        ),
        ({"target": "Yew"}, "planning regions replaced Connecticut's counties"),
        ({"target": "Nowhere"}, "the crosswalks have no metro 'Nowhere'"),
        ({"target": "each"}, "needs a metro as its target"),
        ({"geography": "state"}, "has no use for crosswalks"),
        ({"crosswalks": "a.csv"}, "needs a file that ties each county to migration PUMA"),
        ({"extract": "b.csv"}, r"lacks MIGPUMA \(for geography: metro\)"),
        ({"extract": "c.csv"}, "span 2012 or 2022"),
    ],
)
def test_a_study_that_cannot_be_made_is_refused(read, tmp_path, people, metro, changes, message):
    people[:50].to_csv(tmp_path / "b.csv", columns=people.columns.drop("MIGPUMA"))
    people[:50].rename(columns={"PUMA": "PUMA10", "MIGPUMA": "PUMA20"}).to_csv(tmp_path / "c.csv")
    PUMAS[["state", "puma", "migpuma"]].to_csv(tmp_path / "a.csv")
    with pytest.raises(InputError, match=message):
        read(**{"extract": "b.csv"} | metro | changes)


@pytest.mark.parametrize(
    ("years", "message"),
    [
        ([2022], "has the PUMAs of 2020, and the crosswalks have those of 2010"),
        ([2021, 2022], "run from 2021 to 2022, and the PUMAs were redrawn in 2022"),
        ([2011, 2012], "redrawn in 2012"),
        ([2010], "does not know what the migration PUMAs of 2010 stand for"),
        ([2013], "one code to Richmond County and Gwinnett County"),
    ],
)
def test_years_whose_codes_mean_other_places_are_refused(run_frame, frame, metro, years, message):
    records = pd.concat(with_areas(as_pums(frame, year)) for year in years)
    with pytest.raises(RunError, match=message):
        run_frame(records, **metro)


def test_codes_that_the_crosswalks_lack_are_refused(run_frame, people, metro):
    for column, kind in (("PUMA", "a PUMA"), ("MIGPUMA", "a migration PUMA")):
        with pytest.raises(RunError, match=rf"{kind} of Georgia that the crosswalks lack \(777\)"):
            run_frame(
                people.replace({column: {301 if column == "PUMA" else 4000: 777}}).query("ST != 1"),
                **metro,
            )


def test_doubts_that_the_files_cannot_settle_are_named(run_frame, frame, metro):
    records = as_ipums(with_areas(as_pums(frame, 2013)))
    study = metro | {"geography": "county", "target": "Elm"}
    assert "IPUMS told them apart in January 2019" in refusal_of(run_frame, records, **study)
    results = run_frame(records, **study, as_given="extract")
    assert "Elm County, GA has only 1 of the 3 counties" in results.warnings("small_part")


def test_own_areas_need_one_crosswalk_and_may_each_be_the_target(run_frame, frame, tmp_path):
    pumas, counties, metros = write_crosswalks(tmp_path, 2020)
    areas = pd.DataFrame(
        [(state, code, METRO) for state, code in IN_METRO], columns=["state", "migpuma", "place"]
    )
    areas.to_csv(tmp_path / "areas.csv", index=False)
    records = pd.concat(
        with_areas(as_pums(frame, y), seed=y).drop(columns="SERIALNO").assign(YEAR=y)
        for y in (2022, 2023)
    )
    study = {"pool_years": True, "condition_on": "birthplace", "by": [], "uncertainty": "none"}
    own = run_frame(
        records, **study, geography=tmp_path / "areas.csv", crosswalks=pumas, target="each"
    )
    named = run_frame(
        records, **study, geography="metro", crosswalks=[metros, pumas, counties], target=METRO
    )
    pd.testing.assert_frame_equal(own.measures(target=METRO), named.measures())
    assert own.table("place_parts").migpuma.tolist() == ["00100", "00100", "04000"]


@pytest.fixture(scope="module")
def real(data):
    names = "puma_to_migpuma_2010.csv", "county_to_migpuma_2010.csv", "county_to_metro_2023.xlsx"
    return [str(data / "areas" / name) for name in names]


def test_real_movers_cross_a_border_just_when_ipums_says_they_left_their_migration_puma(
    run, data, real, tmp_path, unchecked
):
    path = data / "areas/movers_from_minnesota.parquet"
    areas = pd.read_csv(real[0]).query("MIGPLAC1 == 27").drop_duplicates("MIGPUMA1")
    areas.assign(state="MN", migpuma=areas.MIGPUMA1, place="A" + areas.MIGPUMA1.astype(str)).to_csv(
        tmp_path / "areas.csv"
    )
    study = {"race": "all", "born_in_us": False, "institutions": "include", "target": "each"}
    results = run(extract=path, geography=tmp_path / "areas.csv", crosswalks=real[0], **study)
    cells = results.query("""
        select origin_id = destination_id as stays, sum(records) as records from int_counts
        join int_places on destination_id = place_id
        where step = 'kept' and place like 'A%' group by all order by all
    """)
    statuses = pd.read_parquet(path).query("STATEFIP == 27").MIGRATE1D.value_counts()
    assert cells.records.tolist() == [statuses[24], statuses[23]]


def test_whole_runs_in_the_real_areas(run_frame, frame, real, data):
    pumas = pd.read_csv(real[0]).set_axis(["state", "puma", "former", "migpuma"], axis=1)
    records, study = with_areas(as_pums(frame, 2019), pumas), {"crosswalks": real, "race": "all"}
    denver = run_frame(records, **study, geography="metro", target="Denver")
    assert denver.info["target"] == "Denver-Aurora-Centennial, CO" and denver.years > 0
    assert "has only 9 of the 23 counties" in denver.warnings("small_part")
    assert "Denver County, CO" in denver.info["counties"]
    maricopa = run_frame(records, **study, geography="county", target="04013")
    assert maricopa.table("place_parts").county.tolist() == ["Maricopa County, AZ"]
    with pytest.raises(InputError, match="Portland-South Portland, ME .*Portland-Vancouver"):
        run_frame(records, **study, geography="metro", target="Portland")
    acs = pd.read_parquet(data / "acs_pums/persons_2024.parquet", filters=[("STATE", "==", "23")])
    with pytest.raises(RunError, match="has the PUMAs of 2020"):  # Maine's codes are all in both
        run_frame(acs.assign(MIGPUMA=None), **study, geography="metro", target="Portland, ME")


def test_a_crosswalk_may_have_odd_spaces_but_must_have_rows(read, tmp_path, people):
    people[:50].to_csv(tmp_path / "a.csv")
    study = {"extract": "a.csv", "geography": "county", "target": "Oak County, AL"}
    study["crosswalks"] = write_crosswalks(tmp_path, 2010)
    clean, path = read(**study).tables["given_parts"], tmp_path / "counties.csv"
    heading, rows = path.read_text(encoding="utf-8").split("\n", 1)
    path.write_text(heading + "\n" + rows.replace(" ", "\xa0"), encoding="utf-8")
    study["crosswalks"].pop()  # the list of metro areas names the counties too
    assert read(**study).tables["given_parts"] == clean
    path.write_text(heading, encoding="utf-8")
    with pytest.raises(InputError, match="counties.csv: it has headings but no rows"):
        read(**study)
