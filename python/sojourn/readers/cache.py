"""Decoded extracts, kept as Parquet so that SQL can scan them and a rerun need not read them."""

import hashlib
import json
import os
import sys
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock
from tqdm import tqdm

from sojourn import __version__
from sojourn.errors import InputError
from sojourn.readers.records import RecordFile
from sojourn.readers.streams import read_ahead
from sojourn.readers.variables import Variable

QUIET_SECONDS = 1  # a shorter read shows no progress bar


@dataclass(frozen=True)
class Decoded:
    path: Path
    records: int
    fingerprints: dict[str, str]  # SHA-256, by file name


def fingerprint(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _key(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def _state(path: Path) -> tuple[object, ...]:
    """Changes whenever the content does, even if size and modification time are put back."""
    if sys.platform == "win32":  # where ctime is the time of creation
        return (fingerprint(path),)
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino


def _names(file: RecordFile) -> tuple[str, str]:
    """One name for the file, and one for the file as it is now."""
    identity = _key(str(file.source.path.resolve()), file.source.member)
    return identity, f"{identity}-{_key(__version__, [_state(part.path) for part in file.parts])}"


def find_decoded(
    file: RecordFile, variables: Mapping[str, Variable], folder: Path
) -> Decoded | None:
    for path in sorted(folder.glob(f"{_names(file)[1]}-*.parquet")):
        try:
            metadata = pq.read_metadata(path)
        except (pa.ArrowException, OSError):
            continue
        if set(variables) <= set(metadata.schema.names):
            return Decoded(path, metadata.num_rows, json.loads(metadata.metadata[b"fingerprints"]))
    return None


def decode_once(file: RecordFile, variables: Mapping[str, Variable], folder: Path) -> Decoded:
    identity, current = _names(file)
    with FileLock(folder / f"{identity}.lock"):
        if found := find_decoded(file, variables, folder):
            return found
        partial = folder / f"{identity}.partial"
        path = folder / f"{current}-{_key(sorted(variables))}.parquet"
        try:
            records, fingerprints = _write(file, variables, partial)
            if _names(file)[1] != current:
                raise InputError(
                    file.source,
                    "it changed while it was being read",
                    "Run again once it is complete",
                )
            partial.replace(path)
        except OSError as error:
            raise InputError(
                folder,
                "cannot store the decoded extract "
                f"({os.strerror(error.errno) if error.errno else error})",
                "Free some space, or set work_folder to another disk",
            ) from None
        finally:
            partial.unlink(missing_ok=True)
        for old in folder.glob(f"{identity}-*.parquet"):
            if not old.name.startswith(current):
                old.unlink()
        return Decoded(path, records, fingerprints)


def _write(
    file: RecordFile, variables: Mapping[str, Variable], path: Path
) -> tuple[int, dict[str, str]]:
    schema = pa.schema({name: variable.type for name, variable in variables.items()})
    size = file.source.path.stat().st_size
    records = 0
    with (
        ThreadPoolExecutor(1) as pool,
        pq.ParquetWriter(path, schema, **_quickest_encoding(schema)) as writer,
        closing(read_ahead(file.batches(variables))) as batches,
        _progress(file.source.name, size) as progress,
    ):
        digests = {part.path.name: pool.submit(fingerprint, part.path) for part in file.parts}
        for table, fraction in batches:
            writer.write_table(table)
            records += table.num_rows
            progress.set_postfix_str(f"{records:,} records", refresh=False)
            progress.update(int(fraction * size) - progress.n)
        fingerprints = {name: digest.result() for name, digest in digests.items()}
        writer.add_key_value_metadata({"fingerprints": json.dumps(fingerprints)})
    return records, fingerprints


def _quickest_encoding(schema: pa.Schema) -> dict[str, object]:
    """Bit-packed differences write codes in half the time of Parquet's usual dictionaries."""
    codes = [field.name for field in schema if pa.types.is_integer(field.type)]
    return {
        "column_encoding": dict.fromkeys(codes, "DELTA_BINARY_PACKED"),
        "use_dictionary": [name for name in schema.names if name not in codes],
        "compression": "none",
        "write_statistics": False,
        "write_batch_size": 2**14,
    }


def _progress(name: str, size: int) -> tqdm:
    """A bar with the rate and the time left."""
    return tqdm(
        desc=f"Reading {name}",
        total=size,
        unit="B",
        unit_scale=True,
        delay=QUIET_SECONDS,
        mininterval=0.2 if sys.stderr.isatty() else 2,
    )
