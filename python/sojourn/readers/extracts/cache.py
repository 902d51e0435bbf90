"""Decoded extracts, kept as Parquet so that SQL can scan them and a rerun need not read them."""

import hashlib
import json
import sys
from collections.abc import Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path
from threading import Event, Lock
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from filelock import FileLock
from tqdm import tqdm

from sojourn import __version__
from sojourn.errors import InputError, lack_of_space
from sojourn.readers.extracts.records import RecordFile
from sojourn.readers.extracts.variables import PLACE, Variable
from sojourn.readers.text.streams import read_ahead

QUIET_SECONDS = 1  # a shorter read shows no progress bar
LAYOUT = 6  # raise it with any change to what is stored, and older files are made anew
# A column that may hold NULL is slower to write, so numbers have a mark for a blank.
BLANK_MARKS = {pa.int32(): -1, pa.int64(): -1, pa.float64(): float("nan")}


class Decoded(NamedTuple):
    path: Path
    types: dict[str, pa.DataType]
    records: int
    fingerprints: dict[str, str]  # SHA-256, by file name
    with_blanks: list[str]  # the columns that have a mark
    where: dict[str, list[str]] | None  # the one that excused a bad cell, if any did

    @classmethod
    def open(cls, path: Path) -> "Decoded":
        metadata = pq.read_metadata(path)
        types = {column.name: column.type for column in metadata.schema.to_arrow_schema()}
        return cls(path, types, metadata.num_rows, *json.loads(metadata.metadata[b"sojourn"]))


def fingerprint(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Fingerprints:
    """Hashes each file once, however many members of a zip ask. Make one for each run."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._known: dict[object, str] = {}

    def of(self, path: Path) -> str:
        with self._lock:
            key = path.resolve(), _status(path)
            if key not in self._known:
                self._known[key] = fingerprint(path)
            return self._known[key]


def _key(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def _status(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino


def decode_once(
    file: RecordFile,
    variables: Mapping[str, Variable],
    folder: Path,
    stop: Event,
    fingerprints: Fingerprints,
) -> Decoded:
    """Another thread may set `stop`, as when it is interrupted."""
    identity = _key(
        str(file.source.path.resolve()), file.source.member, *filter(None, [file.source.sheet])
    )
    with FileLock(folder / f"{identity}.lock"):
        before = [_status(part.path) for part in file.parts]
        # ctime shows a change even if the size and mtime are put back, but not on Windows.
        is_windows = sys.platform == "win32"
        states = [(fingerprints.of(part.path),) for part in file.parts] if is_windows else before
        places = sorted(name for name, kind in variables.items() if kind == PLACE)
        reading = file.recode, file.source.encoding, places
        current = f"{identity}-{_key(__version__, LAYOUT, states, reading)}"
        for path in sorted(folder.glob(f"{current}-*.parquet")):
            with suppress(pa.ArrowException, OSError):
                found = Decoded.open(path)
                has_all = all(found.types.get(n) == kind.type for n, kind in variables.items())
                if has_all and found.where in (None, file.where):
                    return found
        partial = folder / f"{identity}.partial"
        path = folder / f"{current}-{_key(sorted(variables))}.parquet"
        try:
            _write(file, variables, partial, stop, fingerprints)
            if [_status(part.path) for part in file.parts] != before:
                raise InputError(
                    file.source,
                    "it changed while it was being read",
                    "Run again once it is complete",
                )
            partial.replace(path)
        except OSError as error:
            cause = f"cannot store the decoded extract ({lack_of_space(error) or error})"
            raise InputError(
                folder, cause, "Free some space, or set work_folder to another disk"
            ) from None
        finally:
            partial.unlink(missing_ok=True)
        for old in folder.glob(f"{identity}-*.parquet"):
            if not old.name.startswith(current):
                old.unlink()
        return Decoded.open(path)


def _write(
    file: RecordFile,
    variables: Mapping[str, Variable],
    path: Path,
    stop: Event,
    fingerprints: Fingerprints,
) -> None:
    size, records, with_blanks = file.source.path.stat().st_size, 0, set()
    ready = ((_sorted_by_race(table), fraction) for table, fraction in file.batches(variables))
    numbers = [name for name, variable in variables.items() if variable.type != pa.string()]
    with (
        ThreadPoolExecutor(1) as pool,
        pq.ParquetWriter(
            path,
            pa.schema(pa.field(n, kind.type, n not in numbers) for n, kind in variables.items()),
            # Most bytes of a code are 0. Set apart, they shrink faster than by a dictionary.
            column_encoding=dict.fromkeys(numbers, "BYTE_STREAM_SPLIT"),
            use_dictionary=list(variables.keys() - {*numbers, "SERIALNO"}),
            compression="lz4",
            write_statistics=False,
            write_batch_size=2**14,
        ) as writer,
        closing(read_ahead(ready)) as batches,
        tqdm(
            desc=f"Reading {file.source.name}",
            total=size,
            unit="B",
            unit_scale=True,
            delay=QUIET_SECONDS,
            mininterval=0.2 if sys.stderr.isatty() else 2,
        ) as progress,
    ):
        jobs = {part.path.name: pool.submit(fingerprints.of, part.path) for part in file.parts}
        for table, fraction in batches:
            if stop.is_set():
                raise CancelledError
            columns = {name: table[name] for name in variables}
            for name in (name for name in numbers if table[name].null_count):
                columns[name] = table[name].fill_null(BLANK_MARKS[table[name].type])
                with_blanks.add(name)
            writer.write_table(pa.table(columns, writer.schema))
            progress.set_postfix_str(f"{(records := records + len(table)):,} records", False)
            progress.update(int(fraction * size) - progress.n)
        digests = {name: job.result() for name, job in jobs.items()}
        facts = digests, list(with_blanks), file.where if file.is_excused else None
        writer.add_key_value_metadata({"sojourn": json.dumps(facts)})


def _sorted_by_race(table: pa.Table) -> pa.Table:
    """Many studies keep one race. With its records side by side, a scan skips the rest."""
    race = next((table[name] for name in ("RACE", "RACED") if name in table.column_names), None)
    return table if race is None else pc.take(table, pc.sort_indices(race), boundscheck=False)
