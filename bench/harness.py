"""Timing and data for the topics. A topic's ``compare()`` yields comparisons and remarks."""

import multiprocessing
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from threadpoolctl import threadpool_limits

from robustca import Table, read_table

THREADS = 2
SHARED = Path(__file__).resolve().parents[2] / "shared"


@dataclass(frozen=True)
class Comparison:
    work: str
    baseline: str
    ours: float
    theirs: float
    target: float | None = None
    unit: str = "s"

    @property
    def ratio(self) -> float:
        return self.theirs / self.ours


Rows: TypeAlias = Iterator[Comparison | str]


def timed(call: Callable[[], Any], repeat: bool = True) -> tuple[float, Any]:
    """The best of at least three runs and a second, or of as many as fit in twenty seconds."""
    times: list[float] = []
    while not times or (repeat and (len(times) < 3 or sum(times) < 1) and sum(times) < 20):
        start = time.perf_counter()
        answer = call()
        times.append(time.perf_counter() - start)
    return min(times), answer


def timed_in_turn(*calls: Callable[[], Any]) -> list[float]:
    """The best of 25 alternating runs, or of those in 40 seconds: a drift then meets all alike."""
    rounds: list[list[float]] = []
    while len(rounds) < 25 and sum(map(sum, rounds)) < 40:
        rounds.append([_seconds(call) for call in calls])
    return list(map(min, zip(*rounds, strict=True)))


def _seconds(call: Callable[[], Any]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The answer, and the peak memory of the whole process in GB, on Linux."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_with_peak, (function, *arguments))


def _with_peak(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    with threadpool_limits(THREADS):
        answer = function(*arguments)
    # getrusage would report the parent's peak, which survives exec.
    kibibytes = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return answer, int(kibibytes) * 1024 / 1e9


@contextmanager
def compiled(source: Path, *flags: str) -> Iterator[str]:
    """A baseline program, built for this very CPU."""
    with tempfile.TemporaryDirectory() as directory:
        program, compiler = f"{directory}/baseline", os.environ.get("CXX", "c++")
        command = [
            compiler,
            "-O3",
            "-march=native",
            "-std=c++17",
            *flags,
            str(source),
            "-o",
            program,
        ]
        subprocess.run(command, check=True)
        yield program


def outside_table(name: str, columns: list[str] | None = None) -> Table | None:
    path = SHARED / "data" / "outside" / f"{name}.csv"
    return read_table(path, kind="categories", columns=columns) if path.exists() else None


def skipped(what: str) -> str:
    return f"Skipped {what}: it is not in ../shared."
