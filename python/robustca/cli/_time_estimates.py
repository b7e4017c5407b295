"""Predicts an exact search's time on this machine, by running samples of it."""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Ints
from .._base.limits import MAX_ENUMERATED, WorkLimitError, check_enumeration
from .._base.text import format_count
from .._classical.profiles import Profiles
from .._shards.runner import Runner, Sweep
from .._splits.allocation import enumerable_weights
from .._splits.cut_quantiles import CountJob
from .._splits.search import SplitSearch
from .._tables.sparse import SparseMatrix
from .._tables.table import Table
from .._taxicab.ca import TaxicabCA
from ..kernels._fixed_point import to_fixed_point
from ..kernels._proof_advice import format_duration
from ..kernels._sign_jobs import SignJob
from ..kernels._sign_norm import QUICK_WORK, SignSearch
from ..kernels._sign_pruning import MAX_BRANCH_ROWS, PrunedSearch

_FIRST_SAMPLE_WORK, _SAMPLE_SECONDS, _N_SAMPLES = 2.0**24, 0.15, 3
# Planning gets a quarter of this. A longer plan would be a little better.
_REHEARSAL_SECONDS = 8
# About what one thread needs for the work that an axis gets by default.
_DEFAULT_AXIS_SECONDS = 15


@dataclass(frozen=True)
class Estimate:
    task: str
    seconds: float
    n_threads: int
    remark: str = ""

    def __str__(self) -> str:
        duration, threads = format_duration(self.seconds), format_count(self.n_threads, "thread")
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


class _Rehearsal(SignSearch):
    """Adds up the time that proofs would take, and answers with the best signs that it has seen."""

    def __init__(self, method: str, threads: int) -> None:
        if method == "heuristic":
            raise ValueError('the method "heuristic" attempts no proof, so has no time to estimate')
        super().__init__(method, math.inf, None, 32, 0, Runner(threads))
        self.times: list[float] = []

    def search_rows(self, A: Ints, callback: Any) -> tuple[NDArray[Any], int, int]:
        if len(A) > MAX_BRANCH_ROWS:
            raise WorkLimitError(f"no exact search takes {len(A):,} signs")
        if self.method == "exhaustive":
            advice = "there is no time to estimate"
            check_enumeration(len(A), A.shape[1], math.inf, "sign vectors", advice)
        job, times = SignJob(A), []
        is_quick = self.method == "auto" and job.work <= QUICK_WORK
        search = PrunedSearch(A, self.starts, _REHEARSAL_SECONDS, self.runner, None)
        start = time.perf_counter()
        rest = search.rehearse()
        if self.method != "exhaustive" and not is_quick:
            times.append(time.perf_counter() - start + rest)
        if not times or (self.method == "auto" and rest > 0 and len(A) <= MAX_ENUMERATED):
            times.append(_sweep_seconds(job, self.threads))
        self.times.append(min(times))
        return search.finish()


def sign_norm_estimate(A: NDArray[Any], threads: int, task: str) -> Estimate:
    rehearsal = _Rehearsal("auto", threads)
    rehearsal.solve(A)
    return Estimate(task, sum(rehearsal.times), threads)


def taxicab_estimate(table: Table, threads: int, n_axes: int, method: str) -> Estimate:
    profiles, rehearsal = Profiles(table, None, threads), _Rehearsal(method, threads)
    n_axes = min(n_axes, profiles.max_rank)
    residual, _ = TaxicabCA(method="branch_and_bound")._residual(profiles, n_axes)
    residual.take_axes(n_axes, rehearsal)
    task = f"proving {n_axes} taxicab {'axis' if n_axes == 1 else 'axes'}"
    is_long = max(rehearsal.times, default=0) * threads > _DEFAULT_AXIS_SECONDS
    remark = "So long a search may need --max-work inf." if is_long else ""
    return Estimate(task, sum(rehearsal.times), threads, remark)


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
