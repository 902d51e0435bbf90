"""Labels of ages, years and places, and `recode`, on generated files. Each advice is followed."""

import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given as for_any
from hypothesis import strategies
from test_described_counts import FLOWS, MOVERS, PEOPLE, assert_reads_as, refusal, saved, split
from test_shared_labels import pasted

from sojourn.errors import InputError
from sojourn.readers.text.ages import AgeLabel, read_ages
from sojourn.readers.text.numbers import NotANumber, to_numbers
from sojourn.readers.text.years import period_of
from support import assert_same_results, notes_of, refusal_of

GROUPS = {age: f"{age}-{age + 4}" for age in range(0, 85, 5)} | {85: "85+"}
QX = pd.DataFrame({"age": range(101), "qx": np.minimum(0.0002 * np.exp(np.arange(101) / 13), 0.6)})


@pytest.fixture
def given(read, tmp_path):
    return lambda *tables, **values: read(**saved(tmp_path, *tables, **values))


def aged(table, label):
    return table.assign(age=table.age.map(label))


def in_single_years(people):
    return pd.concat(
        people.assign(age=people.age + n, persons=people.persons / 5) for n in range(5)
    )


@pytest.mark.parametrize(
    ("label", "meaning"),
    [
        ("[0,5)", (0, 4, False)),
        ("(4, 9]", (5, 9, False)),
        ("(-0.001, 4.0]", (0, 4, False)),
        ("[15,16)", (15, None, False)),
        ("[85,Inf)", (85, None, True)),
        ("[85, 120)", (85, None, True)),
        ("A59: 5-9", (5, 9, False)),
        ("Total living in area 1 year ago:!!18 and 19 years", (18, 19, False)),
        ("-1 year", (0, None, False)),
    ],
)
def test_labels_of_ages(label, meaning):
    assert read_ages(["0 years", label])[label] == AgeLabel(*meaning)


@pytest.mark.parametrize(
    "label",
    ["2020-07-01", "2020-07-01 00:00:00", "1/7/2020", "01.07.2020", "31 Dec 2020", "2020K3"],
)
def test_a_date_gives_its_year(label):
    assert period_of(label) == (2020, 0)


LABELS = strategies.text("0123456789-–+.,:/[]()<>= eKQyinf歳٣²", max_size=14)


@for_any(strategies.lists(LABELS | strategies.text(max_size=6), min_size=1, max_size=30))
def test_any_text_gives_a_value_or_a_refusal(labels):
    for age in filter(None, read_ages(labels).values()):
        assert age.start >= 0 and (age.end is None or age.end >= age.start)
    assert all(year == 0 or 1000 <= year < 3000 for year, _ in map(period_of, labels))
    for label in labels:
        with suppress(NotANumber):
            (number,) = to_numbers(pa.array([label]), None).to_pylist()
            assert number is None or np.isfinite(number)


@pytest.mark.parametrize(
    "label",
    [lambda age: {0: "A04", 5: "A59"}.get(age, f"A{age}"), lambda age: age // 5 + 1],
    ids=["codes", "numbers"],
)
def test_digits_that_are_no_ages_are_refused_with_the_block_to_paste(given, label):
    tables = aged(MOVERS, label), in_single_years(PEOPLE)
    block = pasted(refusal(given, *tables), "recode")
    assert list(block["recode"]["age"].values()) == list(GROUPS.values())
    assert_reads_as(given(*tables, **block), MOVERS, PEOPLE)


def test_a_last_group_given_by_its_first_age_is_open_only_if_it_is_large(given):
    people, capped = in_single_years(PEOPLE), MOVERS.assign(age=MOVERS.age.clip(upper=65))
    rows = given(capped, people).tables["given_population"].to_pandas()
    assert rows.query("age == 65").persons.sum() == pytest.approx(
        people.query("age >= 65").persons.sum()
    )
    assert "ages 65, 66, 67" in refusal(given, MOVERS.query("age < 65"), people)


def test_unread_labels_are_all_listed_and_may_be_recoded_in_a_file(given, tmp_path):
    flows = aged(FLOWS, lambda age: {0: "0/4 j.", 5: "5/9 j."}.get(age, GROUPS[age]))
    assert pasted(refusal(given, flows), "recode") == {
        "recode": {"age": {"0/4 j.": "AGE", "5/9 j.": "AGE"}}
    }
    (tmp_path / "codes.csv").write_text("code,age\n0/4 j.,0-4\n5/9 J.,5-9\n", encoding="utf-8")
    sources = given(flows, recode={"age": "codes.csv"})
    assert_reads_as(sources, FLOWS)
    assert (
        sources.facts["study_id"]
        != given(flows, recode={"age": {"0/4 j.": "0-4", "5/9 j.": 5}}).facts["study_id"]
    )
    assert "recode has 'agee'" in notes_of(given(FLOWS, recode={"agee": {1: 2}}))


def test_headings_are_recoded_and_the_advice_finds_their_places(given):
    codes = {"East": "D1", "North": "D2", "South": "D3", "West": "D4"}
    stayers = FLOWS.query("origin == destination").assign(destination="stayers")
    wide = pd.concat([MOVERS.replace({"destination": codes}), stayers]).pivot_table(
        "persons", ["year", "age", "origin"], "destination", fill_value=0
    )
    study = {"columns": {"destination": "headings"}, "did_not_move": "stayers"}
    block = pasted(refusal(given, wide.reset_index(), **study), "recode")
    assert_reads_as(given(wide.reset_index(), **study, **block), FLOWS)


def test_headings_of_age_and_place(given):
    wide = MOVERS.pivot_table("persons", ["year", "origin"], ["age", "destination"], fill_value=0)
    wide.columns = [f"{GROUPS[age]} years To {place}" for age, place in wide.columns]
    rows = given(wide.reset_index(), PEOPLE).tables["given_flows"].to_pandas().query("persons > 0")
    assert rows.groupby(["age", "destination"]).persons.sum().to_dict() == (
        MOVERS.groupby(["age", "destination"]).persons.sum().to_dict()
    )


def test_a_missing_count_of_stayers_is_refused_unless_it_could_be_small(given):
    flows = split(FLOWS, "sex", "m", "f").astype({"persons": object}).reset_index(drop=True)
    cell = flows.query("origin == destination == 'South' and age == 20 and sex == 'm'").index
    flows.loc[cell, "persons"] = ".."
    assert "stayed in South at age 20 in 2020 is missing" in refusal(given, flows)
    flows.loc[flows.query("origin == 'South' and age != 20 and sex == 'm'").index, "persons"] = 6
    assert "1 of 576 cells are suppressed" in notes_of(given(flows))


def test_quarters_of_moves_add_up_and_the_first_population_is_used(given):
    quarters = pd.concat(
        MOVERS.assign(year=f"2020-Q{n}", persons=MOVERS.persons / 4) for n in "1234"
    )
    people = pd.concat(
        PEOPLE.assign(year=f"2020K{n}", persons=PEOPLE.persons + n - 1) for n in (2, 1)
    )
    assert_reads_as(given(quarters, people), MOVERS, PEOPLE)
    assert "only a part of 2020" in refusal(given, quarters.query("year != '2020-Q4'"), people)
    assert "Set population" in refusal(
        given, pd.concat(FLOWS.assign(year=f"2020Q{n}") for n in "1234")
    )


def test_codes_that_lost_their_zeros_and_codes_that_no_row_has(given):
    codes = {"East": "01", "North": "02", "South": "03", "West": "04"}
    people = PEOPLE.replace({name: code[1] for name, code in codes.items()})
    sources = given(MOVERS.replace(codes), people, target=3, unknown_places=99)
    assert_reads_as(sources, MOVERS.replace(codes), PEOPLE.replace(codes))
    assert "unknown_places has '99'" in notes_of(sources)


def test_a_territory_is_advised_to_be_ignored_and_a_percent_may_be_in_a_label(given):
    flows = FLOWS.replace(
        {"East": "Ohio", "North": "Iowa", "South": "Texas", "West": "Puerto Rico"}
    )
    study = {"geography": "state", "target": "Texas"}
    advice = pasted(refusal(given, flows, **study), r"\w+")
    assert given(flows, **study, **advice).settings["ignore_places"] == ["Puerto Rico"]
    poor = split(FLOWS, "poverty", "Below 100 percent of poverty", "At or above 100 percent")
    assert_reads_as(given(poor, by="poverty"), FLOWS)


def as_sheets(path, **sheets):
    with pd.ExcelWriter(path) as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name, index=isinstance(table.index, pd.MultiIndex))
    return path


def test_ordinary_files_need_no_setting(read, tmp_path):
    def flows(name, **item):
        return read(
            flows={"path": str(tmp_path / name), **item}, race="all", interval=5, target="each"
        )

    text = FLOWS.to_csv(index=False)
    with zipfile.ZipFile(tmp_path / "one.zip", "w") as archive:
        archive.writestr("table.csv", text)
        archive.writestr("table_MetaData.csv", "Notes")
    notes = "\nNotes:\n1,Counts are rounded, so parts may not add up.\n\nSource: made up\n"
    (tmp_path / "notes.csv").write_text(text + notes, encoding="utf-8")
    FLOWS.assign(year="2020-07-01").to_csv(tmp_path / "dates.csv", index=False)
    blocks = FLOWS.set_index(["year", "origin", "age", "destination"]).sort_index()
    pd.read_excel(as_sheets(tmp_path / "once.xlsx", all=blocks)).to_csv(
        tmp_path / "once.csv", index=False
    )
    for name in ("one.zip", "notes.csv", "dates.csv", "once.xlsx", "once.csv"):
        assert_reads_as(flows(name), FLOWS)
    assert_reads_as(
        flows(as_sheets(tmp_path / "uneven.xlsx", all=blocks.iloc[:-1])),
        blocks.iloc[:-1].reset_index(),
    )

    yearless = FLOWS.drop(columns="year")
    as_sheets(tmp_path / "years.xlsx", **{"2015": yearless, "Census 2020": yearless})
    assert_reads_as(flows("years.xlsx"), pd.concat([FLOWS.assign(year=2015), FLOWS]))
    as_sheets(tmp_path / "two.xlsx", final=FLOWS, draft=MOVERS)
    with pytest.raises(InputError, match="sheet: final"):
        flows("two.xlsx")
    assert_reads_as(flows("two.xlsx", sheet="Final"), FLOWS)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", ["北海道", "東京都", "大阪府", "ふくおか"]),
        ("cp949", ["서울특별시", "부산광역시", "경기도", "제주도"]),
        ("gb18030", ["北京市", "上海市", "广东省", "黑龙江省"]),
        ("cp1251", ["Москва", "Татарстан", "Якутия", "Карелия"]),
    ],
)
def test_other_scripts_are_detected_or_named(read, tmp_path, encoding, names):
    flows = FLOWS.replace(dict(zip(sorted(set(FLOWS.origin)), names, strict=True)))
    flows.to_csv(tmp_path / "flows.csv", index=False, encoding=encoding)
    guessed = read(flows="flows.csv", target="each")
    assert "is not UTF-8 and was read as" in notes_of(guessed)
    assert_reads_as(guessed, flows)
    named = read(flows={"path": "flows.csv", "encoding": encoding}, target=names[0])
    assert "UTF-8" not in notes_of(named)
    with pytest.raises(InputError, match="it is not in utf-8"):
        read(flows={"path": "flows.csv", "encoding": "utf-8"})


def test_life_tables_in_panels_with_short_years_or_recoded(given, tmp_path):
    def qx(table, **item):
        table.to_csv(tmp_path / "qx.csv", index=False)
        rows = given(FLOWS, life_tables={"path": "qx.csv", **item}).tables["given_life_tables"]
        return rows.to_pandas().query("year == 2020 and sex == 'both'").qx.tolist()

    right = pytest.approx(QX.qx.tolist())
    panels = pd.concat([QX[:51], QX[51:].reset_index(drop=True).astype(object)], axis=1)
    assert qx(panels, year=2020) == right
    years = pd.DataFrame({"age": QX.age, "1960": QX.qx[:96], "2020": QX.qx})
    assert qx(years, columns={"year": "headings"}) == right
    sexes = pd.concat(QX.assign(year=2020, sex=word) for word in ("Miehet", "Naiset"))
    with pytest.raises(InputError, match=r"recode: {sex: {Miehet: SEX, Naiset: SEX}}"):
        qx(sexes)
    assert qx(sexes, recode={"sex": {"Miehet": "male", "Naiset": "female"}}) == right


@pytest.fixture(scope="module")
def records(run, tmp_path_factory):
    random, size = np.random.default_rng(3), 6000
    places = np.array(["RM", "MI", "TO"])
    now = random.choice(places, size)
    before, born = (
        np.where(random.random(size) < n, random.choice(places, size), now) for n in (0.2, 0.4)
    )
    people = pd.DataFrame(
        {"age": random.integers(0, 95, size), "was": before, "now": now, "born": born}
    )
    columns = {
        "age": "age",
        "origin": "was",
        "destination": "now",
        "birthplace": "born",
        "weight": "none",
    }

    def records(change=lambda rows: rows, **values):
        change(people).to_csv(path := tmp_path_factory.mktemp("own") / "records.csv", index=False)
        study = {
            "columns": columns,
            "interval": 5,
            "year": 2020,
            "target": "RM",
            "uncertainty": "none",
        }
        return run(extract=path, **study | {"condition_on": "birthplace", "by": []} | values)

    return records


def test_records_read_labels_as_counts_do(records):
    plain = records()
    assert records(lambda rows: rows.replace("TO", "NA")).years == pytest.approx(plain.years)

    def turkish(rows):
        return rows.assign(was=rows.was.mask(rows.was == rows.now, "AYNI  İl"))

    assert_same_results(records(turkish, did_not_move="Ayni İl"), plain)
    assert "did_not_move has 'same'" in records(did_not_move="same").warnings("unmatched_label")

    def with_gaps(mark):
        return lambda rows: rows.assign(
            was=rows.was.mask(rows.index % 20 == 0, mark),
            now=rows.now.mask(rows.index % 100 == 0, mark),
        )

    assert_same_results(records(with_gaps("NA")), records(with_gaps("")))


def test_records_are_recoded_as_the_messages_advise(records):
    def respelt(rows):
        return rows.assign(born=rows.born.replace("RM", "RM Province"))

    first = refusal_of(records, respelt)
    assert_same_results(records(respelt, **pasted(first, "recode")), records())

    def worded(rows):
        return rows.assign(age=rows.age.astype(object).mask(rows.age == 94, "94 or more"))

    assert records(worded).years == records().years
