"""A whole run: read the inputs, build a draft, publish it. Until the last step nothing changes."""

from pathlib import Path

from sojourn import dbt_build, results_file
from sojourn.errors import InputError
from sojourn.inputs.sources import read_sources
from sojourn.settings import Study
from sojourn.workspace import Workspace


def run_study(study: Study) -> Path:
    """Returns the results database."""
    workspace = Workspace.of(study)
    with workspace.locked():
        results_file.check_destination(workspace.database)
        dbt_build.build(study, workspace, read_sources(study, workspace))
        try:
            results_file.publish(workspace.draft, workspace.database)
        except InputError as error:
            results_file.move_whole(workspace.draft, workspace.pending)
            raise InputError(
                error.where,
                f"{error.cause}. The finished results are kept in {workspace.pending}",
                f"{error.fix}; `sojourn publish` with the same study then moves them in",
            ) from None
        workspace.pending.unlink(missing_ok=True)  # older than what was just published
    return workspace.database


def publish_pending(study: Study) -> Path:
    workspace = Workspace.of(study)
    with workspace.locked():
        if not workspace.pending.exists():
            raise InputError(workspace.pending, "no results are waiting", "Use `sojourn run`")
        results_file.publish(workspace.pending, workspace.database)
    return workspace.database
