"""`make bench`: times each kind of run beside a yardstick.

    python benchmarks/run.py [NAME ...]

Inputs are generated into .bench, which needs about 10 GB. docs/performance.md has the figures.
"""

import json
import os
import platform
import shutil
import sys
import venv
from collections.abc import Iterator
from functools import cache, partial
from itertools import cycle
from pathlib import Path
from typing import Any

from measure import BIN, Cost, command, inside, node_seconds, side_by_side

import inputs
from sojourn.results.databases import open_results
from sojourn.study import project

FOLDER = project.FOLDER / ".bench"
STUDY = FOLDER / "study"
LOG = STUDY / ".sojourn/runs/sojourn.duckdb/dbt.log"
FULL, SAMPLE = 40_000_000, 2_000_000
ROUNDS = int(os.environ.get("ROUNDS", 3))
Row = tuple[str, object, object, str]  # the work, its cost, what it is set against, the outcome


def sojourn(cold: bool = False, **settings: object) -> Cost:
    """A whole `sojourn run`, data tests and report included. Cold is from an empty folder."""
    if cold:
        shutil.rmtree(STUDY, ignore_errors=True)
    STUDY.mkdir(exist_ok=True)
    (STUDY / "study.yml").write_text(json.dumps(settings, default=str), encoding="utf-8")
    return command(BIN / "sojourn", "run", "study.yml", cwd=STUDY)


def unzip(extract: Path) -> Cost:
    return command("gzip", "-dc", extract.with_suffix(".dat.gz"), cwd=FOLDER)


def read(extract: Path) -> Cost:
    """Inflate, decode, check and store: all that a run does to an extract before SQL starts."""
    shutil.rmtree(FOLDER / "read", ignore_errors=True)
    (FOLDER / "read").mkdir()
    imports = (
        "import pandas\n"  # pyarrow loads it on first use; ipumspy's import does too
        "from pathlib import Path\n"
        "from sojourn.inputs.records.needs import variables_to_decode\n"
        "from sojourn.readers.extracts.cache import decode_once\n"
        "from sojourn.readers.extracts.formats import open_extract"
    )
    work = (
        f"(f,) = open_extract(Path({str(extract)!r})); decode_once(f, variables_to_decode(f), "
        "Path('read'))"
    )
    return inside(BIN / "python", imports, work, FOLDER)


def _against(work: str, ours: Cost, name: str, theirs: Cost) -> Row:
    return work, ours, f"{name}: {theirs}", f"{ours.seconds / theirs.seconds:.2f} ×"


def small() -> Iterator[Row]:
    flows = inputs.small_flows(FOLDER)
    study: dict[str, Any] = {"flows": flows, "race": "black", "interval": 5}
    sojourn(cold=True, **study)
    targets = cycle(["West", "Midwest"])
    start, same, changed = side_by_side(
        lambda: command(BIN / "python", "-c", "import dbt.cli.main", cwd=FOLDER),
        lambda: sojourn(**json.loads((STUDY / "study.yml").read_text(encoding="utf-8"))),
        lambda: sojourn(**study, target=next(targets)),
        rounds=ROUNDS,
    )
    yield _against("A small `flows` study, run again", same, "importing dbt", start)
    yield _against("… with another target", changed, "importing dbt", start)


def pums() -> Iterator[Row]:
    path = FOLDER / "csv_pus.zip"
    if not path.exists():
        command(BIN / "python", Path(__file__).with_name("pums.py").resolve(), path, cwd=FOLDER)
    unzipping, first, other, each = side_by_side(
        lambda: command("unzip", "-p", path, cwd=FOLDER),
        lambda: sojourn(cold=True, extract=path),
        lambda: sojourn(extract=path, target="West", closing="truncate"),
        lambda: sojourn(extract=path, race="all", geography="state", target="each"),
        rounds=ROUNDS,
    )
    weights = sojourn(cold=True, extract=path, uncertainty="replicate_weights")
    for work, cost in (
        ("A PUMS zip, cold", first),
        ("… again, with another `target` and `closing`", other),
        ("… again, with `race: all`, `geography: state`, `target: each`", each),
        ("… cold, with `replicate_weights`", weights),
    ):
        yield _against(work, cost, "`unzip -p`", unzipping)


def models() -> Iterator[Row]:
    """Each run is cold, or the second would keep the first's tables."""
    path = Path(os.environ.get("SOJOURN_TEST_DATA", ""), "acs_pums/persons_2024.parquet")
    if not path.exists():
        yield "Return migration, every state a target", "needs SOJOURN_TEST_DATA", "", ""
        return
    study = {"extract": path.resolve(), "race": "all", "geography": "state", "target": "each"}
    markov, corrected = side_by_side(
        lambda: sojourn(True, **study),
        lambda: sojourn(True, **study, model="return_migration"),
        rounds=ROUNDS,
    )
    yield _against("Return migration, every state a target", corrected, "`markov`", markov)
    study["extract"] = inputs.with_birthplace(FOLDER, path)
    advised = {"model": "return_migration", "condition_on": "birthplace", "thin_cells": "shrink"}
    markov, corrected = side_by_side(
        lambda: sojourn(True, **study),
        lambda: sojourn(True, **study, **advised, age_at="exact"),
        rounds=ROUNDS,
    )
    yield _against("… by birthplace, shrunk, at exact ages", corrected, "the defaults", markov)


def scenarios() -> Iterator[Row]:
    path = Path(os.environ.get("SOJOURN_TEST_DATA", ""), "acs_pums/persons_2024.parquet")
    if not path.exists():
        yield "Five scenarios for one state", "needs SOJOURN_TEST_DATA", "", ""
        return
    study = {"extract": path.resolve(), "target": "Minnesota"}
    five = {
        "keep the young": {"leaving": 0.9, "ages": [22, 30]},
        "keep everyone": {"leaving": 0.9},
        "draw more": {"arriving": 1.1},
        "both": {"leaving": 0.95, "arriving": 1.05},
        "lose retirees": {"leaving": 1.5, "ages": [60, 75], "places": ["Florida", "Arizona"]},
    }
    plain, changed = side_by_side(
        lambda: sojourn(True, **study),
        lambda: sojourn(True, **study, scenarios=five),
        rounds=ROUNDS,
    )
    yield _against("Five scenarios for one state", changed, "none", plain)


def scale() -> Iterator[Row]:
    """Made-up counts with one target: many places, and many years."""

    def cost(*size: Any, model: str = "return_migration") -> Cost:
        study = {"flows": inputs.made_up_counts(FOLDER, *size), "race": "all"}
        rule = "nearest" if model == "markov" else "shrink"
        return sojourn(True, **study, target="P000", model=model, thin_cells=rule)

    for work, size, name, yardstick in (
        ("400 places, no `records`", (400, 1, False), "the default model", None),
        ("200 places with `records`", (200,), "60 places", (60,)),
        ("30 years of 9 places", (9, 30), "3 years", (9, 3)),
    ):
        theirs = partial(cost, *yardstick) if yardstick else partial(cost, *size, model="markov")
        ours, against = side_by_side(partial(cost, *size), theirs, rounds=ROUNDS)
        yield _against(work, ours, name, against)


def metro() -> Iterator[Row]:
    data = Path(os.environ.get("SOJOURN_TEST_DATA", "")).resolve()
    if not (data / "areas").exists():
        yield "A metro area", "needs SOJOURN_TEST_DATA", "", ""
        return
    study = {"extract": inputs.with_areas(FOLDER, data), "race": "all"}
    crosswalks = [path for path in (data / "areas").iterdir() if "_to_" in path.name]
    state, area = side_by_side(
        lambda: sojourn(True, **study, geography="state", target="Georgia"),
        lambda: sojourn(True, **study, geography="metro", target="Atlanta", crosswalks=crosswalks),
        rounds=ROUNDS,
    )
    yield _against("A metro area, on a year of the ACS", area, "its state", state)


def kept() -> Iterator[Row]:
    extract = inputs.narrow(FOLDER, FULL, black_share=0.85)
    gzip, ours = side_by_side(
        lambda: unzip(extract), lambda: sojourn(cold=True, extract=extract), rounds=ROUNDS
    )
    with open_results(STUDY / "sojourn.duckdb") as results:
        query = "select sum(records) filter (step = 'kept') / sum(records) from sample_audit"
        ((share,),) = results.execute(query).fetchall()
    yield _against(f"40 million records, {share:.0%} kept, cold", ours, "`gzip -dc`", gzip)


@cache
def cold_runs() -> list[Cost]:
    extract = inputs.narrow(FOLDER, FULL)
    return side_by_side(
        lambda: unzip(extract), lambda: sojourn(cold=True, extract=extract), rounds=ROUNDS
    )


def cold() -> Iterator[Row]:
    gzip, ours = cold_runs()
    yield (
        "Cold run, 40 million records",
        ours,
        f"`gzip -dc`: {gzip}",
        f"{ours.seconds / gzip.seconds:.2f} ×",
    )
    nodes = node_seconds(LOG)
    slowest = sorted(nodes, key=lambda name: -nodes[name])[:4]
    for name in slowest:
        yield f"… of which `{name}`", Cost(nodes.pop(name)), "", ""
    yield f"… the other {len(nodes)} dbt nodes", Cost(sum(nodes.values())), "", ""
    yield (
        "… reading the extract, were dbt not starting beside it",
        Cost(read(inputs.narrow(FOLDER, FULL)).seconds),
        "",
        "",
    )
    report = inside(
        BIN / "python",
        "import sojourn.cli, sojourn.report.page",
        "sojourn.cli.main(['report'])",
        STUDY,
    )
    yield "… the report", Cost(report.seconds), "", ""


def rerun() -> Iterator[Row]:
    extract = inputs.narrow(FOLDER, FULL)
    sojourn(extract=extract)

    def decoded() -> dict[Path, int]:
        return {path: path.stat().st_mtime_ns for path in STUDY.glob(".sojourn/extracts/*.parquet")}

    def outcome() -> str:
        return "not read again" if decoded() == before else "read again"

    before = decoded()
    yield (
        "Rerun with `race: white`, `by: sex`",
        sojourn(extract=extract, race="white", by="sex"),
        "",
        outcome(),
    )
    folders = ["--project-dir", project.FOLDER, "--profiles-dir", project.FOLDER]
    outputs = ["--target-path", STUDY / "target", "--log-path", STUDY / "logs"]
    study = (STUDY / "study.yml").read_text(encoding="utf-8")
    yield (
        "`dbt test`",
        command(BIN / "dbt", "test", *folders, *outputs, "--vars", study, cwd=STUDY),
        "",
        outcome(),
    )
    os.utime(extract.with_suffix(".dat.gz"))
    yield "Rerun after the file is touched", sojourn(extract=extract), "", outcome()


def replicates() -> Iterator[Row]:
    for geography, places, count in (("region", 4, 10_000), ("state", 51, 1000)):
        whole = sojourn(extract=inputs.narrow(FOLDER, FULL), geography=geography, replicates=count)
        model = Cost(node_seconds(LOG)["int_estimates"])
        yield (
            f"{count:,} replicates at {places} places: the Python model",
            model,
            "",
            f"whole rerun: {whole}",
        )


def spill() -> Iterator[Row]:
    """These settings make far more cells than the default `memory_limit` holds."""
    cost = sojourn(extract=inputs.narrow(FOLDER, FULL), race="all", geography="state")
    yield "Rerun with `race: all`, `geography: state`", cost, "", ""


def ipumspy() -> Iterator[Row]:
    extract, python = inputs.narrow(FOLDER, SAMPLE), FOLDER / "ipumspy/bin/python"
    if not python.exists():  # it cannot be installed beside dbt
        venv.create(FOLDER / "ipumspy", with_pip=True)
    command(python, "-m", "pip", "install", "ipumspy>=0.9,<0.10", cwd=FOLDER)
    work = (
        f"readers.read_microdata(readers.read_ipums_ddi({str(extract)!r}), "
        f"{str(extract.with_suffix('.dat.gz'))!r})"
    )
    theirs, ours = side_by_side(
        lambda: inside(python, "from ipumspy import readers", work, FOLDER),
        lambda: read(extract),
        rounds=ROUNDS,
    )
    yield (
        "Reading 2 million records",
        ours,
        f"ipumspy: {theirs}",
        f"{theirs.seconds / ours.seconds:.0f} × faster",
    )


def wide() -> Iterator[Row]:
    narrow, broad = inputs.narrow(FOLDER, SAMPLE), inputs.wide(FOLDER, SAMPLE)
    thin, thick, gzip = side_by_side(
        lambda: read(narrow), lambda: read(broad), lambda: unzip(broad), rounds=ROUNDS
    )
    longer = (sum(inputs.wide_widths().values()) + 1) / inputs.LINE
    outcome = f"{thick.seconds / thin.seconds:.1f} × the time of 18, for {longer:.1f} × the bytes"
    yield "Reading 2 million records of 200 variables", thick, f"`gzip -dc`: {gzip}", outcome


def demo() -> Iterator[Row]:
    trivial = FOLDER / "trivial"
    shutil.rmtree(trivial, ignore_errors=True)
    (trivial / "models").mkdir(parents=True)
    models = [
        path for path in (project.FOLDER / "models").rglob("*") if path.suffix in (".sql", ".py")
    ]
    for path in models:
        (trivial / "models" / f"{path.stem}.sql").write_text("select 1 as one", encoding="utf-8")
    config = {"name": "trivial", "profile": "trivial", "models": {"+materialized": "table"}}
    (trivial / "dbt_project.yml").write_text(
        json.dumps(config | {"flags": {"send_anonymous_usage_stats": False}}), encoding="utf-8"
    )
    output = {"type": "duckdb", "path": "trivial.duckdb"}
    (trivial / "profiles.yml").write_text(
        json.dumps({"trivial": {"target": "a", "outputs": {"a": output}}}), encoding="utf-8"
    )

    def dbt(cold: bool) -> Cost:
        if cold:
            shutil.rmtree(trivial / "target", ignore_errors=True)
        return command(BIN / "dbt", "run", cwd=trivial)

    costs = side_by_side(
        lambda: dbt(True), lambda: sojourn(cold=True), lambda: dbt(False), sojourn, rounds=ROUNDS
    )
    for when, theirs, ours in zip(("first", "later"), costs[::2], costs[1::2], strict=True):
        against = f"{len(models)} trivial models: {Cost(theirs.seconds)}"
        yield f"The demo, {when} run", ours, against, f"{ours.seconds / theirs.seconds:.2f} ×"


def tenfold() -> Iterator[Row]:
    once = cold_runs()[1]
    large = sojourn(cold=True, extract=inputs.tenfold(inputs.narrow(FOLDER, FULL)))
    yield (
        "Cold run, 400 million records",
        large,
        f"40 million: {once}",
        f"{large.seconds / once.seconds:.1f} ×",
    )


def main(names: list[str]) -> None:
    jobs = (
        small,
        pums,
        models,
        scenarios,
        scale,
        metro,
        kept,
        cold,
        rerun,
        replicates,
        spill,
        ipumspy,
        wide,
        demo,
        tenfold,
    )
    benchmarks = {job.__name__: job for job in jobs}
    if not set(names) <= set(benchmarks):
        raise SystemExit(f"Choose among: {' '.join(benchmarks)}")
    FOLDER.mkdir(exist_ok=True)
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Sojourn | Set against | Outcome |\n|---|---|---|---|")
    for name in names or benchmarks:
        for row in benchmarks[name]():
            print("| " + " | ".join(map(str, row)) + " |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
