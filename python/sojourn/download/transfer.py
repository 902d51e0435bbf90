"""Fetching files, so that a file's name never stands for part of it."""

import re
import sys
import time
import zipfile
from collections import Counter
from email.utils import mktime_tz, parsedate_tz
from pathlib import Path

import requests
from tqdm import tqdm

from sojourn import __version__
from sojourn.errors import InputError
from sojourn.readers.text.compression import DAMAGE

PAUSES = (2.0, 5.0, 15.0)  # seconds before each retry
LONGEST_WAIT = 300  # a host that asks for more seconds is given up
TIMEOUT = 60
CHUNK_BYTES = 2**16
_LATER = "Try again later"


class NotServed(InputError):
    """The host works, but does not give this file at this address."""


class NotFound(NotServed):
    """The host says that there is no such file."""


class _Failed(Exception):
    """A failure that may be temporary. `wait` is the delay that the host asked for, if any."""

    def __init__(self, cause: str, wait: float = 0) -> None:
        super().__init__(cause)
        self.wait = wait


class _Denied(_Failed):
    """Asking again for this file would not help."""


class _Absent(_Denied):
    """The file is not at this address. That does not count as a failure of the host."""


class _Untrusted(_Failed):
    """Asking this host for any file would not help."""


class Fetcher:
    """Remembers which hosts keep failing, and stops asking them."""

    def __init__(self) -> None:
        self._failures = Counter[str]()  # by host: requests in a row that brought nothing
        self._not_before: dict[str, float] = {}  # by host, on the monotonic clock
        self._given_up: dict[str, str] = {}  # by host: the fix

    def fetch(self, address: str, path: Path) -> None:
        """Downloads a zip file, unless it is there already."""
        if zipfile.is_zipfile(path):
            print(f"Have {path}")
            return
        if path.exists():
            cause = "this is not the file, or not all of it"
            raise InputError(path, cause, "Delete it and try again")
        host, by_hand = address.split("/")[2], f"or fetch it in a browser and save it as {path}"
        if fix := self._given_up.get(host):
            raise InputError(address, f"not tried, as {host} keeps failing", f"{fix}, {by_hand}")
        partial = path.with_name(f".{path.name}.partial")
        version = path.with_name(f".{path.name}.version")
        pauses, furthest = list(PAUSES), _size(partial)
        while True:
            if (wait := self._not_before.pop(host, 0) - time.monotonic()) > 0:
                time.sleep(wait)
            try:
                _transfer(address, partial, version)
                break
            except _Failed as failure:
                if _size(partial) > furthest:  # a connection that makes headway is not given up
                    pauses, furthest, self._failures[host] = list(PAUSES), _size(partial), 0
                self._count(host, failure)
                if isinstance(failure, _Denied) or host in self._given_up or not pauses:
                    kind = NotServed if isinstance(failure, _Denied) else InputError
                    kind = NotFound if isinstance(failure, _Absent) else kind
                    fix = self._given_up.get(host, _LATER)
                    raise kind(address, str(failure), f"{fix}, {by_hand}") from None
                wait = max(pauses.pop(0), failure.wait)
                print(f"{path.name}: {failure}; trying again in {wait:.0f} s", file=sys.stderr)
                self._not_before[host] = time.monotonic() + wait
        self._failures[host] = 0
        partial.replace(path)
        version.unlink(missing_ok=True)
        print(f"Got {path}")

    def _count(self, host: str, failure: _Failed) -> None:
        self._failures[host] += not isinstance(failure, _Absent)
        self._not_before[host] = time.monotonic() + failure.wait
        if isinstance(failure, _Untrusted):
            self._given_up[host] = "If your network has its own, name it in REQUESTS_CA_BUNDLE"
        elif failure.wait > LONGEST_WAIT:
            self._given_up[host] = f"Try again in {failure.wait / 60:.0f} minutes, as it asks"
        # This allows every try of one file, and one try of the next.
        elif self._failures[host] > len(PAUSES) + 1:
            self._given_up[host] = _LATER


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _transfer(address: str, partial: Path, version: Path) -> None:
    """`version` holds the server's mark of the file, so that parts of two are never joined."""
    headers = {"User-Agent": f"sojourn/{__version__}", "Accept-Encoding": "identity"}
    if have := _size(partial):
        headers["Range"] = f"bytes={have}-"
        headers |= {"If-Range": version.read_text(encoding="utf-8")} if _size(version) else {}
    with _get(address, headers) as response:
        if (status := response.status_code) >= 400:
            cause = f"the server answered {status} {response.reason}"
            if status == 416:  # what we have is no part of the server's file
                partial.unlink(missing_ok=True)
            if status in (408, 416, 429) or status >= 500:
                raise _Failed(cause, _seconds(response.headers.get("Retry-After", "")))
            raise (_Absent if status in (404, 410) else _Denied)(cause)
        start = re.match(r"bytes (\d+)-", response.headers.get("Content-Range", ""))
        offset = int(start[1]) if status == 206 and start else 0
        if offset not in (0, have):
            partial.unlink(missing_ok=True)
            raise _Failed("the server sent another part than was asked for")
        try:
            _receive(response, partial, version, offset)
        except requests.RequestException:
            raise _Failed("the connection was cut") from None
    if not _is_sound(partial, check_contents=bool(offset)):
        partial.unlink()
        raise _Failed("the file arrived damaged")


def _get(address: str, headers: dict[str, str]) -> requests.Response:
    try:
        return requests.get(address, headers=headers, timeout=TIMEOUT, stream=True)
    except (OSError, ValueError) as error:
        root: BaseException = error
        while inner := root.__cause__ or root.__context__:
            root = inner
        if "certificate" in str(root).lower():
            reason = getattr(root, "verify_message", root)
            raise _Untrusted(f"the server's certificate cannot be trusted ({reason})") from None
        kind = _Denied if isinstance(error, ValueError) else _Failed  # a malformed address
        raise kind(f"no connection ({root})") from None


def _seconds(retry_after: str) -> float:
    """The header holds a number of seconds or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    date = parsedate_tz(retry_after)
    return mktime_tz(date) - time.time() if date else 0


def _receive(response: requests.Response, partial: Path, version: Path, offset: int) -> None:
    length = response.headers.get("Content-Length", "")
    is_known = length.isdecimal() and "Content-Encoding" not in response.headers
    total = offset + int(length) if is_known else None
    chunks = response.iter_content(CHUNK_BYTES)
    if not (chunk := next(chunks, b"")):
        raise _Failed("the connection was cut")
    if not offset and not b"PK".startswith(chunk[:2]):
        raise _Denied("the server sent a web page, or other text, in place of the file")
    tag = response.headers.get("ETag", "W/")
    mark = response.headers.get("Last-Modified", "") if tag.startswith("W/") else tag
    version.write_text(mark, encoding="utf-8")
    name, pace = partial.stem.lstrip("."), 0.2 if sys.stderr.isatty() else 5
    with (
        partial.open("ab" if offset else "wb") as file,
        tqdm(None, name, total, unit="B", unit_scale=True, initial=offset, mininterval=pace) as bar,
    ):
        while chunk:
            bar.update(file.write(chunk))
            chunk = next(chunks, b"")
    if total is not None and _size(partial) < total:
        raise _Failed("the connection was cut")


def _is_sound(path: Path, check_contents: bool) -> bool:
    """A file that came in pieces has its checksums tested too."""
    try:
        with zipfile.ZipFile(path) as archive:
            return not (check_contents and archive.testzip())
    except NotImplementedError:  # Deflate64, whose checksums are tested as it is read
        return True
    except DAMAGE:
        return False
