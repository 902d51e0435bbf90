"""Life tables as published, whatever their layout."""

import numpy as np
import pandas as pd
import pytest

from sojourn.errors import InputError, RunError
from support import notes_of, two_place_flows

AGES = np.arange(101)
QX = np.append(0.0005 * np.exp(0.065 * AGES[:-1]), 1).round(6)
LX = 100_000 * np.cumprod(np.append(1, 1 - QX[:-1]))
LABELS = [*(f"{age}–{age + 1}" for age in AGES[:-1]), "100 and over"]


def nchs(title="Table 8. Life table for black males: United States, 2019", qx=QX):
    survivors = 100_000 * np.cumprod(np.append(1, 1 - qx[:-1]))
    rows = [
        f'{label},{q:.6f},"{lx:,.0f}","{lx * 0.9:,.0f}"'
        for label, q, lx in zip(LABELS, qx, survivors, strict=True)
    ]
    header = [
        f'"{title}",,,',
        ",Probability,Number,Person-",
        ",of dying,surviving,years",
        "Age,q(x),lx,Lx",
    ]
    return "\n".join([*header, *rows, '"SOURCE: made up, 2021.",,,', ",,,"]) + "\n"


@pytest.fixture
def tables(read, tmp_path):
    def tables(text, **entry):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        sources = read(life_tables=[{"path": "table.csv"} | entry], flows="flows.csv")
        return sources.tables["given_life_tables"].to_pandas(), notes_of(sources)

    two_place_flows().to_csv(tmp_path / "flows.csv")
    return tables


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text,
        lambda text: text.replace("–", "?"),
        lambda text: "".join(",," + line for line in text.splitlines(True)),
        lambda text: text.replace("79–80", "70–80"),
        lambda text: text.replace("\n1–2,", "\n2-Jan,").replace("\n12–13,", "\n13-Dec,"),
        lambda text: text.replace("Age,q(x),lx,Lx\n", ""),
        lambda text: "\n".join(
            line for n, line in enumerate(text.splitlines()) if n not in (1, 2, 3)
        ),
    ],
    ids=[
        "as_published",
        "lost_dashes",
        "offset",
        "misprint",
        "ages_as_dates",
        "words_for_headings",
        "no_headings",
    ],
)
def test_the_table_is_found_by_its_content(tables, change):
    rows, _ = tables(change(nchs()))
    assert rows.qx.tolist() == QX.tolist()
    assert rows.age.tolist() == AGES.tolist()
    assert rows[["year", "race", "sex"]].drop_duplicates().to_numpy().tolist() == [
        [2019, "black", "male"]
    ]


def test_the_study_wins_over_the_title_with_a_warning_for_sex(tables):
    rows, notes = tables(nchs(), year=2000, sex="female")
    assert (set(rows.year), set(rows.sex)) == ({2000}, {"female"})
    assert "says it is for sex: male" in notes


def test_stacked_tables_for_each_sex_are_combined_through_lx(tables):
    female = np.append(QX[:-1] / 2, 1).round(6)
    rows, _ = tables(nchs() + nchs("Life table for black females: 2019", female))
    both = rows[rows.sex == "both"].qx.to_numpy()
    expected = (1.05 * np.prod(1 - QX[:80]) + np.prod(1 - female[:80])) / 2.05
    assert np.prod(1 - both[:80]) == pytest.approx(expected)


def test_sexes_side_by_side(tables):
    header = (
        "Exact age,Male,,Female,\n,Death probability,Life expectancy,Death probability,Life "
        "expectancy\n"
    )
    lines = [f"{a},{q},{EX[a]},{q / 2},{OTHER.ex[a]}\n" for a, q in enumerate(QX)]
    rows, _ = tables(header + "".join(lines), year=2000)
    assert rows[rows.sex == "female"].qx.tolist() == (QX / 2).tolist()
    assert rows[rows.sex == "male"].ex.tolist() == EX.tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "\n".join(line for line in nchs().splitlines() if not line.startswith("40–")),
            "40 should follow 39",
        ),
        (nchs().replace("0.000500", "1.5"), "line 5: qx is '1.5'. Give probabilities from 0 to 1"),
        (nchs().replace("0.000500", ""), "line 5: qx is blank"),
        (nchs() + nchs(), "age 0 appears twice"),
        (nchs("Life table"), "does not say which year"),
        (
            "year,age,mx\n" + "".join(f"2000,{a},{q}\n" for a, q in enumerate(QX)),
            "no death probabilities",
        ),
        ("year,age,qx\n" + "".join(f"2000,{a},0.1\n" for a in AGES if a != 7), "7 should follow 6"),
    ],
    ids=["gap", "over_one", "blank", "twice", "no_year", "rates", "tidy_gap"],
)
def test_a_faulty_table_is_refused(tables, text, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        tables(text)


def test_a_title_for_another_group_is_warned_of(run, tmp_path):
    (tmp_path / "t.csv").write_text(nchs("Life table for white females: 2000"), encoding="utf-8")
    two_place_flows().to_csv(tmp_path / "flows.csv")
    warnings = run(flows=tmp_path / "flows.csv", life_tables=tmp_path / "t.csv").warnings(
        "life_table_group"
    )
    assert "is for race: white, but was used for race: black" in warnings
    assert "is for sex: female, but was used for sex: both" in warnings


def test_every_real_file_gives_its_published_values(run, read, data, tmp_path):
    """Each file is given a year of its own, so that one run takes them all through the SQL."""
    expected = pd.read_csv(data / "life_tables/expected.csv", dtype={"year_selected": str})
    expected["year"] = [
        int(y[:4]) if isinstance(y, str) else 1900 + n for n, y in enumerate(expected.year_selected)
    ]
    expected.loc[expected.file.str.startswith("USA_"), "year"] = 2003
    entries = [
        {"path": str(data / "life_tables" / row.file), "year": row.year}
        for row in expected.itertuples()
    ]
    two_place_flows(expected.year).to_csv(tmp_path / "flows.csv")

    rows = (
        read(flows="flows.csv", life_tables=entries)
        .tables["given_life_tables"]
        .to_pandas()
        .set_index(["year", "age"])
    )
    results = run(
        flows=tmp_path / "flows.csv",
        life_tables=entries,
        first_age=0,
        cohorts=[],
        uncertainty="none",
    )
    remaining = results.measures(measure="years_remaining").estimate
    for row in expected.itertuples():
        table = rows.loc[row.year]
        assert table.width[15] == row.age_width, row.file
        assert table.qx[[15, 60]].tolist() == pytest.approx([row.q15, row.q60], abs=1e-6), row.file
        assert table.ex[[0, 15]].tolist() == pytest.approx([row.e0, row.e15], abs=0.051), row.file
        # Five-year steps put deaths at mid-interval, which costs 0.1 years; e15 is rounded too.
        assert remaining["period", row.year, "all", 15].item() == pytest.approx(
            row.e15, abs=0.15
        ), row.file


def test_the_real_file_of_death_rates_is_refused(read, data):
    with pytest.raises(InputError, match="no death probabilities"):
        read(life_tables=next((data / "life_tables").glob("NCHS_-_*")))


EX = (np.cumsum(LX[::-1])[::-1] / LX - 0.5).round(2)
TIDY = pd.DataFrame({"age": AGES, "qx": QX, "ex": EX})
OTHER = TIDY.assign(qx=np.append(QX[:-1] / 2, 1))
OTHER_LX = np.cumprod(np.append(1, 1 - OTHER.qx[:-1]))
OTHER["ex"] = (np.cumsum(OTHER_LX[::-1])[::-1] / OTHER_LX - 0.5).round(2)


def with_units(title="Life tables, Someplace, 2010-2012"):
    rows = [
        [a, lx, q, e] + [lx, q, e] for a, lx, q, e in zip(AGES, LX.round(), QX, EX, strict=True)
    ]
    header = [
        [title],
        ["", "Males", "", "", "Females"],
        ["", *["lx", "qx", "ex"] * 2],
        ["Age", *["no.", "rate", "years"] * 2],
    ]
    return pd.DataFrame([(row + [""] * 7)[:7] for row in header + rows])


def as_the_un_writes():
    texts = dict.fromkeys(["iso3", "iso2", "kind", "variant", "source", "notes"], "words")
    return pd.concat(
        table.rename(columns={"age": "AgeGrpStart"}).assign(
            **texts, Location=location, Sex="Total", Time=year
        )
        for table, location, year in ((OTHER, "A", 2001), (TIDY, "A", 2011), (OTHER, "B", 2011))
    )


def as_statistics_canada_writes():
    elements = {
        "Death probability between age x and x+1 (qx)": "qx",
        "Margin of error of the death probability (m.e.(qx))": "ex",
        "Life expectancy (in years) at age x (ex)": "ex",
    }
    rows = [
        ("2010/2012", area, f"{age} years", "Both sexes", name, f"v{age}{area}{name[0]}", row[key])
        for area, table in (("B", OTHER), ("A", TIDY))
        for age, row in table.iterrows()
        for name, key in elements.items()
    ]
    return pd.DataFrame(
        rows, columns=["REF_DATE", "GEO", "Age group", "Sex", "Element", "VECTOR", "VALUE"]
    )


def overlapping():
    periods = (("2009-2011", OTHER), ("2010-2012", TIDY), ("2011-2013", OTHER))
    return pd.concat(table.assign(year=years) for years, table in periods).to_csv(index=False)


ABROAD = {
    "units": (lambda: with_units().to_csv(index=False, header=False), {}),
    "overlapping": (overlapping, {}),
    "overlapping_with_a_year": (overlapping, {"year": 2011}),
    "un": (lambda: as_the_un_writes().to_csv(index=False), {"area": "a"}),
    "long": (lambda: as_statistics_canada_writes().to_csv(index=False), {"area": "A"}),
}


@pytest.mark.parametrize("layout", ABROAD)
def test_layouts_from_abroad(tables, layout):
    text, entry = ABROAD[layout]
    rows = tables(text(), **entry)[0].query("year == 2011 and sex == 'both'")
    assert rows.qx.to_numpy() == pytest.approx(QX)
    assert rows.ex.to_numpy() == pytest.approx(EX)


def test_the_areas_of_one_file_go_to_their_places_or_must_be_chosen(tables, read, tmp_path):
    with pytest.raises(InputError, match="2 areas.*area: .*A, B"):
        tables(as_the_un_writes().to_csv(index=False))
    with pd.ExcelWriter(tmp_path / "book.xlsx", engine="openpyxl") as book:
        for number, area in enumerate(["South", "Land"]):
            sheet = with_units(f"Table 1.{number} Life Tables, {area}, 2010-2012")
            sheet.iloc[19, 2] = 0.00132 + number / 100_000
            sheet.to_excel(book, sheet_name=f"Table_{number}", index=False, header=False)
    rows = read(flows="flows.csv", life_tables="book.xlsx").tables["given_life_tables"].to_pandas()
    rows = rows.query("age == 15 and year == 2011 and sex == 'male'")
    by_place = dict(zip(rows.place.fillna(""), rows.qx, strict=True))
    assert by_place == pytest.approx({"South": 0.00132, "": 0.00133})


@pytest.mark.parametrize(("year", "is_used"), [(1995, True), (1994, False)])
def test_a_places_own_table_is_used_up_to_five_years_off(run, tmp_path, year, is_used):
    two_place_flows().to_csv(tmp_path / "flows.csv")
    pd.concat([TIDY.assign(year=2000), OTHER.assign(year=year, place="South")]).to_csv(
        tmp_path / "t"
    )
    results = run(flows=tmp_path / "flows.csv", life_tables=tmp_path / "t", extras=[])
    deaths = results.table("mortality", age=40).set_index("place").death_probability
    assert (deaths["South"] < deaths["North"]) == is_used
    assert ("its nearest, for 1995" if is_used else "South was not used") in results.warnings(
        "life_table_year"
    )


def test_tables_that_end_the_year_before_last_age(run, tmp_path):
    """Each is a constant hazard of a tenth, under which everyone has 9.5 years left."""
    flat = pd.DataFrame({"age": range(85), "qx": 0.1, "ex": 9.5})
    ends_open = flat.assign(age=[*range(84), "84+"], qx=[0.1] * 84 + [1])
    tables = {2001: flat, 2002: flat.drop(columns="ex"), 2003: ends_open}
    pd.concat(table.assign(year=year) for year, table in tables.items()).to_csv(tmp_path / "t")
    two_place_flows(tables).to_csv(tmp_path / "flows.csv")
    results = run(flows=tmp_path / "flows.csv", life_tables=tmp_path / "t", cohorts=[])
    closing = results.measures(age=85, measure="years_remaining").estimate
    assert closing.tolist() == pytest.approx([9.5] * 3)
    assert results.table("mortality").death_probability.to_numpy() == pytest.approx(1 - 0.9**5)
    with pytest.raises(RunError, match="covers ages 0 to 84, but the study runs from 15 to 90"):
        run(flows=tmp_path / "flows.csv", life_tables=tmp_path / "t", last_age=90)


@pytest.mark.parametrize(
    ("name", "entry", "expected"),
    [
        ("ons_uk.xlsx", {"sex": "male"}, [0.000159, 0.008242]),
        ("ons_uk.xlsx", {"sex": "female", "year": 2011}, [0.000123, 0.005448]),
        ("abs_2011_2013.xls", {"sex": "male", "area": "New South Wales"}, [0.0002, 0.00698]),
    ],
)
def test_real_files_from_abroad(read, data, name, entry, expected):
    entry = entry | {"path": str(data / "life_tables_abroad" / name)}
    rows = read(life_tables=[entry]).tables["given_life_tables"].to_pandas()
    assert rows.query("year == 2011 and age in (15, 60)").qx.tolist() == expected
