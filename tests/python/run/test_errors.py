"""Broken input gets one short message, from `sojourn` and from plain dbt."""

import gzip
import shutil
import sys

import pytest

import sojourn
from sojourn import cli
from sojourn.cli import main
from sojourn.demo.files import codebook
from sojourn.errors import InputError
from sojourn.readers import limits
from sojourn.run import check
from sojourn.study.workspace import report_path
from support import two_place_flows


@pytest.fixture(scope="module")
def packed(small_extract):
    return small_extract.with_suffix(".dat.gz").read_bytes()


BOOK = codebook("a.dat").encode()
BROKEN = {
    "cut_off": (lambda gz: (BOOK, gz[:-3000]), "a.dat: the file is cut off or damaged. Download"),
    "short_line": (
        lambda gz: (BOOK, gzip.decompress(gz)[:1000]),
        "a.dat, line 16: the line has 40",
    ),
    "letters": (
        lambda gz: (BOOK, gzip.decompress(gz).replace(b"1980", b"19x0", 1)),
        "is not a number",
    ),
    "empty": (lambda gz: (BOOK, b""), "a.dat: the file is empty"),
    "web_page": (
        lambda gz: (b"<!DOCTYPE html>\n<html>Sign in</html>", gz),
        "a.xml: this is a web page",
    ),
    "cut_codebook": (lambda gz: (BOOK[:900], gz), "a.xml: the XML is cut off"),
    "entities": (lambda gz: (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', gz), "XML entities"),
    "long_line": (lambda gz: (BOOK, b"1" * 200_000), "over 100,000 bytes"),
    "wide_codebook": (
        lambda gz: (BOOK.replace(b'EndPos="63"', b'EndPos="999999"'), gz),
        "over 100,000 bytes",
    ),
}


@pytest.mark.parametrize("fault", BROKEN)
def test_a_broken_extract(tmp_path, packed, capsys, fault):
    contents, message = BROKEN[fault]
    for name, content in zip(("a.xml", "a.dat"), contents(packed), strict=True):
        (tmp_path / name).write_bytes(content)
    (tmp_path / "study.yml").write_text("extract: a.xml", encoding="utf-8")
    assert main(["run", str(tmp_path / "study.yml")]) == 1
    error = capsys.readouterr().err
    assert message in error
    assert error.count("\n") == 1
    assert not (tmp_path / "sojourn.duckdb").exists()


@pytest.mark.parametrize("saver", ["to_csv", "to_parquet", "to_stata"])
def test_a_cut_off_table(read, tmp_path, frame, saver):
    getattr(frame, saver)(tmp_path / "extract")
    (tmp_path / "extract").write_bytes((tmp_path / "extract").read_bytes()[:100_030])
    with pytest.raises(InputError, match="(?i)download or copy it again"):
        read(extract="extract")


def test_limits(read, tmp_path, monkeypatch, small_extract):
    many = [f"P{number}" for number in range(limits.PLACES + 1)]
    (tmp_path / "many.csv").write_text(
        "year,age,origin,destination,persons\n" + "".join(f"2000,15,{p},{p},1\n" for p in many),
        encoding="utf-8",
    )
    with pytest.raises(InputError, match="501 places"):
        read(flows="many.csv")
    two_place_flows(places=many[:30]).to_csv(tmp_path / "some.csv")
    with pytest.raises(InputError, match="With 30 places give from 2 to 33333"):
        read(flows="some.csv", target="P1", replicates=50_000)
    monkeypatch.setattr(limits, "CODEBOOK_BYTES", 1000)
    with pytest.raises(InputError, match="the limit for this kind of file"):
        read(extract=small_extract)


@pytest.mark.usefixtures("dbt")  # for its parse of the project
def test_check_says_what_an_extract_holds_and_lacks(tmp_path, frame, capsys, monkeypatch):
    frame.drop(columns=["MIGSAMP", "RELATE"]).to_csv(tmp_path / "a.csv")
    study = tmp_path / "study.yml"
    study.write_text("extract: a.csv", encoding="utf-8")
    assert main(["check", str(study)]) == 0
    output = capsys.readouterr().out
    assert "would be better with: MIGSAMP" in output
    assert "1980 (sample 198001): 5,000 records" in output
    assert not (tmp_path / "sojourn.duckdb").exists()

    monkeypatch.setattr(check, "QUICK_BYTES", 0)
    assert main(["check", str(study)]) == 0
    assert "Add --records" in capsys.readouterr().out
    study.write_text("{extract: a.csv, unit: householder}", encoding="utf-8")
    assert main(["check", str(study)]) == 1
    assert "lacks: RELATE or RELATED (for unit: householder)" in capsys.readouterr().out


@pytest.mark.skipif(sys.platform == "win32", reason="there a backslash parts folders")
def test_a_backslash_in_a_name(tmp_path, published, read, monkeypatch, capsys):
    (folder := tmp_path / "a\\b").mkdir()
    two_place_flows().to_csv(folder / "flows.csv")
    assert read(flows="a\\b/flows.csv").tables["given_flows"].num_rows == len(two_place_flows())
    with pytest.raises(InputError, match="In flows, write / between folders"):
        read(flows="a\\b\\flows.csv")
    message = "under a name that has a backslash"
    for setting in ("database", "work_folder"):
        with pytest.raises(InputError, match=message):
            read(**{setting: "out\\mine"})
    assert not (tmp_path / "out\\mine").exists()
    shutil.copy(published.path, folder)
    monkeypatch.chdir(folder)
    for action in ("run", "check", "publish", "report", "export"):
        assert main([action]) == 1
        assert message in capsys.readouterr().err
    with pytest.raises(InputError, match=message):
        sojourn.open()


def test_the_report_is_written_though_no_one_reads_the_terminal(study, clean, monkeypatch, undrawn):
    def closed(*_, **__):
        raise BrokenPipeError

    own = study()
    monkeypatch.setattr(cli, "_study", lambda _: own)
    monkeypatch.setattr("sojourn.run.run_study", lambda _: clean.path)
    monkeypatch.setattr(cli, "print", closed, raising=False)
    assert main(["run"]) == 141 and report_path(own).stat().st_size > 1000
