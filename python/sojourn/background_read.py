"""Decodes a large extract in a process of its own, so that this one can start dbt meanwhile.

A thread would not do: starting dbt is seconds of pure Python, which would starve the reader.
"""

import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from sojourn.errors import InputError
from sojourn.inputs.extract import open_files
from sojourn.readers.cache import find_decoded
from sojourn.settings import Study
from sojourn.workspace import Workspace

LARGE_BYTES = 50 * 2**20  # below this, a second Python costs more than it saves


def is_long_read(study: Study, workspace: Workspace) -> bool:
    if not study.extract:
        return False
    extract = open_files(study, workspace)
    files = [item.file for item in extract.files]
    unread = {
        f.source.path
        for f in files
        if not find_decoded(f, extract.variables(f), workspace.extracts)
    }
    return sum(path.stat().st_size for path in unread) > LARGE_BYTES


@contextmanager
def decoding(study: Study) -> Iterator[None]:
    """Leaving waits for the read and raises its error. If it dies, a later read does the work."""
    command = [sys.executable, "-P", "-m", __name__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as reader:
        assert reader.stdin and reader.stdout
        try:
            with reader.stdin:
                pickle.dump(study, reader.stdin)
            yield
            fault = reader.stdout.read()
        except BaseException:
            reader.kill()
            raise
    if fault:
        raise InputError(*pickle.loads(fault))


def _main() -> None:
    study = pickle.load(sys.stdin.buffer)
    workspace = Workspace.of(study)
    try:
        open_files(study, workspace).decode(workspace)
    except InputError as error:
        pickle.dump((str(error.where), error.cause, error.fix), sys.stdout.buffer)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        _main()
