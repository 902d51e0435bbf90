"""The `extract` setting: its files, checked against the study and decoded."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from sojourn.demo.files import demo_extract
from sojourn.errors import InputError, Note
from sojourn.inputs.paths import find_files, source_of
from sojourn.inputs.recoding import read_recode
from sojourn.inputs.records import needs
from sojourn.inputs.records.own_records import Columns
from sojourn.readers.extracts.cache import Decoded, Fingerprints, decode_once
from sojourn.readers.extracts.formats import open_extract
from sojourn.readers.extracts.records import RecordFile
from sojourn.readers.extracts.variables import KNOWN, LABEL, WEIGHT, Variable
from sojourn.readers.text.folding import folded
from sojourn.study.parsers import FileEntry
from sojourn.study.settings import Study
from sojourn.study.workspace import Workspace


@dataclass(frozen=True)
class ExtractFile:
    file: RecordFile
    year: int | None  # for records that carry none


@dataclass(frozen=True)
class Extract:
    """An extract whose headers have been read, with the settings that depend on them."""

    study: Study
    files: list[ExtractFile]
    groupings: tuple[tuple[str, ...], ...]
    traits: list[str]
    uncertainty: str
    notes: list[Note]
    columns: Columns | None  # for records that are not of IPUMS USA or the ACS
    fingerprints: Fingerprints = field(default_factory=Fingerprints)

    def source_of(self, file: RecordFile) -> str:
        return "own" if self.columns else needs.source_of(file)

    def _columns_of(self, traits: list[str]) -> list[str]:
        return (self.columns.of_traits if self.columns else needs.own_columns)(traits)

    @property
    def own_columns(self) -> list[str]:
        """The columns that are traits as they stand."""
        return self._columns_of(self.traits)

    @property
    def where(self) -> dict[str, list[str]]:
        """What `where` keeps, of the columns that are traits as they stand."""
        pairs = ((self._columns_of([trait]), kept) for trait, kept in self.study.where)
        return {name: list(map(folded, kept)) for names, kept in pairs for name in names}

    @property
    def trait_columns(self) -> list[str]:
        """SQL for each trait. A user's column is named by its position, never by their text."""
        built_in = ("birthplace",) if self.columns else needs.TRAITS
        own = [trait for trait in self.traits if trait not in built_in]
        return [t if t in built_in else f"own_columns[{own.index(t) + 1}]" for t in self.traits]

    @property
    def value_labels(self) -> list[dict[str, object]]:
        return [
            {
                "file_name": file.source.name,
                "variable": name,
                "role": file.roles.get(name),
                "code": file.recode.of(name).get(folded(str(code)), folded(str(code))),
                "label": label,
            }
            for file in (item.file for item in self.files)
            for name, kind in self.variables(file).items()
            for code, label in file.value_labels.get(name, {}).items()
            if self.columns or kind != LABEL
        ]

    def lacking(self, file: RecordFile) -> list[needs.Need]:
        return [] if self.columns else needs.lacking(file, self.study, self.groupings)

    def replicate_weights(self, file: RecordFile) -> list[str]:
        return (
            needs.replicate_weights(file, self.study)
            if self.uncertainty == "replicate_weights"
            else []
        )

    def variables(self, file: RecordFile) -> dict[str, Variable]:
        if self.columns:
            return self.columns.variables(file, self.traits)
        known = KNOWN[needs.source_of(file)]
        own = {name: known.get(name, LABEL) for name in self.own_columns}
        own |= {name: LABEL for name in own if "PUMA" in name}
        return (
            own
            | needs.variables_to_decode(file, self.study.has_areas)
            | dict.fromkeys(self.replicate_weights(file), WEIGHT)
        )

    def refuse_if_lacking(self) -> None:
        for item in self.files:
            if self.columns:
                self.columns.refuse_if_lacking(item.file, self.groupings, self.uncertainty)
                has_year = bool(self.columns.named("year", item.file))
            else:
                needs.refuse(item.file, self.lacking(item.file))
                has_year = bool({"YEAR", "SAMPLE", "SERIALNO"} & set(item.file.columns))
            if item.year is None and not has_year:
                raise InputError(
                    item.file.source,
                    "it has no YEAR",
                    "Add that variable, or set year in the study",
                )

    def decode(self, workspace: Workspace) -> list[Decoded]:
        """Two files at a time, since the Bureau's zip has two and each is read on one core."""
        stop = threading.Event()

        def decode(item: ExtractFile) -> Decoded:
            variables, item.file.where = self.variables(item.file), self.where
            return decode_once(item.file, variables, workspace.extracts, stop, self.fingerprints)

        with ThreadPoolExecutor(min(self.study.threads, 2)) as pool:
            try:
                return list(pool.map(decode, self.files))
            finally:
                stop.set()


def open_files(study: Study, workspace: Workspace, wants_birthplace: bool = False) -> Extract:
    entries = study.extract or (FileEntry(str(demo_extract(workspace.extracts))),)
    files: dict[object, ExtractFile] = {}
    for path, entry in find_files(study, "extract", entries):
        codebook = study.resolve(entry.codebook) if entry.codebook else None
        for file in open_extract(source_of(path, entry), codebook):
            # A glob may match both a codebook and its data: they are one extract.
            key = file.source.path.resolve(), file.source.member, entry.sheet
            files[key] = ExtractFile(file, entry.year or study.year)

    opened = [item.file for item in files.values()]
    notes: list[Note] = []
    columns = Columns.of(study) if study.has_own_columns else None
    has_birthplace, has_households = (
        what in columns.names if columns else all(needs.holds(file, what) for file in opened)
        for what in ("birthplace", "household")
    )
    groupings = () if study.is_each_a_target and "by" not in study.given else study.by
    if groupings and "by" not in study.given and not has_birthplace:
        groupings = ()
        notes += [] if columns else [Note("no_birthplace")]
    if not (study.uncertainty or has_households):
        notes.append(Note("no_households"))
    uncertainty = study.uncertainty or ("household_bootstrap" if has_households else "normal")
    traits = study.traits(groupings, "birthplace" if wants_birthplace and has_birthplace else None)
    for file in opened:
        if columns:
            columns.prepare(file, read_recode(study, study.recode), traits)
        notes += file.notes
    return Extract(study, list(files.values()), groupings, traits, uncertainty, notes, columns)
