"""Fetching a file, so that its name never stands for part of it."""

import zipfile
from pathlib import Path

import requests
from requests.adapters import HTTPAdapter, Retry
from tqdm import tqdm

from sojourn import __version__
from sojourn.errors import InputError

BUSY = (408, 429, 500, 502, 503, 504)
RETRY = Retry(3, other=0, status_forcelist=BUSY, backoff_factor=3, retry_after_max=300)


class NotFound(InputError):
    """The host says that there is no such file."""


def fetch(address: str, path: Path) -> None:
    """Downloads a zip file, unless it is there already."""
    if path.exists():
        if not zipfile.is_zipfile(path):
            raise InputError(path, "this is not all of the file", "Delete it and try again")
        print(f"Have {path}")
        return
    partial = path.with_name(f".{path.name}.partial")
    fix = f"Try again later, or fetch it in a browser and save it as {path}"
    try:
        with requests.Session() as session, partial.open("wb") as file:
            session.mount(address, HTTPAdapter(max_retries=RETRY))
            session.headers["User-Agent"] = f"sojourn/{__version__}"
            response = session.get(address, timeout=60, stream=True)
            if not response.ok:
                kind = NotFound if response.status_code in (404, 410) else InputError
                raise kind(address, f"the server answered {response.status_code}", fix)
            size = int(response.headers.get("Content-Length", 0))
            with tqdm.wrapattr(file, "write", size, desc=path.name, mininterval=1) as counted:
                for chunk in response.iter_content(2**16):
                    counted.write(chunk)
        if not zipfile.is_zipfile(partial):
            raise InputError(address, "the server sent a web page, or a damaged file", fix)
        partial.replace(path)
    except requests.RequestException as error:
        if isinstance(error, requests.exceptions.SSLError):
            fix = f"If your network has its own certificate, set REQUESTS_CA_BUNDLE. {fix}"
        raise InputError(address, f"it did not arrive ({error})", fix) from None
    finally:
        partial.unlink(missing_ok=True)
    print(f"Got {path}")
