"""What is passed on holds no count of a few records, and nothing of an earlier study."""

import re
import shutil
import stat

import duckdb
import pandas as pd
import pytest

from sojourn.cli import main
from sojourn.results import disclosure
from sojourn.results.databases import open_results
from support import two_place_flows

PLACES = ["Alba", "Bria", "Cora", "Dune", "Elm"]
# The weights of single records: a lone mover, Elm's only arrival, and one whose origin is unknown.
LONE, TO_ELM, UNPLACED = 7919, 6421, 5381


@pytest.fixture(scope="module")
def thin(run, tmp_path_factory):
    """Every stream among the first four places has 6 to 12 records of weight 100, but for one."""
    rows = [
        (age, place, place, 100, "ab"[n % 2])
        for age in range(90)
        for n in range(4)
        for place in PLACES
    ]
    for n, (origin, to) in enumerate((a, b) for a in PLACES for b in PLACES[:4] if a != b):
        if (origin, to) != ("Bria", "Alba"):
            rows += [(27 + k % 2 * 13, origin, to, 100, "ab"[k % 2]) for k in range(6 + n % 7)]
    rows += [(70, "Bria", "Alba", LONE, "a"), (30, "Cora", "Elm", TO_ELM, "a")]
    rows += [(50, None, "Dune", UNPLACED, "a"), (20, "Dune", "Dune", 100, None)]
    path = tmp_path_factory.mktemp("thin") / "persons.csv"
    names = ["age", "origin", "destination", "weight", "kind"]
    pd.DataFrame(rows, columns=names).assign(year=2014).to_csv(path, index=False)
    return run(
        extract=path,
        columns={name: name for name in names[:4]},
        interval=1,
        race="all",
        target="Alba",
        by=["kind"],
        unknown_places=["blank"],
        extras=["person_years"],
        scenarios={"stay": {"leaving": 0.5}},
    )


def shown_weights(*paths):
    text = " ".join(path.read_text("utf-8") for path in paths)
    found = re.findall(r"(?<![\w.])(\d,?\d{3})(?:\.0)?(?!\.?\d)", text)
    return [w for w in (LONE, TO_ELM, UNPLACED) if {f"{w}", f"{w:,}"} & set(found)]


def test_the_page_and_its_files_hold_no_small_count(thin, tmp_path, monkeypatch):
    monkeypatch.setattr("sojourn.report.page.save_files", lambda *_: None)
    options = ["--out", str(tmp_path / "page.html"), "--figures", str(tmp_path)]
    assert main(["report", str(thin.path), *options]) == 0
    assert shown_weights(*tmp_path.glob("[!.]*")) == []

    # The rows add up to the true total, and no one row of them is the rest less what is known.
    table = (tmp_path / "table_where_arrivals_come_from.md").read_text("utf-8")
    people = {k: int(n.replace(",", "")) for k, n in re.findall(r"\| (.+?) \| ([\d,]+)", table)}
    arrivals = thin.table("net_migration", subgroup="all", place="Alba").in_migrants.item()
    assert sum(people.values()) == arrivals and "Bria" not in people
    assert max(people.values()) >= LONE + 400
    places = set(pd.read_csv(tmp_path / "net_migration.csv").place)
    assert "Elm" not in places and len(places) == 3  # the nets of four would give Elm's
    audit = pd.read_csv(tmp_path / "sample_audit.csv")
    assert audit.records.min() >= 5 and audit.records.sum() == int(thin.info["records_read"])

    whole = thin.table("person_years", subgroup="all", target="Alba", partner="Outside target")
    for by, column, small in (("age", "age_group", "65+"), ("partner", "partner", "Bria")):
        rows = pd.read_csv(tmp_path / f"person_years_by_{by}.csv")
        assert small not in set(rows[column]) and "Others together" in set(rows[column])
        assert rows.years_gained.sum() == pytest.approx(whole.years_gained.max())


def test_no_hidden_stream_is_a_total_less_the_others(thin):
    with open_results(thin.path) as results:
        rows = disclosure.streams(results, thin.info)
    hidden = rows[rows.is_hidden]
    assert 2 < len(hidden) < len(rows) and (rows.records[~rows.is_hidden] >= 5).all()
    # Elm's arrivals are not shown, so they are no total.
    for side in (hidden.origin, hidden.destination[hidden.destination != "Elm"]):
        groups = hidden.records.groupby(side)
        assert groups.count().min() >= 2 and groups.sum().min() >= 5


def test_an_export_has_cells_only_if_they_are_named(thin, tmp_path, capsys):
    command = ["export", str(thin.path), "--out", str(tmp_path)]
    assert main(command) == 0
    assert shown_weights(*tmp_path.glob("[!.]*")) == []
    for told in (capsys.readouterr().err, (tmp_path / "ABOUT.txt").read_text("utf-8")):
        assert "left out: chain_probabilities, flows, net_migration" in told
    sizes = pd.read_csv(tmp_path / "answers_by_age_group.csv")
    assert sizes.records[sizes.records > 0].min() >= 5
    assert sizes.estimate.sum() == pytest.approx(thin.table("answers_by_age_group").estimate.sum())
    # One resident is of no known kind, so the kinds' sizes would give that person away.
    panel = pd.read_csv(tmp_path / "panel.csv")
    assert panel.persons.notna().equals(panel.subgroup == "all")

    assert main([*command, "--table", "flows"]) == 0
    assert "can be one person" in capsys.readouterr().err
    assert shown_weights(tmp_path / "flows.csv") == [LONE, TO_ELM]


def test_a_warning_does_not_give_a_small_count(run, tmp_path):
    flows = two_place_flows()
    stray = flows.head(1).assign(origin="Not stated", persons=UNPLACED, records=1)
    pd.concat([flows, stray]).to_csv(tmp_path / "flows.csv", index=False)
    results = run(flows=tmp_path / "flows.csv", race="all")
    assert main(["export", str(results.path), "--out", str(tmp_path / "out")]) == 0
    assert UNPLACED in set(results.table("sample_audit").persons)
    assert shown_weights(*tmp_path.glob("out/[!.]*")) == []


def test_small_rows_are_joined_by_the_least_of_the_rest():
    records = pd.DataFrame({"in": [40, 1, 9, 0, 7], "out": [8, 0, 0, 30, 2]})
    assert disclosure.to_fold(records[["in"]]).tolist() == [False, True, False, False, True]
    assert disclosure.to_fold(records).tolist() == [True, True, False, False, True]


MINE = """
    create sequence ids; create type mood as enum ('glad');
    create table notes (id integer primary key default nextval('ids'), mood mood);
    insert into notes (mood) values ('glad'); create index by_mood on notes (mood);
    create macro twice(x) as 2 * x; create view my_places as from places;
    comment on table notes is 'My notes'; comment on column notes.id is 'My id';
"""
WHAT_IS_MINE = """
    select
        (select count(*) from my_places), twice(id),
        (select comment from duckdb_columns() where comment like 'My%'),
        (select comment from duckdb_tables() where table_name = 'notes'),
        (select index_name from duckdb_indexes())
    from notes
"""


@pytest.mark.parametrize("way", ["sojourn run", "dbt"])
def test_an_earlier_study_cannot_be_read_in_the_files_bytes(
    way, small, again, whole_run, dbt, tmp_path
):
    database = tmp_path / "sojourn.duckdb"
    shutil.copy(small.path, database)
    with duckdb.connect(database) as results:
        results.execute("set force_compression = 'uncompressed'")
        for table, column in (("places", "place"), ("flows", "origin"), ("subgroups", "label")):
            results.execute(f"insert into {table} ({column}) select 'Zanzibar' from range(9999)")
        results.execute(MINE)
    database.chmod(0o600)
    mode = stat.S_IMODE(database.stat().st_mode)
    assert b"Zanzibar" in database.read_bytes()
    if way == "dbt":
        done = dbt("run", "-s", "+places", "+flows", "+subgroups", cwd=tmp_path, **again)
        assert done.returncode == 0, done.stdout
    else:
        whole_run(**again, database=database)
    assert not any(b"Zanzibar" in path.read_bytes() for path in tmp_path.glob("*sojourn.duckdb*"))
    assert stat.S_IMODE(database.stat().st_mode) == mode
    with duckdb.connect(database, read_only=True) as results:
        found = results.execute(WHAT_IS_MINE).fetchall()
        (tags,) = results.execute(
            "select tags from duckdb_databases() where path not null"
        ).fetchone()
    assert found == [(len(small.table("places")), 2, "My id", "My notes", "by_mood")]
    assert tags["storage_version"] == "v1.0.0+"
