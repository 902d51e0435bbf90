"""dbt's parse of the project, which takes seconds. Studies share it while no file changes."""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from typing import Any

from platformdirs import user_cache_path

from sojourn.study import project


def manifest(state: bytes, parse: Callable[[], Any]) -> Any:
    """A copy of the last one that `parse` gave, if the project was then in the same `state`."""
    name = hashlib.sha256(bytes(project.FOLDER)).hexdigest()[:16]
    saved = user_cache_path("sojourn") / f"{name}.manifest"
    with suppress(Exception), saved.open("rb") as file:  # a damaged one is made anew
        if file.read(len(state)) == state:
            kind, contents = pickle.load(file)
            vars(found := kind()).update(contents)
            return found
    parsed = parse()
    # Other packages and environment variables may change unseen.
    packages = {file.project_name for file in parsed.files.values()}
    if packages <= {"sojourn", "dbt", "dbt_duckdb"} and not parsed.env_vars:
        # A manifest's own way of being pickled puts its private lookups in the wrong fields.
        contents = {name: value for name, value in vars(parsed).items() if name[0] != "_"}
        with suppress(OSError):  # a home folder may be read-only
            saved.parent.mkdir(parents=True, exist_ok=True)
            partial = saved.with_suffix(f".{os.getpid()}")
            partial.write_bytes(state + pickle.dumps((type(parsed), contents)))
            partial.replace(saved)
    return parsed


def state(own_vars: object) -> bytes:
    """A hash of all that the parse depends on."""
    versions = [sys.version, *map(version, ("dbt-core", "dbt-adapters", "dbt-duckdb"))]
    files = [(path, path.read_bytes()) for path in project.files(project.FOLDER)]
    return hashlib.sha256(repr((versions, own_vars, files)).encode()).digest()
