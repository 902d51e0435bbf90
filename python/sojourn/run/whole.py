"""A whole run: read the inputs, build a draft, publish it. Until the last step nothing changes.

What is slow to import is imported where it is used, once dbt's process has been launched.
"""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from sojourn.errors import InputError, lack_of_space, needing_space
from sojourn.run import dbt_process
from sojourn.study.settings import Study
from sojourn.study.workspace import Workspace

if TYPE_CHECKING:
    from sojourn.run.loading import Loaded

_NO_ROOM = "Free some space, or set database to another disk. The results are as they were"


def run_study(study: Study, meanwhile: Callable[[], object] | None = None) -> Path:
    """Returns the results database.

    Given something to do `meanwhile`, dbt works in a second process. That is quicker for one run;
    many runs are quicker in this process, which then imports dbt only once.
    """
    workspace = Workspace.of(study)
    with workspace.locked():
        if workspace.pending.exists():
            raise InputError(
                workspace.pending,
                "the finished results of an earlier run are waiting here",
                "Move them in with `sojourn publish` and their study, or rename or delete the file",
            )
        if meanwhile:
            with dbt_process.started(study, workspace) as dbt:
                dbt.build(_read(study, workspace))
                import_module("pyarrow").default_memory_pool().release_unused()  # the readers'
                meanwhile()
                dbt.wait()
        else:
            from sojourn.run.dbt_build import build

            sources = _read(study, workspace)
            build(study, workspace, lambda: sources)
        with needing_space(workspace.database, _NO_ROOM):
            _publish_draft(workspace, study.is_demo)
    return workspace.database


def _read(study: Study, workspace: Workspace) -> "Loaded":
    from sojourn.results.publishing import check_destination
    from sojourn.run.loading import load

    check_destination(workspace.database, study.is_demo)
    return load(study, workspace)


def _publish_draft(workspace: Workspace, is_demo: bool) -> None:
    from sojourn.results.publishing import move_whole, publish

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
    from sojourn.results.contents import read_info
    from sojourn.results.databases import open_results
    from sojourn.results.publishing import publish

    workspace = Workspace.of(study)
    with workspace.locked(), needing_space(workspace.database, _NO_ROOM):
        if not workspace.pending.exists():
            raise InputError(workspace.pending, "no results are waiting", "Use `sojourn run`")
        with open_results(workspace.pending) as waiting:  # it may be a user's own, by chance
            read_info(waiting, workspace.pending)
        publish(workspace.pending, workspace, is_demo=False)
    return workspace.database
