"""A whole run: read the inputs, build a draft, publish it. Until the last step nothing changes."""

from pathlib import Path

from sojourn.errors import InputError, lack_of_space, needing_space
from sojourn.inputs.sources import read_sources
from sojourn.results.contents import read_info
from sojourn.results.databases import open_results
from sojourn.results.publishing import check_destination, move_whole, publish
from sojourn.run.dbt_build import build
from sojourn.study.settings import Study
from sojourn.study.workspace import Workspace

_NO_ROOM = "Free some space, or set database to another disk. The results are as they were"


def run_study(study: Study) -> Path:
    """Returns the results database."""
    workspace = Workspace.of(study)
    with workspace.locked():
        if workspace.pending.exists():
            raise InputError(
                workspace.pending,
                "the finished results of an earlier run are waiting here",
                "Move them in with `sojourn publish` and their study, or rename or delete the file",
            )
        check_destination(workspace.database, study.is_demo)
        build(study, workspace, read_sources(study, workspace))
        with needing_space(workspace.database, _NO_ROOM):
            _publish_draft(workspace, study.is_demo)
    return workspace.database


def _publish_draft(workspace: Workspace, is_demo: bool) -> None:
    try:
        publish(workspace.draft, workspace, is_demo)
    except InputError as error:
        move_whole(workspace.draft, workspace.pending)
        fix = "Free some space" if lack_of_space(error) else error.fix
        raise InputError(
            error.where,
            f"{error.cause}. The finished results are kept in {workspace.pending}",
            f"{fix}; `sojourn publish` with the same study then moves them in",
        ) from None


def publish_pending(study: Study) -> Path:
    workspace = Workspace.of(study)
    with workspace.locked(), needing_space(workspace.database, _NO_ROOM):
        if not workspace.pending.exists():
            raise InputError(workspace.pending, "no results are waiting", "Use `sojourn run`")
        with open_results(workspace.pending) as waiting:  # it may be a user's own, by chance
            read_info(waiting, workspace.pending)
        publish(workspace.pending, workspace, is_demo=False)
    return workspace.database
