"""Runs the dbt project in this process, with plain messages in place of dbt's log."""

import gc
import json
import os
import re
import shutil
import sys
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from sojourn.errors import NO_MEMORY, RunError, lack_of_space
from sojourn.inputs.sources import Sources
from sojourn.run import parsing
from sojourn.study import project
from sojourn.study.settings import Study
from sojourn.study.workspace import Workspace

LOG_SECONDS = 10


def build(study: Study, workspace: Workspace, sources: Sources, select: Sequence[str] = ()) -> None:
    """Builds the models into the workspace's draft database, and runs the data tests."""
    from dbt.cli.main import dbtRunner  # seconds, which a mistaken study should not wait for

    from sojourn.plugin import Job, running

    for name in (
        "draft.duckdb",
        "draft.duckdb.wal",
        "scratch.duckdb",
        "scratch.duckdb.wal",
        "dbt.log",
    ):
        (workspace.run_folder / name).unlink(missing_ok=True)
    shutil.rmtree(workspace.spill, ignore_errors=True)  # left by a run that was killed
    common = [
        *("--project-dir", str(project.FOLDER), "--profiles-dir", str(project.FOLDER)),
        *("--log-path", str(workspace.run_folder), "--log-level", "none", "--no-write-json"),
        *("--log-level-file", "none", "--vars", json.dumps(study.vars, default=str)),
    ]

    def invoke(arguments: list[str], target: Path, manifest: Any = None) -> Any:
        with closing(_Progress(workspace.run_folder / "dbt.log")) as progress:
            runner = dbtRunner(manifest, [progress.on_event])
            outcome = runner.invoke([*arguments, *common, "--target-path", str(target)])
        if isinstance(outcome.exception, KeyboardInterrupt):
            raise outcome.exception
        if not outcome.success:
            raise RunError(_first_failure(outcome, study, workspace))
        return outcome.result

    # The study alone decides the run, not variables meant for the user's other dbt projects.
    hidden = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("DBT_")}
    try:
        parse = partial(invoke, ["parse"])
        manifest = parsing.manifest(parse, workspace.run_folder, bool(study.vars))
        left_out = [
            ".".join(node.fqn)
            for node in manifest.nodes.values()
            if node.database == "scratch"
            and node.config.meta.get("needs") not in (None, *sources.settings["needs"])
        ]
        # A model that adds to its own past needs the results file, so it is left to plain dbt.
        left_out += ["config.materialized:incremental+", "resource_type:snapshot+"]
        # These test the code, and what a run shows anyway.
        left_out += ["tag:grain", "tag:warnings"]
        left_out += [] if select else ["tag:check"]
        arguments = [
            *("build", "--no-populate-cache", "--exclude", " ".join(left_out)),
            *("--threads", str(study.dbt_threads)),
            *("--indirect-selection", "empty"),  # or a model left out would take its tests
            *("--exclude-resource-type", "unit_test", "--exclude-resource-type", "seed"),
            *(("--select", *select) if select else ()),
        ]
        gc.freeze()  # dbt has made a million lasting objects, and each pass would visit them all
        with running(Job(study, workspace, workspace.draft, sources)):
            invoke(arguments, workspace.run_folder / "target", manifest)
    finally:
        gc.unfreeze()
        os.environ.update(hidden)


def _first_failure(outcome: Any, study: Study, workspace: Workspace) -> str:
    failed = [r for r in outcome.result or [] if r.status in ("error", "fail")]
    message = str(failed[0].message if failed else outcome.exception)
    if lack_of_space(message):
        return message  # for `Workspace.locked` to word
    step = failed[0].node.name if failed else "dbt"
    is_python = "Python model failed" in message
    if "MemoryError" in message or "Unable to allocate" in message:
        return f"{study.name}: {step} {NO_MEMORY}"
    # SQL's error() raises this. So does DuckDB for a bug in a Python model's stream of rows.
    if (worded := re.search(r'(?<!")Invalid Input Error: (.*)', message, re.S)) and not is_python:
        return worded[1].strip()
    if "Out of Memory Error" in message:
        return (
            f"{study.name}: {step} needs more than the memory_limit of {study.memory_limit}, or "
            f"more free space in {workspace.folder}. Raise memory_limit, or free some space."
        )
    reason = " ".join(message.split())
    reason = reason[-400:] if is_python else reason[:400]
    return f"{step} failed: {reason} (see {workspace.run_folder / 'dbt.log'})"


class _Progress:
    """A bar over dbt's nodes on a terminal; elsewhere, a line every few seconds.

    It appears with the first node, by when the readers have finished with the terminal. This also
    writes the log, since dbt's own would word every debug line before leaving it out.
    """

    def __init__(self, log: Path) -> None:
        self.log = log
        self.bar: tqdm | None = None
        self.last_line = 0.0

    def on_event(self, event: Any) -> None:
        if event.info.level != "debug":
            with suppress(OSError), self.log.open("a", encoding="utf-8") as log:
                print(f"{datetime.now():%X.%f} [{event.info.level}] {event.info.msg}", file=log)
        if event.info.name != "LogStartLine":
            return
        if self.bar is None:
            layout = "{desc:<45} {n_fmt}/{total_fmt} [{elapsed}]"
            self.bar = tqdm(bar_format=layout, leave=False, disable=None)
            self.last_line = time.monotonic()
        step = f"Building {event.data.node_info.node_name}"
        if not self.bar.disable:
            self.bar.total, self.bar.n = event.data.total, event.data.index
            self.bar.set_description_str(step)
        elif time.monotonic() - self.last_line > LOG_SECONDS:
            self.last_line = time.monotonic()
            print(f"{step} ({event.data.index} of {event.data.total})", file=sys.stderr)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()
