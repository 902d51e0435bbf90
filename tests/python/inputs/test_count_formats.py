"""The `flows` and `transitions` inputs, as people save and mistype them."""

import pytest

from sojourn.errors import InputError, RunError
from support import notes_of, two_place_flows

FLOWS = two_place_flows()
RANGES = FLOWS.age.map(lambda age: "85+" if age == 85 else f"{age}-{age + 4}")
SAVERS = {
    "ranges": lambda p: FLOWS.assign(age=RANGES).to_csv(p, index=False),
    "ranges_as_dates": lambda p: FLOWS.assign(
        age=RANGES.replace({"5-9": "9-May", "10-14": "Oct-14"})
    ).to_csv(p),
    "upper_case_floats": lambda p: (
        FLOWS.astype({"age": float, "year": float}).rename(columns=str.upper).to_csv(p)
    ),
    "german": lambda p: FLOWS.to_csv(p, sep=";", decimal=",", encoding="utf-8-sig"),
    "utf16": lambda p: FLOWS.to_csv(p, sep="\t", encoding="utf-16"),
    "periods": lambda p: FLOWS.assign(year="1995-2000").to_csv(p),
    "mixed_case_places": lambda p: FLOWS.assign(destination=FLOWS.destination.str.upper()).to_csv(
        p
    ),
    "title_and_note": lambda p: p.write_text(
        f"Flows, 2000\n\n{FLOWS.to_csv(index=False)}\nSource: made up\n", encoding="utf-8"
    ),
    "stray_stop": lambda p: FLOWS.assign(origin=["NORTH.", *FLOWS.origin[1:]]).to_csv(p),
    "parquet": lambda p: FLOWS.to_parquet(p),
    "workbook": lambda p: FLOWS.to_excel(p.open("wb"), engine="openpyxl"),
}


@pytest.mark.parametrize("saver", SAVERS)
def test_flows_however_saved(read, tmp_path, saver):
    SAVERS[saver](tmp_path / "flows")
    found = read(flows="flows").tables["given_flows"].to_pandas()
    assert found[FLOWS.columns].to_numpy().tolist() == FLOWS.to_numpy().tolist()


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        (FLOWS.assign(persons=-1), "line 2: persons is '-1'. Counts cannot be negative"),
        (FLOWS.assign(persons=None), "line 2: persons is blank"),
        (FLOWS.assign(persons="many"), "line 2: persons 'many' is not a number"),
        (FLOWS.replace("North", "Total"), "'Total' cannot be a place"),
        (FLOWS.assign(age=FLOWS.age // 10 * 10), "age groups do not match the interval"),
        (
            FLOWS.assign(origin=["Nroth", *FLOWS.origin[1:]]),
            "'Nroth' never appears under destination",
        ),
        (FLOWS.drop(columns="origin"), "no column named origin"),
    ],
)
def test_bad_flows(read, tmp_path, flows, message):
    flows.to_csv(tmp_path / "flows.csv", index=False)
    with pytest.raises(InputError, match=f"flows.csv.*{message}"):
        read(flows="flows.csv")


def test_a_legacy_code_page_is_warned_of_and_a_mixed_one_refused(read, tmp_path):
    text = FLOWS.replace("North", "Côte").to_csv()
    (tmp_path / "flows.csv").write_bytes(text.encode("cp1252"))
    sources = read(flows="flows.csv")
    assert sources.tables["given_flows"]["origin"][0].as_py() == "Côte"
    assert "gives 'Côte'" in notes_of(sources)
    (tmp_path / "flows.csv").write_bytes(text.encode().replace(b"South", b"S\xf6uth", 1))
    with pytest.raises(InputError, match="line 3: the file is UTF-8 but this line is not"):
        read(flows="flows.csv")


def test_a_number_that_could_be_read_two_ways_is_refused(read, tmp_path):
    FLOWS.assign(persons="1.250").to_csv(tmp_path / "flows.csv", sep=";")
    with pytest.raises(InputError, match="'1.250' could be read as two different numbers"):
        read(flows="flows.csv")


def test_flows_without_stayers_are_refused(run, tmp_path):
    FLOWS.query("origin != destination").to_csv(tmp_path / "flows.csv")
    with pytest.raises(RunError, match="flows.csv: North has no row of stayers"):
        run(flows=tmp_path / "flows.csv")


def test_probabilities_must_sum_to_one(run, tmp_path):
    rows = ["15-19;A;A;0,9", "15-19;A;South;0,05", "15-19;A;DEAD;0,04", "15-19;South;dead;1"]
    (tmp_path / "p.csv").write_text(
        "\n".join(["Age;Origin;Destination;Probability", *rows]), encoding="utf-8"
    )
    with pytest.raises(
        RunError, match="p.csv: the probabilities from A at age 15 in 2000 sum to 0.99"
    ):
        run(transitions=tmp_path / "p.csv", year=2000, interval=5)


def test_exported_tables_can_be_fed_back(run, clean, tmp_path):
    """They repeat each person under `all` and under a subgroup."""
    estimates = clean.measures(subgroup="all").estimate
    clean.table("flows").to_csv(tmp_path / "flows.csv")
    again = run(flows=tmp_path / "flows.csv").measures().estimate
    assert again.to_numpy() == pytest.approx(estimates.to_numpy(), nan_ok=True)


def test_persons_too_small_for_six_decimals(run, tmp_path):
    """At one millionth, the 50 to 71.25 movers of each row become whole numbers."""
    flows = two_place_flows()
    flows.assign(persons=flows.persons / 1e6).to_csv(tmp_path / "flows.csv")
    assert "of 2000 by 0.39%" in run(flows=tmp_path / "flows.csv").notes("weights")
    flows.assign(persons=flows.persons / 1e10).to_csv(tmp_path / "flows.csv")
    with pytest.raises(RunError, match="flows.csv: only six decimals .* by 100.00%"):
        run(flows=tmp_path / "flows.csv")
