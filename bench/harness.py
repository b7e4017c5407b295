"""Timing and data for the topics. A topic's ``compare()`` yields comparisons and remarks."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from robustca import Table
from robustca._reader import read_csv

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


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    """The best of at least three runs and a second, or of as many as fit in twenty seconds."""
    times: list[float] = []
    while (len(times) < 3 or sum(times) < 1) and sum(times) < 20:
        start = time.perf_counter()
        answer = call()
        times.append(time.perf_counter() - start)
    return min(times), answer


def outside_table(name: str, columns: list[str] | None = None) -> Table | None:
    path = SHARED / "data" / "outside" / f"{name}.csv"
    return read_csv(path, kind="categories", columns=columns).table if path.exists() else None


def skipped(what: str) -> str:
    return f"Skipped {what}: it is not in ../shared."
