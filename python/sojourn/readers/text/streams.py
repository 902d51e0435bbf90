"""A file's bytes, inflated if need be. Compression is told by content, never by name."""

import re
import zipfile
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeVar

from inflate64 import Inflater

from sojourn.errors import InputError, lack_of_space, listed

try:
    from isal import igzip as gzip
    from isal import isal_zlib as zlib
except ImportError:  # isal is about three times as quick, but has no wheel for Windows on ARM
    import gzip  # type: ignore[no-redef]
    import zlib  # type: ignore[no-redef]

zipfile.crc32 = zlib.crc32  # type: ignore[attr-defined]  # the same sums, sooner
T = TypeVar("T")

# Files that come with a download and hold no data.
PAPERWORK = (".cbk", ".pdf", ".do", ".sps", ".sas", ".r", ".xsl", ".html", ".md", ".yml", ".yaml")
DEFLATE64 = 9  # the method with which Windows zips a file of over 2 GB
DOWNLOAD_AGAIN = "Download or copy it again, and check that its size matches the original"


@dataclass(frozen=True)
class Source:
    """A file, or one member of a zip archive."""

    path: Path
    member: str | None = None
    encoding: str | None = None  # these two if the study gives them
    sheet: str | None = None

    def __str__(self) -> str:
        return f"{self.path} ({self.member})" if self.member else str(self.path)

    @property
    def name(self) -> str:
        return f"{self.path.name}/{self.member}" if self.member else self.path.name


def zipped(source: Source) -> list[Source] | None:
    """The files of data in a zip archive; None if it is a workbook."""
    with read_errors(source), zipfile.ZipFile(source.path) as archive:
        names = sorted(archive.namelist())
    if {"[Content_Types].xml", "mimetype"} & set(names):
        return None
    members = [
        replace(source, member=name)
        for name in names
        if not re.search(r"/$|(^|/)(\.|__MACOSX)|readme", name, re.I)
        and not name.lower().endswith(PAPERWORK)
    ]
    if not members:
        raise InputError(source, f"it holds no data (found: {listed(names)})", "Download it again")
    return members


class Stream(NamedTuple):
    data: Any  # the inflated content
    is_packed: bool
    fraction_read: Callable[[], float]


@contextmanager
def read_errors(source: Source) -> Iterator[None]:
    """Turns the errors that reading any file can raise into an InputError."""
    try:
        yield
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        fix = "Correct the path, or name a file that you can open"
        raise InputError(source, f"cannot be read ({error.strerror})", fix) from None
    except (EOFError, ValueError, OSError, zlib.error, zipfile.BadZipFile) as error:  # type: ignore[misc]
        if lack_of_space(error):
            raise
        raise InputError(source, "the file is cut off or damaged", DOWNLOAD_AGAIN) from None


def _open_member(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Any:
    """zipfile is lent an inflater, since it lacks one for Deflate64 and isal's is quicker."""
    inflater = zlib.decompressobj(-15) if info.compress_type == zipfile.ZIP_DEFLATED else None
    if info.compress_type == DEFLATE64:
        info.compress_type = zipfile.ZIP_BZIP2  # whose inflater is called in the same way
        inflater = SimpleNamespace(decompress=Inflater().inflate, eof=False)  # type: ignore
    member: Any = archive.open(info)
    member._decompressor = inflater or member._decompressor
    return member


@contextmanager
def open_stream(source: Source) -> Iterator[Stream]:
    with read_errors(source), ExitStack() as stack:
        stored: Any = stack.enter_context(source.path.open("rb"))
        size = source.path.stat().st_size
        if source.member:
            archive = stack.enter_context(zipfile.ZipFile(stored))
            size = (info := archive.getinfo(source.member)).file_size
            try:
                stored = stack.enter_context(_open_member(archive, info))
            except RuntimeError as error:
                fix = "Unzip it and name the file inside"
                raise InputError(source, f"cannot be unzipped here ({error})", fix) from None
        is_gzip = stored.peek(2)[:2] == b"\x1f\x8b"
        data = stack.enter_context(gzip.GzipFile(fileobj=stored)) if is_gzip else stored
        yield Stream(data, is_gzip or bool(source.member), lambda: stored.tell() / max(size, 1))


def head(source: Source, size: int) -> bytes:
    """The first bytes of a file that must have some."""
    with open_stream(source) as stream:
        start: bytes = stream.data.read(size)
    if not start.strip(b" \t\r\n\x00\xef\xbb\xbf\xff\xfe"):
        raise InputError(source, "the file is empty", DOWNLOAD_AGAIN)
    return start


def read_ahead(items: Iterator[T], depth: int = 3) -> Generator[T, None, None]:
    """Produce `items` on a thread of their own, at most `depth` ahead of the consumer."""
    pool = ThreadPoolExecutor(1)
    try:
        ahead = deque(pool.submit(next, items, None) for _ in range(depth))
        while (item := ahead.popleft().result()) is not None:
            ahead.append(pool.submit(next, items, None))
            yield item
    finally:
        pool.shutdown(cancel_futures=True)
