"""What the benchmarks share."""

import compileall
import io
import os
import platform
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar
from zipfile import ZipFile

import psutil

from biocontrol.cascade import cache
from biocontrol.cascade.protection import remembered_singles
from biocontrol.compute import threads
from biocontrol.paths import ROOT

Result = TypeVar("Result")

RELEASE = "0db9fb1"
"""The commit that speeds are measured against."""


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def median_seconds(work: Callable[[], object], before: Callable[[], object] = lambda: None, repeats: int = 7) -> float:
    """`before` runs ahead of each repeat and is not timed."""
    seconds = []
    for _ in range(repeats):
        before()
        seconds.append(timed(work)[0])
    return statistics.median(seconds)


def forget() -> None:
    """Empty every cache of samples and gains."""
    cache.memory.clear()
    remembered_singles.clear()
    for path in cache.folder().glob("futures-*"):
        path.unlink()


@contextmanager
def benchmark() -> Iterator[None]:
    """Names the machine, and keeps the run away from the user's cache."""
    print(
        f"{platform.system()} {platform.machine()}, Python {platform.python_version()}, {threads()} threads", flush=True
    )
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BIOCONTROL_CACHE"] = folder
        yield


@contextmanager
def released() -> Iterator[Path]:
    """A folder that holds the commit `RELEASE`, from this repository's history. It and ours get their byte-code."""
    archive = subprocess.run(["git", "archive", "--format=zip", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder:
        ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
        for root in (Path(folder), ROOT):
            compileall.compile_dir(root / "biocontrol", quiet=1)
        yield Path(folder)


class PeakMemory:
    """The most resident memory of a process while in this context, sampled every 10 ms."""

    def __init__(self, pid: int | None = None) -> None:
        self._process, self._done = psutil.Process(pid), threading.Event()
        self.before = self.peak = self._process.memory_info().rss

    def __enter__(self) -> "PeakMemory":
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()

    def _watch(self) -> None:
        while not self._done.wait(0.01):
            self.peak = max(self.peak, self._process.memory_info().rss)
