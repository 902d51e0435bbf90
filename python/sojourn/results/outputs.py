"""Writing files beside a user's own. Sojourn replaces only what it wrote, and what is unchanged."""

import hashlib
import re
import tempfile
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from sojourn.errors import InputError, listed
from sojourn.results.stored import UNSEALED_REPORT

# A report ends with its own checksum, so it is known wherever it is moved.
_SEAL = b"\n<!-- Written by Sojourn. SHA-256 %b -->\n"
_NOT_OURS = "Sojourn did not write this file here, or it has changed since, so it must be kept"


def sealed(page: bytes) -> bytes:
    return page + _SEAL % hashlib.sha256(page).hexdigest().encode()


def check_report(path: Path, elsewhere: str = "set report to another name") -> None:
    """Stop unless there is nothing at `path`, or a report as Sojourn left it."""
    page = path.read_bytes() if path.is_file() else b""
    is_ours = page == sealed(page[: -len(sealed(b""))]) or re.search(UNSEALED_REPORT, page)
    if path.exists() and not is_ours:
        raise InputError(path, _NOT_OURS, f"Move or delete it, or {elsewhere}")


def remove_report(path: Path) -> None:
    """The last study's must not outlast its results, whatever fails next."""
    check_report(path, "use `sojourn report --out` with another name. The new results are in")
    path.unlink(missing_ok=True)


@contextmanager
def replacing(
    folder: Path,
    kind: str,
    names: Collection[str],
    info: Mapping[str, str],
    tell: Callable[[str], object] = str,
) -> Iterator[Path]:
    """Gives an empty folder, whose files then take the place of the last set of this `kind`.

    `names` are the files to come, and `info` is the run's. A hidden list has each set's checksums.
    """
    record = folder / f".sojourn-{kind}.sha256"
    inputs = {value for key, value in info.items() if re.fullmatch(r"input_\d+_sha256", key)}
    _replaceable(record, names, inputs)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".sojourn-") as staging:
        yield Path(staging)
        files = sorted(Path(staging).iterdir())
        lines = "".join(f"{_checksum(file)}  {file.name}\n" for file in files)
        (new_record := Path(staging, record.name)).write_text(lines, encoding="utf-8")
        earlier = _replaceable(record, names, inputs)  # again, as the writing may have taken long
        # In this order, a kill leaves neither two sets mixed nor a file that is not on the list.
        for file in earlier:
            file.unlink()
        for file in (new_record, *files):
            file.replace(folder / file.name)
    if gone := [file.name for file in earlier if file.name not in names]:
        tell(f"Removed what Sojourn wrote here before: {listed(gone)}.")


def _replaceable(record: Path, names: Collection[str], inputs: Collection[str]) -> list[Path]:
    """The files of the last set. It is an error if anything else is in the way of `names`."""
    lines = record.read_text("utf-8", "replace").splitlines() if record.exists() else []
    written = {Path(name).name: sum_ for sum_, _, name in (line.partition("  ") for line in lines)}
    paths = (record.parent / name for name in sorted({*names, *written} - {""}))
    found = {path: _checksum(path) for path in paths if path.exists() or path.is_symlink()}
    refused = [p for p, own in found.items() if own in inputs or own != written.get(p.name)]
    if read := [path for path in refused if found[path] in inputs]:
        raise InputError(read[0], "this file is an input of the study", "Write somewhere else")
    if others := [path.name for path in refused[1:]]:
        fix = "Move or delete them, or write somewhere else"
        raise InputError(refused[0], f"{_NOT_OURS}. So must {listed(others)}", fix)
    if refused:
        raise InputError(refused[0], _NOT_OURS, "Move or delete it, or write somewhere else")
    return list(found)


def _checksum(path: Path) -> str:
    """Sojourn writes no link and no folder, so these have none."""
    if path.is_symlink() or not path.is_file():
        return "none"
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
