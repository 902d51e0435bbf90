"""Puts a Python model's rows in its table, for macros/materializations.sql."""

import gc
import time
from threading import Lock
from typing import Any

import pyarrow as pa

from sojourn.study.libraries import threaded_libraries

_storing = Lock()


def store(rows: Any, connection: Any, relation: str) -> None:
    """Models take turns, for memory's sake. With one BLAS thread, no sum depends on the machine."""
    with _storing, threaded_libraries().limit(limits=1):
        began = time.monotonic()
        connection.register("python_model", rows)
        connection.execute(f"create or replace table {relation} as from python_model")
        connection.unregister("python_model")
        if time.monotonic() - began > 1:  # then its arrays are worth freeing for the next
            gc.collect()
            pa.default_memory_pool().release_unused()
            pa.system_memory_pool().release_unused()  # the allocator that numpy uses too
