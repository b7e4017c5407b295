"""Predicts an enumeration's time on this machine, by running a few of its shards."""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.limits import check_enumeration
from .._base.text import format_count
from .._classical.profiles import Profiles
from .._shards.runner import Runner, Sweep
from .._splits.allocation import enumerable_weights
from .._splits.cut_quantiles import CountJob
from .._splits.search import SplitSearch
from .._tables.sparse import SparseMatrix
from .._tables.table import Table
from ..kernels._fixed_point import to_fixed_point
from ..kernels._sign_norm import SignJob

_FIRST_SAMPLE_WORK, _SAMPLE_SECONDS, _N_SAMPLES = 2.0**24, 0.15, 3
_UNITS = {"years": 365.25 * 86400, "days": 86400, "hours": 3600, "minutes": 60}


@dataclass(frozen=True)
class Estimate:
    task: str
    seconds: float
    n_threads: int
    remark: str = ""

    def __str__(self) -> str:
        unit = next((name for name, size in _UNITS.items() if self.seconds >= 2 * size), "seconds")
        amount = float(f"{self.seconds / _UNITS.get(unit, 1):.2g}")
        duration = f"about {amount:,g} {unit}" if self.seconds >= 0.1 else "under 0.1 seconds"
        threads = format_count(self.n_threads, "thread")
        return f"Estimate for {self.task}: {duration} on {threads}. {self.remark}".strip()


def _sweep_seconds(job: Sweep, threads: int) -> float:
    random = np.random.default_rng(0)

    def sample(bits: int) -> float:
        shard, start = (int(random.integers(1 << bits)), bits), time.perf_counter()
        job.kernel(shard, threads, None)
        return time.perf_counter() - start

    bits = min(int(job.work / _FIRST_SAMPLE_WORK).bit_length(), job.n_signs - 1)
    seconds = sample(bits)
    while seconds < _SAMPLE_SECONDS and bits > 0:
        bits -= 1
        seconds = sample(bits)
    return float(np.mean([seconds, *(sample(bits) for _ in range(_N_SAMPLES))])) * 2**bits


def _check_enumerable(n_signs: int, length: int) -> None:
    check_enumeration(n_signs, length, math.inf, "sign vectors", "there is no time to estimate")


def sign_norm_estimate(A: NDArray[Any], threads: int, task: str, repeats: int = 1) -> Estimate:
    used = A[A.any(axis=1)][:, A.any(axis=0)]
    if used.size == 0:
        return Estimate(task, 0, threads)
    used = used.T if used.shape[1] < used.shape[0] else used
    _check_enumerable(*used.shape)
    seconds = _sweep_seconds(SignJob(to_fixed_point(used).multiples), threads)
    remark = 'That is by enumeration; the method "auto" may prune much of it.'
    return Estimate(task, repeats * seconds, threads, remark)


def taxicab_estimate(table: Table, threads: int, n_axes: int) -> Estimate:
    profiles = Profiles(table, None, threads)
    _check_enumerable(profiles.max_rank + 1, max(table.shape))
    n_axes = min(n_axes, profiles.max_rank)
    task = f"{n_axes} taxicab {'axis' if n_axes == 1 else 'axes'}"
    return sign_norm_estimate(profiles.residual(), threads, task, n_axes)


def allocation_estimate(table: SparseMatrix, threads: int, task: str) -> Estimate:
    job = CountJob(to_fixed_point(enumerable_weights(table, math.inf)).multiples)
    seconds = _sweep_seconds(job, threads)
    if job.shift == 0:
        return Estimate(task, seconds, threads)
    return Estimate(task, 3 * seconds, threads, "That assumes three passes; there are two to five.")


def split_estimate(table: SparseMatrix, threads: int, method: str) -> Estimate:
    start = time.perf_counter()
    rest = SplitSearch(Runner(threads), method=method).forecast(table)
    remark = "That is rough, and may be ten times too low." if rest else ""
    return Estimate("the split", time.perf_counter() - start + rest / threads, threads, remark)
