"""Helpers that several test modules share."""

import json
import re
import subprocess
import sys
from contextlib import chdir
from pathlib import Path
from types import SimpleNamespace

import duckdb
import numpy as np
import pandas as pd
import pytest
import yaml

from sojourn.demo.files import simulate
from sojourn.errors import InputError, RunError
from sojourn.report.headline import headline
from sojourn.results.databases import open_results
from sojourn.results.stored import present
from sojourn.study import project

KEY = ["perspective", "year", "subgroup", "age", "measure"]
OF_RELEASE_1 = {"back": 0.15, "persistence": 0.75, "onward": 1}  # the return model's values
CLONE = ["--project-dir", project.FOLDER, "--profiles-dir", project.FOLDER / "profiles"]


class Results:
    def __init__(self, path):
        self.path = Path(path)

    def query(self, sql, *parameters):
        with open_results(self.path) as connection:
            return connection.execute(sql, parameters).df()

    def tables(self, names):
        with open_results(self.path) as connection:
            return [connection.execute(f"from {name} order by all").df() for name in names]

    def table(self, name, **equal):
        where = " and ".join(f'"{column}" = ?' for column in equal) or "true"
        return self.query(f"select * from {name} where {where}", *equal.values())

    def measures(self, **equal):
        """`residence_expectancy` for the places outside the target together."""
        rows = self.table("residence_expectancy", **{"origin": "Outside target"} | equal)
        return rows.set_index(KEY).sort_index()

    @property
    def years(self):
        """The headline figure of a study of one year."""
        row = {"is_first_age": True, "subgroup": "all", "measure": "years_in_target"}
        return self.measures(perspective="period", **row).estimate.item()

    def warnings(self, kind):
        return " ".join(self.table("run_warnings", kind=kind).message)

    def notes(self, kind):
        return self.info.get(f"note_{kind}", "")

    @property
    def info(self):
        return dict(self.table("run_info").to_numpy())


def screen(results):
    """What a run prints before the paths of its two files."""
    with open_results(results.path) as connection:
        text = headline(connection, present(connection, results.path))
    assert len(text.splitlines()) + 3 <= 35 and max(map(len, text.splitlines())) <= 100
    return text


def command(program, *arguments, cwd, **options):
    """Runs a program of this environment, as its user would."""
    program = Path(sys.executable).with_name(program)
    options = {"capture_output": True, "encoding": "utf-8", "cwd": cwd} | options
    return subprocess.run([program, *map(str, arguments)], **options)


def plain_dbt(*arguments, cwd, manifest=None):
    """As `command("dbt", ...)`, but in this process, which imports dbt only once."""
    from dbt.cli.main import dbtRunner

    from sojourn.plugin import release

    lines, quiet = [], ["--log-level", "none", "--log-level-file", "none"]
    runner = dbtRunner(manifest, [lambda event: lines.append(event.info)])
    with chdir(cwd):
        done = runner.invoke([*map(str, arguments), *quiet, "--log-path", str(cwd)])
        release()
    text = "\n".join(line.msg for line in lines if line.level != "debug")
    status = int(not done.success)
    return SimpleNamespace(
        returncode=status, stdout=f"{text}\n{done.exception}", stderr="", result=done.result
    )


def synthetic_frame(records=20_000, seed=7):
    """By default the records of `small_extract`, as an IPUMS CSV would hold them."""
    frame = pd.concat(map(pd.DataFrame, simulate(records, seed)), ignore_index=True)
    return frame.assign(PERWT=frame.PERWT / 100, HHWT=frame.HHWT / 100)


def random_chain(seed, ages=6, places=3):
    """(shares, deaths, closing years) with plenty of movement."""
    random = np.random.default_rng(seed)
    shares = random.dirichlet(np.ones(places), (ages, places)) * 0.4 + np.eye(places) * 0.6
    return shares, random.uniform(0, 0.25, (ages, places)), random.uniform(1, 6, places)


def simulate_lives(shares, deaths, start, lives, seed):
    """(life, age): each person's place at each exact age, or -1 once dead."""
    random = np.random.default_rng(seed)
    paths = np.tile(np.broadcast_to(start, lives)[:, None], len(shares) + 1)
    for age in range(len(shares)):
        here = paths[:, age]
        there = (random.random((lives, 1)) > shares[age, here].cumsum(axis=1)).sum(axis=1)
        dies = (here < 0) | (random.random(lives) < deaths[age, here])
        paths[:, age + 1] = np.where(dies, -1, there)
    return paths


def years_lived(paths, places, closing, interval):
    """Each life's years in the given places, with moves and deaths at mid-interval."""
    inside = np.isin(paths, places)
    return (
        interval / 2 * (inside[:, :-1].sum(1) + inside[:, 1:].sum(1))
        + inside[:, -1] * closing[paths[:, -1]]
    )


def assert_same_results(one, other, tables=("flows", "residence_expectancy")):
    for name, *frames in zip(tables, one.tables(tables), other.tables(tables), strict=True):
        pd.testing.assert_frame_equal(*frames, check_exact=True, obj=name)


def as_pums(frame, year=2023):
    """The records of 2000, recoded as a one-year PUMS file."""
    frame = frame[frame.YEAR == 2000]
    return pd.DataFrame(
        {
            "RT": "P",
            "SERIALNO": [f"{year}HU{serial:07}" for serial in frame.SERIAL],
            "SPORDER": frame.PERNUM,
            "ST": frame.STATEFIP,
            "PWGTP": frame.PERWT.astype(int),
            "AGEP": frame.AGE,
            "SEX": frame.SEX,
            "RAC1P": frame.RACE,
            "POBP": frame.BPL,
            "RELSHIPP": frame.RELATE.map({1: 20, 2: 21, 3: 25, 13: 37}),
            "MIGSP": frame.MIGPLAC5.replace(0, None).astype("Int64"),
        }
    ).reset_index(drop=True)


def two_place_flows(years=(2000,), places=("North", "South")):
    """Counts at every age, with 5% leaving each place."""
    rows = [
        (year, age, origin, destination, 950.5 if origin == destination else 50 + age / 4, 100)
        for year in years
        for age in range(0, 90, 5)
        for origin in places
        for destination in places
    ]
    return pd.DataFrame(
        rows, columns=["year", "age", "origin", "destination", "persons", "records"]
    )


def notes_of(sources):
    """The questions, warnings and notes that reading gave, in words."""
    wording = {row["message_id"]: row["wording"] for row in project.read_seed("messages")}
    notes = sources.tables["reader_notes"].to_pylist()
    facts = ({"as_given": "as_given"} | json.loads(note["facts"]) for note in notes)
    return " ".join(wording[n["message_id"]].format(**f) for n, f in zip(notes, facts, strict=True))


def written_out(shares, recent, pull, persistence, onward=1, factors=1):
    """Return migration's matrix of states, from docs/method.md. The settled remember here.

    `factors` multiply the chance of each move, as a scenario does.
    """
    matrix = np.zeros((len(shares),) * 4)
    for here, memory in np.ndindex(shares.shape):
        row, others = matrix[here, memory], set(range(len(shares))) - {here}
        back = {k: pull * min(shares[here, k], recent[here, k] / 2) for k in others}
        drawn = back[memory] / recent[here, memory] if back.get(memory) else 0
        rest = {k: shares[here, k] - back[k] for k in others}
        leavers, settled = sum(rest.values()), recent[here, here]
        unsettled = sum(recent[here, k] - back[k] for k in others)
        chance = min(onward * leavers / (settled + onward * unsettled), 1)
        if memory == here:
            chance = (leavers - chance * unsettled) / (settled or 1)
        for there in others:
            row[there, here] = (1 - drawn) * chance * rest[there] / (leavers or 1)
            row[there, here] += drawn * (there == memory)
        row[:, here] *= np.broadcast_to(factors, shares.shape)[here]
        row /= max(row.sum(), 1)
        staying = 1 - row.sum()
        row[here, memory] += persistence * staying
        row[here, here] += (1 - persistence) * staying
    return matrix.reshape(shares.size, -1)


def refusal_of(run, *arguments, **values):
    with pytest.raises((InputError, RunError)) as raised:
        run(*arguments, **values)
    return str(raised.value)


def line_in(message, setting):
    """The line that a message offers, as a study would read it."""
    return yaml.safe_load(re.search(rf"\b{setting}: (\[.*?\]|{{.*}}|[\w.]*\w)", message)[0])


def with_two_more_states(data, folder):
    """The real ACS, with a record of no weight in each absent state. The reference values keep
    the movers from those states."""
    source, path = data / "acs_pums/persons_2024.parquet", folder / "acs.parquet"
    one = f"(from '{source}' where AGEP = 40 and MIGSP is null limit 1)"
    more = (
        f"select * replace ({n} as STATE, 0 as PWGTP, null as SPORDER) from {one}" for n in (6, 48)
    )
    duckdb.sql(" union all ".join([f"from '{source}'", *more])).write_parquet(str(path))
    return path


def upgraded(path):
    """Follows the changelog's steps on a study of five-year counts of release 1."""
    study = yaml.safe_load(path.read_text(encoding="utf-8"))
    study = {"preset": "papers", "interval": 5, "race": "black"} | study
    path.write_text(yaml.safe_dump(study), encoding="utf-8")
    return study
