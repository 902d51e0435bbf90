"""Puts the sources in the work file before dbt opens it, so that dbt need not load the readers."""

import hashlib
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import duckdb

from sojourn.errors import InputError
from sojourn.results.databases import attach
from sojourn.run.tables import with_tables_as_files
from sojourn.study import project
from sojourn.study.settings import Study
from sojourn.study.workspace import Workspace


@dataclass(frozen=True)
class Loaded:
    """What the work file holds."""

    facts: dict[str, str]
    settings: dict[str, Any]
    contents: dict[str, str]  # by source: text that changes whenever its rows do
    program: str  # a hash of what every model may depend on; each key starts with it
    built: dict[str, str]  # the key of each model that an earlier run left


def load(study: Study, workspace: Workspace) -> Loaded:
    """Reads the study's inputs. A work file that this program cannot use is begun afresh."""
    from sojourn.inputs.sources import read_sources  # dbt's process needs only `Loaded`

    sources = read_sources(with_tables_as_files(study, workspace), workspace)
    scratch, program = workspace.scratch, _program()
    if not (built := _built(scratch, program)):
        scratch.unlink(missing_ok=True)
        scratch.with_name(scratch.name + ".wal").unlink(missing_ok=True)
    with duckdb.connect() as connection:
        attach(connection, scratch, "scratch")
        sources.install(connection)
    return Loaded(sources.facts, sources.settings, sources.contents, program, built)


def _program() -> str:
    files = [*project.PACKAGE.rglob("*.py"), *(project.FOLDER / "macros").rglob("*.sql")]
    files += (project.FOLDER / "seeds").glob("*.*")
    texts = [path.read_bytes() for path in sorted(files)]
    texts.append(f"{duckdb.__version__} {version('numpy')}".encode())
    return hashlib.sha256(b"".join(texts)).hexdigest()[:16]


def _built(scratch: Path, program: str) -> dict[str, str]:
    query = """
        select model, key from scratch.main.built
        semi join information_schema.tables on model = table_name and table_schema = 'main'
        where starts_with(key, ?)
    """
    try:
        with duckdb.connect() as connection:
            attach(connection, scratch, "scratch", read_only=True)
            return dict(connection.execute(query, [program]).fetchall())
    except (InputError, duckdb.Error):
        return {}
