"""The `extract` setting: its files, checked against the study and decoded."""

from dataclasses import dataclass

import pyarrow as pa

from sojourn.databases import identifier, literal
from sojourn.demo.files import demo_extract
from sojourn.errors import InputError, Note
from sojourn.inputs import needs
from sojourn.inputs.paths import find_files
from sojourn.readers.cache import Decoded, decode_once
from sojourn.readers.extracts import open_extract
from sojourn.readers.records import RecordFile
from sojourn.readers.variables import KNOWN, Variable
from sojourn.settings import FileEntry, Study
from sojourn.workspace import Workspace

_SQL_TYPES = {
    pa.int32(): "integer",
    pa.int64(): "bigint",
    pa.float64(): "double",
    pa.string(): "varchar",
}


@dataclass(frozen=True)
class ExtractFile:
    file: RecordFile
    year: int | None  # for records that carry none


@dataclass(frozen=True)
class Extract:
    """An extract whose headers have been read, with the settings that depend on them."""

    files: list[ExtractFile]
    groupings: tuple[tuple[str, ...], ...]
    uncertainty: str
    notes: list[Note]

    @property
    def traits(self) -> list[str]:
        return list(dict.fromkeys(trait for grouping in self.groupings for trait in grouping))

    def variables(self, file: RecordFile) -> dict[str, Variable]:
        return needs.variables_to_decode(file)

    def refuse_if_lacking(self, study: Study) -> None:
        for item in self.files:
            needs.refuse_if_lacking(item.file, study, self.traits)
            if item.year is None and not {"YEAR", "SAMPLE", "SERIALNO"} & set(item.file.columns):
                raise InputError(
                    item.file.source,
                    "it has no YEAR",
                    "Add that variable, or set year in the study",
                )

    def decode(self, workspace: Workspace) -> list[Decoded]:
        return [
            decode_once(item.file, self.variables(item.file), workspace.extracts)
            for item in self.files
        ]


def open_files(study: Study, workspace: Workspace) -> Extract:
    entries = study.extract or (FileEntry(str(demo_extract(workspace.extracts))),)
    files: dict[object, ExtractFile] = {}
    for path, entry in find_files(study, "extract", entries):
        codebook = study.resolve(entry.codebook) if entry.codebook else None
        for file in open_extract(path, codebook):
            # A glob may match both a codebook and its data: they are one extract.
            key = file.source.path.resolve(), file.source.member
            files[key] = ExtractFile(file, entry.year or study.year)

    opened = [item.file for item in files.values()]
    notes = [note for file in opened for note in file.notes]
    groupings = study.by
    if "by" not in study.given and not all(needs.holds(file, "birthplace") for file in opened):
        groupings = ()
        message = (
            "The extract has no state of birth (BPL or POBP), so there are no birthplace subgroups."
        )
        notes.append(Note("subgroups", message))
    return Extract(list(files.values()), groupings, study.uncertainty or "normal", notes)


def records_query(source: str, extract: Extract | None, decoded: list[Decoded]) -> str:
    """SQL for every record of one source, with NULL for each variable that its file lacks."""
    types = {name: _SQL_TYPES[variable.type] for name, variable in KNOWN[source].items()}

    def select(file_id: int, present: dict[str, str]) -> str:
        columns = (
            f"{present.get(name, 'null')}::{kind} as {identifier(name.lower())}"
            for name, kind in types.items()
        )
        return f"select {file_id} as file_id, {', '.join(columns)}"

    selects = []
    for file_id, (item, cached) in enumerate(
        zip(extract.files if extract else [], decoded, strict=True)
    ):
        assert extract
        if needs.source_of(item.file) == source:
            present = {name: identifier(name) for name in extract.variables(item.file)}
            # DuckDB would take brackets and stars in the path for a glob.
            path = "".join(f"[{c}]" if c in "[*?" else c for c in str(cached.path))
            selects.append(
                f"{select(file_id, present)} from read_parquet({literal(path)}, hive_partitioning "
                "= false)"
            )
    return "\nunion all\n".join(selects) or f"{select(0, {})} where false"
