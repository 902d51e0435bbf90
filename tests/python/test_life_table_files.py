"""Life tables as published, whatever their layout."""

import numpy as np
import pandas as pd
import pytest

from sojourn.errors import InputError
from support import two_place_flows

AGES = np.arange(101)
QX = np.append(0.0005 * np.exp(0.065 * AGES[:-1]), 1).round(6)
LX = 100_000 * np.cumprod(np.append(1, 1 - QX[:-1]))
LABELS = [*(f"{age}–{age + 1}" for age in AGES[:-1]), "100 and over"]


def nchs(title="Table 8. Life table for black males: United States, 2019", qx=QX):
    rows = [
        f'{label},{q:.6f},"{lx:,.0f}","{lx * 0.9:,.0f}"'
        for label, q, lx in zip(LABELS, qx, LX, strict=True)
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
        return sources.tables["given_life_tables"].to_pandas(), sources.tables[
            "reader_notes"
        ].to_pylist()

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
    assert "says it is for sex: male" in notes[0]["message"]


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
    rows, _ = tables(
        header + "".join(f"{a},{q},3,{q / 2},4\n" for a, q in enumerate(QX)), year=2000
    )
    assert rows[rows.sex == "female"].qx.tolist() == (QX / 2).tolist()
    assert set(rows[rows.sex == "male"].ex) == {3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "\n".join(line for line in nchs().splitlines() if not line.startswith("40–")),
            "40 should follow 39",
        ),
        (nchs(qx=QX * 1000), "Give probabilities from 0 to 1"),
        (nchs().replace("0.000500", ""), "line 5: qx is blank"),
        (nchs() + nchs(), "age 0 appears twice"),
        (nchs("Life table"), "does not say which year"),
        (
            "year,age,mx\n" + "".join(f"2000,{a},{q}\n" for a, q in enumerate(QX)),
            "no death probabilities",
        ),
        ("year,age,qx\n" + "".join(f"2000,{a},0.1\n" for a in AGES if a != 7), "7 should follow 6"),
    ],
    ids=["gap", "per_1000", "blank", "twice", "no_year", "rates", "tidy_gap"],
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
