"""dbt's parse of the project, which takes seconds unless dbt finds its last one."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock
from platformdirs import user_cache_path

from sojourn.errors import RunError
from sojourn.study import project


def manifest(parse: Callable[[Path], Any], own_folder: Path, has_vars: bool = False) -> Any:
    """`parse` runs `dbt parse` with a target path, where dbt keeps its partial parse.

    Studies share one, but for those with vars of their own: dbt starts afresh when vars change.
    """
    # dbt would not notice that the project has moved, and would look for the seeds where they were.
    name = hashlib.sha256(bytes(project.FOLDER)).hexdigest()[:16]
    if not has_vars:
        with suppress(OSError, RunError):  # a home folder may be read-only or full
            shared = user_cache_path("sojourn") / name
            shared.mkdir(parents=True, exist_ok=True)
            with FileLock(shared / "lock", timeout=60):
                return parse(shared)
    return parse(own_folder / f"parse-{name}")
