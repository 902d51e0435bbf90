"""`make bench`: times whole runs, side by side with another release or with a yardstick.

    AGAINST=path/to/another/sojourn python benchmarks/run.py [NAME ...]

Inputs are generated into .bench, which needs about 3 GB. docs/performance.md has the figures.
"""

import json
import os
import platform
import shutil
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from measure import BIN, Cost, command, side_by_side

import inputs
from sojourn.study import project

FOLDER = project.FOLDER / ".bench"
ROUNDS = int(os.environ.get("ROUNDS", 3))
PERSONS = Path(os.environ.get("SOJOURN_TEST_DATA", ""), "acs_pums/persons_2024.parquet").resolve()
# The real file lacks two states.
STATES = {"geography": "state", "target": "Minnesota", "ignore_places": ["California", "Texas"]}
Study = dict[str, Any]


def sojourn(study: Study, program: Path = BIN / "sojourn") -> Cost:
    """A whole run from an empty folder, with the tests of the data and the report."""
    shutil.rmtree(folder := FOLDER / "study", ignore_errors=True)
    folder.mkdir()
    text = json.dumps({"preset": "recommended"} | study, default=str)
    (folder / "study.yml").write_text(text, encoding="utf-8")
    return command(program, "run", "study.yml", cwd=folder)


def _acs(**changes: object) -> Study:
    if not PERSONS.exists():
        raise SystemExit("This row needs SOJOURN_TEST_DATA.")
    return {"extract": inputs.with_birthplace(FOLDER, PERSONS)} | STATES | changes


def _zip() -> Study:
    if not (path := FOLDER / "csv_pus.zip").exists():
        command(BIN / "python", Path(__file__).with_name("pums.py").resolve(), path, cwd=FOLDER)
    return {"extract": path} | STATES


def _counts(places: int, years: int = 1, has_records: bool = True, groups: int = 1) -> Study:
    flows = inputs.made_up_counts(FOLDER, places, years, has_records, groups)
    study = {"flows": flows, "race": "all", "target": "P000", "interval": 1 if years > 1 else 5}
    return study | {"by": ["kind"] * (groups > 1)}


STUDIES: dict[str, Callable[[], Study]] = {
    "small": lambda: {"flows": inputs.small_flows(FOLDER), "interval": 5, "race": "all"},
    "state": _acs,
    "states": partial(_acs, target="each"),
    "zip": _zip,
    "large": lambda: {"extract": inputs.narrow(FOLDER, 40_000_000), "race": "black"},
    "register": partial(_counts, 350, has_records=False),
}
# Ten times the usual size, and the usual.
TENFOLD = {
    "places": (partial(_counts, 200), partial(_counts, 20)),
    "years": (partial(_counts, 9, 30), partial(_counts, 9, 3)),
    "subgroups": (partial(_counts, 9, groups=20), partial(_counts, 9, groups=2)),
}


def jobs(name: str) -> list[Callable[[], Cost]]:
    """The run, and what it is set against, if anything."""
    if name in TENFOLD:
        return [partial(sojourn, make()) for make in TENFOLD[name]]
    if name == "pandas":
        study = _zip()
        script = "import pandas, zipfile, sys; z = zipfile.ZipFile(sys.argv[1])\n"
        script += "for name in z.namelist(): pandas.read_csv(z.open(name))"
        reading = partial(command, BIN / "python", "-c", script, study["extract"], cwd=FOLDER)
        return [partial(sojourn, study), reading]
    study, other = STUDIES[name](), os.environ.get("AGAINST")
    return [partial(sojourn, study), *([partial(sojourn, study, Path(other))] if other else [])]


def main(names: list[str]) -> None:
    every = [*STUDIES, *TENFOLD, "pandas"]
    if not set(names) <= set(every):
        raise SystemExit(f"Choose among: {' '.join(every)}")
    FOLDER.mkdir(exist_ok=True)
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Study | Sojourn | Set against | Ratio |\n|---|---|---|---|")
    for name in names or every:
        ours, *theirs = side_by_side(*jobs(name), rounds=ROUNDS)
        beside = [f"{each} | {ours.seconds / each.seconds:.2f}" for each in theirs] or ["|"]
        print(f"| {name} | {ours} | {beside[0]} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
