"""`where` compares text in Python and in SQL, and both must keep the same rows."""

import random
import sys
import unicodedata

import duckdb
import pandas as pd
import pyarrow as pa
import pytest

import without_dbt
from sojourn.readers.text.folding import folded
from sojourn.study.parsers import code
from support import two_place_flows

PIECES = [
    *"0007.,- \t\n\u00a0\u3000\u200baAiIİıjJsSßẞſµΜΣσςﬁﬃﬆéÉÅ٧７北",
    *["\u0301", "\u0307", "\u030c", "ss", "fi", ".0", "  "],
]


def in_sql(texts):
    connection = duckdb.connect()
    connection.register("texts", pa.table({"value": texts}))
    query = f"select {without_dbt.jinja_context()['folded']('value')} from texts"
    return [text for (text,) in connection.execute(query).fetchall()]


def test_sql_and_python_fold_every_character_and_many_strings_alike():
    characters = map(chr, range(sys.maxunicode))
    texts = [c for c in characters if unicodedata.category(c) not in ("Cn", "Cs", "Co")]
    draw = random.Random(1965)
    for pieces in (PIECES, "0007.,- "):
        texts += ["".join(draw.choices(pieces, k=draw.randint(0, 6))) for _ in range(20_000)]
    pairs = zip(texts, in_sql(texts), strict=True)
    assert [(text, other) for text, other in pairs if folded(text) != other] == []


@pytest.mark.parametrize(
    "spellings",
    [
        ["7", "07", "7.0", "007,00", " 7 "],
        ["office", "Ofﬁce", "Oﬃce"],
        ["strasse", "Straße", "STRAẞE"],
        ["izmir", "İzmir", "I\u0307ZMI\u0307R"],
        ["οδοσ", "ΟΔΟΣ", "οδος"],
        ["ǰ", "J\u030c"],
        ["grade 12", "Grade  12", "grade\u00a012"],
    ],
)
def test_spellings_are_one_value_in_a_file_and_in_a_setting(spellings):
    assert {folded(text) for text in [*spellings, *map(code, spellings)]} == {spellings[0]}


def test_different_values_stay_apart():
    values = ["7", "70", "7.5", "7.05", "-7", "0", "07a", "7a", "a b", "ab", "e", "é", "ı", "i"]
    assert len(set(map(folded, values))) == len(values)


@pytest.mark.parametrize("kind", ["flows", "records"])
def test_where_keeps_every_spelling_and_no_one_else(run, tmp_path, kind):
    flows, path = two_place_flows(), tmp_path / "a.csv"
    jobs = [("Ofﬁce work", "07"), ("office  work", "7,0"), ("Office work", "70"), ("Farm", "7")]
    rows = pd.concat(flows.assign(job=job, grade=grade) for job, grade in jobs)
    values = {"flows": path}
    if kind == "records":
        columns = {n: n for n in ("age", "origin", "destination")} | {"weight": "persons"}
        rows, values = rows.assign(age=rows.age + 5), {"extract": path, "columns": columns}
    rows.to_csv(path, index=False)
    where = {"job": "office work", "grade": "7.0"}
    results = run(**values, where=where, interval=5, uncertainty="none")
    assert results.table("sample_audit", step="kept").persons.item() == 2 * flows.persons.sum()
    assert not results.warnings("where")


def test_a_birthplace_is_grouped_with_its_place_though_the_code_has_a_leading_zero(read, tmp_path):
    flows = two_place_flows().replace({"North": "01", "South": "02"})
    flows.assign(birthplace="02").to_csv(tmp_path / "a.csv", index=False)
    (tmp_path / "places.csv").write_text("code,place\n01,North\n02,South\n", encoding="utf-8")
    rows = read(flows="a.csv", geography="places.csv").tables["given_flows"]
    assert set(map(tuple, rows["traits"].to_pylist())) == {("South",)}
