"""A whole run: read the inputs, build a draft, publish it."""

from contextlib import ExitStack
from pathlib import Path

from sojourn import runner
from sojourn.inputs.sources import read_sources
from sojourn.settings import Study
from sojourn.workspace import Workspace


def run_study(study: Study) -> Path:
    """Returns the results database."""
    workspace = Workspace.of(study)
    with ExitStack() as stack:
        stack.callback(workspace.lock().release)
        runner.build(study, workspace, read_sources(study, workspace))
        workspace.draft.replace(workspace.database)
    return workspace.database
