"""Runs the dbt project in this process, with plain messages in place of dbt's log."""

import json
import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from tqdm import tqdm

from sojourn.errors import RunError
from sojourn.results.contents import RESULT_TABLES
from sojourn.run import parsing, reuse
from sojourn.run.loading import Loaded
from sojourn.run.preparing import Job
from sojourn.study import project
from sojourn.study.settings import Study
from sojourn.study.workspace import Workspace

LOG_SECONDS = 10


def build(
    study: Study, workspace: Workspace, sources: Callable[[], Loaded], select: Sequence[str] = ()
) -> None:
    """Build the models into the workspace's draft database, and run the data tests.

    `sources` is called once dbt has parsed the project.
    """
    runner = dbt_runner()

    from sojourn.plugin import running

    workspace.draft.unlink(missing_ok=True)
    workspace.draft.with_name(workspace.draft.name + ".wal").unlink(missing_ok=True)
    shutil.rmtree(workspace.spill, ignore_errors=True)  # left by a run that was killed
    common = [
        *("--project-dir", str(project.FOLDER), "--profiles-dir", str(project.FOLDER)),
        *("--target-path", str(workspace.run_folder / "target"), "--no-write-json"),
        *("--log-path", str(workspace.run_folder), "--log-level", "none"),
        *("--log-level-file", "info", "--vars", json.dumps(study.vars, default=str)),
    ]

    def invoke(arguments: list[str], *given: object) -> Any:
        with without_debug_events():
            outcome = runner(*given).invoke([*arguments, *common])
        if isinstance(outcome.exception, KeyboardInterrupt):
            raise outcome.exception
        if not outcome.success:
            raise RunError(_first_failure(outcome, study, workspace))
        return outcome.result

    # The study alone decides the run, not variables meant for the user's other dbt projects.
    hidden = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("DBT_")}
    try:
        state = parsing.state(study.vars)
        manifest, loaded = parsing.manifest(state, lambda: invoke(["parse"])), sources()
        keys = reuse.keys(manifest, loaded, study.vars)
        kept = [name for name, key in keys.items() if loaded.built.get(name) == key]
        last_results = reuse.results_path(workspace.run_folder, keys, state)
        if len(kept) == len(keys) and last_results.exists():
            shutil.copyfile(last_results, workspace.draft)
            kept += RESULT_TABLES
        for name in kept:
            manifest.nodes[f"model.sojourn.{name}"].tags.append("sojourn_kept")
        # Contracts check the code, whatever the study, and cost more than the tables do.
        for name in RESULT_TABLES:
            manifest.nodes[f"model.sojourn.{name}"].config.contract.enforced = False
        # A model that adds to its own past needs the results file, so it is left to plain dbt.
        left_out = "tag:sojourn_kept config.materialized:incremental+ resource_type:snapshot+"
        arguments = [
            *("build", "--no-populate-cache", "--exclude", left_out),
            *("--indirect-selection", "empty"),  # a model that is kept is still tested
            *("--exclude-resource-type", "unit_test", "--exclude-resource-type", "seed"),
            *(("--select", *select) if select else ()),
        ]
        with (
            running(Job(study, workspace, workspace.draft, loaded.facts, keys, kept)),
            closing(_Progress()) as progress,
        ):
            invoke(arguments, manifest, [progress.on_event])
        if not select and not last_results.exists():
            reuse.save_results(workspace.draft, last_results)
    finally:
        os.environ.update(hidden)


def dbt_runner() -> Any:
    """dbt's runner class. Its import takes seconds, which a mistaken study should not wait for."""
    from dbt.cli.main import dbtRunner
    from dbt_common.behavior_flags import BehaviorFlagRendered

    # To name a module in a warning, dbt searches every loaded one: seconds a run, in a notebook.
    BehaviorFlagRendered._default_source = staticmethod(lambda: "dbt")  # type: ignore[method-assign]
    return dbtRunner


@contextmanager
def without_debug_events() -> Iterator[None]:
    """dbt words every event before it asks if any log wants it, which slows a small run."""
    from dbt_common.events import event_manager, event_manager_client

    class Manager(event_manager.EventManager):
        def fire_event(self, e: Any, level: Any = None, *others: Any, **named: Any) -> None:
            if (level or e.level_tag()) != "debug":
                super().fire_event(e, level, *others, **named)

    usual = event_manager_client.get_event_manager()
    event_manager_client.ctx_set_event_manager(Manager())
    try:
        yield
    finally:
        event_manager_client.ctx_set_event_manager(usual)


def _first_failure(outcome: Any, study: Study, workspace: Workspace) -> str:
    failed = [r for r in outcome.result or [] if r.status in ("error", "fail")]
    message = str(failed[0].message if failed else outcome.exception)
    if worded := re.search(r'(?<!")Invalid Input Error: (.*)', message, re.S):
        return worded[1].strip()
    step = failed[0].node.name if failed else "dbt"
    if "Out of Memory Error" in message:
        return (
            f"{study.name}: {step} needs more than the memory_limit of {study.memory_limit}, or "
            f"more free space in {workspace.folder}. Raise memory_limit, or free some space."
        )
    reason = " ".join(message.split())[:400]
    return f"{step} failed: {reason} (see {workspace.run_folder / 'dbt.log'})"


class _Progress:
    """A bar over dbt's nodes on a terminal; elsewhere, a line every few seconds.

    It appears with the first node, by when the readers have finished with the terminal.
    """

    def __init__(self) -> None:
        self.bar: tqdm | None = None
        self.last_line = 0.0

    def on_event(self, event: Any) -> None:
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
