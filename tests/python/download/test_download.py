"""`sojourn download`, against a server that the test starts on this machine."""

import io
import re
import shlex
import shutil
import ssl
import subprocess
import threading
import zipfile
from datetime import date
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pandas as pd
import pytest
import yaml
from urllib3.util import retry

import without_dbt
from sojourn.cli import main
from sojourn.study import project, read_study
from support import Results, as_pums

PUMS = "/programs-surveys/acs/data/pums/"
TUTORIAL = (project.FOLDER / "docs/tutorial.md").read_text(encoding="utf-8")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site = self.server
        site.requests.append(self.path)
        fault = site.faults.pop(0) if site.faults else None
        body = site.files.get(self.path, 404)
        if status := next((code for code in (fault, body) if isinstance(code, int)), None):
            self.send_response(status)
            if site.retry_after:
                self.send_header("Retry-After", site.retry_after)
            return self.end_headers()
        body = b"<!DOCTYPE html><p>Please wait" if fault == "page" else body
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:5000] if fault == "cut" else body)
        return None

    def log_message(self, *_):
        pass


def zipped(records):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("psam_pusa.csv", records.query("ST < 29").to_csv(index=False))
        archive.writestr("psam_pusb.csv", records.query("ST >= 29").to_csv(index=False))
        archive.writestr("README.pdf", "%PDF")
    return file.getvalue()


@pytest.fixture(scope="module")
def files(frame):
    old = as_pums(frame).rename(columns={"RELSHIPP": "REL"}).assign(REL=0)
    return {
        f"{PUMS}2023/1-Year/csv_pus.zip": zipped(as_pums(frame)),
        f"{PUMS}2006/csv_pus.zip": zipped(old.assign(SERIALNO=old.SERIALNO.str[6:])),
    }


@pytest.fixture
def site(files, monkeypatch, tmp_path):
    """Its clock stands at 1970, and `waits` lists the pauses in place of making them."""
    waits = []
    monkeypatch.setattr(retry, "time", SimpleNamespace(sleep=waits.append, time=lambda: 0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    site = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    site.files, site.faults, site.requests = dict(files), [], []
    site.waits, site.retry_after = waits, None
    site.address = f"http://127.0.0.1:{site.server_port}"
    site.get = lambda *years: main(
        ["download", *years, "--out", str(tmp_path), "--mirror", site.address]
    )
    threading.Thread(target=site.serve_forever, args=[0.01], daemon=True).start()
    yield site
    site.shutdown()
    site.server_close()


def test_the_study_that_it_writes_runs_and_nothing_is_fetched_twice(site, tmp_path):
    (tmp_path / "study.yml").write_text("mine", encoding="utf-8")
    assert site.get("2006", "2023") == site.get("2023,2006") == 0
    assert len(site.requests) == 2
    assert (tmp_path / "study.yml").read_text(encoding="utf-8") == "mine"
    results = without_dbt.Build(read_study(tmp_path / "study_2.yml"))
    sources = results.table("mortality").groupby("year").source.first()
    assert "2006" in sources[2006] and "2023, all races" in sources[2023]
    assert not {"preset", "race"} & read_study(tmp_path / "study_2.yml").given
    assert results.warnings("life_table_group") == results.warnings("life_table_year") == ""


def test_the_tutorial_runs_as_written(site, frame, tmp_path, monkeypatch, capsys):
    records = as_pums(frame, 2024).replace({name: {13: 27} for name in ("ST", "MIGSP", "POBP")})
    site.files[f"{PUMS}2024/1-Year/csv_pus.zip"] = zipped(records)
    monkeypatch.chdir(tmp_path)
    for kind, text in re.findall(r"```(sh|yaml)\n(.*?)```", TUTORIAL, re.S):
        if kind == "yaml":
            study = yaml.safe_load((tmp_path / "study.yml").read_bytes()) | yaml.safe_load(text)
            study["replicates"] = 20
            (tmp_path / "study.yml").write_text(yaml.safe_dump(study), encoding="utf-8")
        for words in map(shlex.split, text.split("sojourn ")[1:]):
            assert main(words + ["--mirror", site.address] * ("download" in words)) == 0
            printed = capsys.readouterr().out
            assert words[0] != "sql" or len(re.findall(r"\d\.\d", printed)) == 3, printed
    assert "2024" in Results("sojourn.duckdb").table("mortality").source[0]
    for name in re.findall(r"`((?:figures/|comparison/|sojourn_)[\w.]+)`", TUTORIAL):
        assert (tmp_path / name).stat().st_size > 1000


def test_the_tutorials_sentence_is_the_real_surveys(run, data):
    scenarios = yaml.safe_load(re.search(r"```yaml\n(.*?)```", TUTORIAL, re.S)[1])
    extract = data / "acs_pums/persons_2024.parquet"
    study = {"extract": extract, "target": "Minnesota", "ignore_places": ["California", "Texas"]}
    results = run(preset="recommended", **study, **scenarios)
    years, gain = (results.query(q).iloc[0] for q in re.findall(r'sql "(.*?)"', TUTORIAL, re.S))
    assert "{:.0f} more years there (95% interval {:.0f} to {:.0f})".format(*years) in TUTORIAL
    assert "{:.2f} years longer ({:.2f} to {:.2f})".format(*gain) in TUTORIAL


def test_a_busy_server_is_asked_again(site, files, tmp_path):
    site.faults = [503, 429]
    assert site.get("2023") == 0
    assert (tmp_path / "acs_2023.zip").read_bytes() == next(iter(files.values()))
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize(
    ("faults", "cause"),
    [([404], "404"), (["page"], "web page"), ([503] * 4, "503"), (["cut"], "did not arrive")],
)
def test_a_failure_gives_the_address_and_leaves_no_false_file(
    site, tmp_path, capsys, faults, cause
):
    site.faults = faults
    assert site.get("2023") == 1
    error = capsys.readouterr().err
    assert f"{site.address}{PUMS}2023/1-Year/csv_pus.zip" in error and cause in error
    assert not (tmp_path / "acs_2023.zip").exists() and not (tmp_path / "study.yml").exists()
    assert not list(tmp_path.glob(".*"))
    assert site.get("2023") == 0


@pytest.mark.parametrize("year", ["2020", "1999", "2999", "last"])
def test_a_year_with_no_file_is_refused_at_once(site, year):
    assert (site.get(year), site.requests) == (1, [])


@pytest.mark.parametrize(
    ("header", "wait"), [("40", 40), ("Thu, 01 Jan 1970 00:01:30 GMT", 90), ("3600", 300)]
)
def test_it_waits_as_long_as_the_server_asks(site, header, wait):
    site.faults, site.retry_after = [429], header
    assert (site.get("2006"), site.waits) == (0, [wait])


@pytest.mark.parametrize(("status", "requests"), [(429, 4), (403, 1)])
def test_a_host_that_keeps_refusing_is_given_up(site, capsys, status, requests):
    site.faults = [status] * 200
    assert (site.get("2007-2024"), len(site.requests)) == (1, requests)
    assert "Try again later" in capsys.readouterr().err


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_an_unknown_certificate_is_tried_once_and_the_fix_works(
    site, tmp_path, capsys, monkeypatch
):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext"
    arguments = ["subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*command.split(), *arguments], check=True, capture_output=True)
    context, connections = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), []
    context.load_cert_chain(certificate, key)

    def accept():
        connection, client = site.socket.accept()
        connections.append(client)
        return context.wrap_socket(connection, server_side=True), client

    site.get_request, site.address = accept, site.address.replace("http", "https")
    assert (site.get("2022", "2023"), len(connections), site.waits) == (1, 1, [])
    error = capsys.readouterr().err
    assert "certificate verify failed" in error and "REQUESTS_CA_BUNDLE" in error
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    assert site.get("2006") == 0


def test_a_year_that_is_not_published_yet_is_left_out_of_the_study(site, tmp_path, capsys):
    last_year = str(date.today().year - 1)
    assert (site.get(last_year), (tmp_path / "study.yml").exists()) == (1, False)
    assert f"The ACS of {last_year} is not published yet" in capsys.readouterr().err
    assert site.get("2023", last_year, "--race", "white") == 0
    assert f"The ACS of {last_year} is not published yet" in capsys.readouterr().err
    study = read_study(tmp_path / "study.yml")
    assert ([entry.path for entry in study.extract], study.race) == (["acs_2023.zip"], "white")


def test_a_year_that_must_have_been_published_is_not_left_out(site, tmp_path, capsys):
    now = date.today().year
    site.files[f"{PUMS}{now - 1}/1-Year/csv_pus.zip"] = site.files[f"{PUMS}2006/csv_pus.zip"]
    assert site.get(f"{now - 2}-{now - 1}") == site.get("2006", "2019") == 1
    assert "not published" not in capsys.readouterr().err
    assert not (tmp_path / "study.yml").exists()


@pytest.mark.parametrize("tails", [["csv_pusa.zip", "csv_pusb.zip"], ["1-Year/csv_pus.zip"]])
def test_2006_is_found_at_its_other_addresses(site, tmp_path, tails):
    del site.files[f"{PUMS}2006/csv_pus.zip"]
    bodies = [zipped(pd.DataFrame({"ST": [state]})) for state, _ in enumerate(tails)]
    site.files |= {f"{PUMS}2006/{tail}": body for tail, body in zip(tails, bodies, strict=True)}
    assert site.get("2006") == 0
    asked = len(site.requests)
    assert (site.get("2006"), len(site.requests)) == (0, asked)
    entries = read_study(tmp_path / "study.yml").extract
    found = [(entry.year, (tmp_path / entry.path).read_bytes()) for entry in entries]
    assert found == [(2006, body) for body in bodies]


def test_half_of_2006_is_no_study(site, tmp_path, capsys):
    site.files[f"{PUMS}2006/csv_pusa.zip"] = site.files.pop(f"{PUMS}2006/csv_pus.zip")
    assert (site.get("2006"), (tmp_path / "study.yml").exists()) == (1, False)
    assert "2006/csv_pusb.zip: the server answered 404" in capsys.readouterr().err
