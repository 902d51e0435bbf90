"""The `recode` setting: its maps, which the study may keep in files."""

from sojourn.errors import InputError, Note
from sojourn.readers.text.grids import column_key, read_grids
from sojourn.readers.text.recoding import Recode
from sojourn.readers.text.streams import Source
from sojourn.study.parsers import FileEntry, Recodes
from sojourn.study.settings import Study


def read_recode(study: Study, *settings: Recodes) -> Recode:
    """Where two settings have the same label, the later wins."""
    maps: dict[str, dict[str, str]] = {}
    notes: list[Note] = []
    for column, pairs in (item for setting in settings for item in setting):
        own = _in_file(study.file_of(pairs), notes) if isinstance(pairs, FileEntry) else pairs
        maps.setdefault(column_key(column), {}).update(own)
    return Recode(maps, notes)


def _in_file(source: Source, notes: list[Note]) -> dict[str, str]:
    """A row of headings does no harm: it recodes a label that no cell has."""
    pairs: dict[str, str] = {}
    notes += (grid := read_grids(source)[0]).notes
    for line, row in enumerate(grid.rows, 1):
        old, new, *others = [*row, "", ""]
        if any(others) or pairs.setdefault(old, new) != new and any(row):
            cause = "it has over two columns" if any(others) else f"'{old}' is recoded twice"
            fix = "Give each label once, and beside it what it means"
            raise InputError(f"{source}, line {line}", cause, fix)
    return {old: new for old, new in pairs.items() if old and new}
