"""`sojourn check`: what a study's input holds and lacks. The results file is not touched."""

from collections.abc import Iterator

import duckdb

from sojourn.errors import listed
from sojourn.inputs.records import needs
from sojourn.inputs.records.extract import Extract, open_files
from sojourn.inputs.sources import read_sources
from sojourn.readers.extracts.records import RecordFile
from sojourn.report.headline import folded_warnings
from sojourn.results.databases import attach
from sojourn.run import dbt_build
from sojourn.study.description import describe
from sojourn.study.settings import Study
from sojourn.study.workspace import Workspace

# A larger extract takes more than seconds to read, so only its first records are looked at.
QUICK_BYTES = 50 * 2**20


def check_study(study: Study, every_record: bool) -> Iterator[str]:
    """Yields lines as it learns them, and raises the error that a run would."""
    workspace = Workspace.of(study)
    with workspace.locked():
        if study.input_kind == "extract":
            extract = open_files(study, workspace)
            for item in extract.files:
                yield from _header(item.file, extract)
            size = sum(
                path.stat().st_size for path in {item.file.source.path for item in extract.files}
            )
            if size > QUICK_BYTES and not every_record:
                yield describe(read_sources(study, workspace, decode=False).facts)
                for item in extract.files:
                    next(item.file.batches(extract.variables(item.file)))
                yield "The variables, first records and other inputs are in order."
                yield "Add --records to check every record too: samples, states, ages and weights."
                return
        dbt_build.build(
            study, workspace, read_sources(study, workspace), ["+int_problems", "+int_understood"]
        )
        yield from _findings(workspace)


def _header(file: RecordFile, extract: Extract) -> Iterator[str]:
    if extract.columns:
        yield f"{file.source}: {file.format}, {len(file.columns)} columns"
        return
    source = needs.source_of(file)
    usable = needs.variables_to_decode(file, extract.study.has_areas)
    lacking = extract.lacking(file)
    yield f"{file.source}: {file.format}, {source.upper()} variables"
    yield f"  holds: {' '.join(usable)} ({len(file.columns)} variables in all)"
    yield f"  lacks: {'; '.join(map(str, lacking)) or 'nothing that the study needs'}"
    if advised := needs.advised(file):
        yield f"  would be better with: {listed(advised)}"


def _findings(workspace: Workspace) -> Iterator[str]:
    with duckdb.connect() as connection:
        attach(connection, workspace.scratch, "scratch", read_only=True)
        yield from (line for (line,) in connection.sql("from scratch.int_understood").fetchall())
        warnings = folded_warnings(
            connection, "scratch.int_problems order by gravity, size desc, message"
        )
    yield from (f"Warning: {message}" for message in warnings)
    yield "The study can run."
