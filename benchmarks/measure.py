"""Time and peak memory of a command, on Linux or macOS."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

BIN = Path(sys.executable).parent


class Cost(NamedTuple):
    seconds: float
    gigabytes: float = 0
    processor: float = 0  # seconds, on all cores together

    def __str__(self) -> str:
        memory = f", {self.gigabytes:.2f} GB" if self.gigabytes > 0.1 else ""
        busy = f" ({self.processor:.0f} s of processor time)" * (
            self.processor > 1.1 * self.seconds > 0
        )
        return f"{self.seconds:.{1 if self.seconds >= 10 else 2}f} s{busy}{memory}"


def command(*arguments: object, cwd: Path) -> Cost:
    with tempfile.TemporaryFile("w+", encoding="utf-8") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, arguments)), cwd=cwd, stdout=subprocess.DEVNULL, stderr=errors
        )
        with ThreadPoolExecutor(1) as pool:
            together = pool.submit(_peak_together, psutil.Process(process.pid))
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
        if status:
            errors.seek(0)
            raise SystemExit(f"{arguments} failed: {errors.read()[-2000:]}")
    largest = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, max(largest, together.result()) / 1e9, usage.ru_utime + usage.ru_stime)


def _peak_together(process: psutil.Process) -> int:
    """The system records each process's own peak; their sum has to be sampled."""
    peak = 0
    while process.is_running():
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.2)
    return peak


def side_by_side(*jobs: Callable[[], Cost], rounds: int) -> list[Cost]:
    """The jobs take turns. Each gets its median times and its highest memory."""
    costs = zip(*([job() for job in jobs] for _ in range(rounds)), strict=True)
    return [
        Cost(
            statistics.median(c.seconds for c in found),
            max(c.gigabytes for c in found),
            statistics.median(c.processor for c in found),
        )
        for found in costs
    ]
