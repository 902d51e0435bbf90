"""The files that a setting names."""

import filecmp
import glob
import os
from collections.abc import Sequence
from pathlib import Path

from sojourn.errors import InputError
from sojourn.readers.text.streams import PAPERWORK, Source
from sojourn.study.parsers import FileEntry
from sojourn.study.settings import Study


def find_files(
    study: Study, setting: str, entries: Sequence[FileEntry]
) -> list[tuple[Path, FileEntry]]:
    found: list[tuple[Path, FileEntry]] = []
    for entry in entries:
        for path in _matches(study, setting, entry.path):
            alike = (other for other, its in found if its.sheet == entry.sheet)
            twin = next((other for other in alike if _is_twin(path, other)), None)
            if twin and setting != "life_tables":
                raise InputError(
                    path,
                    f"{setting} lists this file twice (also as {twin.name}), which would count it "
                    "twice",
                    "List it once",
                )
            found.append((path, entry))
    return found


def source_of(path: Path, entry: FileEntry) -> Source:
    return Source(path, encoding=entry.encoding, sheet=entry.sheet)


def _is_twin(one: Path, other: Path) -> bool:
    """Whether two files are copies. Codebooks do not count, since two extracts' may be alike."""
    is_codebook = one.suffix.lower() == ".xml"
    return one.samefile(other) or (not is_codebook and filecmp.cmp(one, other, shallow=False))


def _matches(study: Study, setting: str, pattern: str) -> list[Path]:
    """A name that exists is taken as it stands, so brackets and stars in it are plain text."""
    path = study.resolve(pattern)
    if path.is_file():
        return [path]
    if path.is_dir():
        raise InputError(
            path, f"{setting} names a folder", "Name the files, or add a glob like /*.csv"
        )
    if path.parent.is_dir():
        paths = list(path.parent.glob(path.name))
    else:
        names = glob.glob(str(Path(pattern).expanduser()), root_dir=study.folder, recursive=True)  # noqa: PTH207
        paths = [study.folder / name for name in names]
    files = sorted(
        p
        for p in paths
        if p.is_file()
        and not p.name.startswith((".", "~$"))
        and not p.name.lower().endswith(PAPERWORK)
    )
    if not files:
        fix = f"Correct {setting}; a relative path starts from {study.folder}"
        if os.sep == "/" and "\\" in pattern:
            fix = f"In {setting}, write / between folders: only Windows takes a backslash for one"
        raise InputError(path, "no such file", fix)
    return files
