"""The largest 1-norm of a signed sum of rows."""

import math
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Ints, check_no_overflow, finite_matrix
from .._base.limits import (
    DEFAULT_MAX_WORK,
    WorkLimitError,
    check_enumeration,
    check_max_work,
    describe_work,
)
from .._base.options import (
    Progress,
    ProgressCallback,
    Seed,
    check_choice,
    check_count,
    progress_callback,
    seconds_allowed,
    seed_from,
)
from .._base.types import ExecutorLike, TableLike
from .._shards.checkpoint import FilePath
from .._shards.runner import Runner
from ._fixed_point import to_fixed_point
from ._proof_advice import proof_advice
from ._sign_jobs import SignJob
from ._sign_pruning import MAX_BRANCH_ROWS, PrunedSearch
from ._sign_small import small_sign_norm, small_work

SIGN_METHODS = ("auto", "exact", "exhaustive", "branch_and_bound", "heuristic")
# An enumeration of a few milliseconds is not worth pruning.
QUICK_WORK = 5e8


@dataclass(frozen=True, eq=False)
class SignNorm:
    """The result of `max_sign_norm`.

    Attributes
    ----------
    value : int or float
        The norm; an int for integer input.
    signs : array of int of shape (n,)
        One sign, 1 or -1, per row. The first is 1.
    exact : bool
        Whether it is proved that no other signs give more.
    upper_bound : int or float
        No signs give more than this. It equals `value` if that is exact.
    """

    value: float
    signs: Ints
    exact: bool
    upper_bound: float


class SignSearch:
    """The checked options of a search. If `may_give_up`, "auto" ends with what it has."""

    def __init__(
        self,
        method: str,
        max_work: float,
        time_limit: float | None,
        n_init: int,
        random_state: Seed,
        runner: Runner,
        may_give_up: bool = False,
    ) -> None:
        check_choice("method", method, SIGN_METHODS)
        # The two differ only in whether they may give up.
        self.method = "auto" if method == "exact" else method
        self.max_work = check_max_work(max_work)
        if method == "heuristic":
            runner.refuse_shards('method="heuristic"; only an exact search has shards')
        if time_limit is not None:
            if method == "exhaustive":
                raise ValueError('time_limit does not go with method="exhaustive"')
            runner.refuse_shards("time_limit")
        self.seconds = seconds_allowed(time_limit)
        self.starts = check_count("n_init", n_init), seed_from(random_state)
        self.runner, self.threads = runner, runner.threads
        self.is_timed = self.seconds < math.inf
        self.may_give_up = self.is_timed or (may_give_up and method == "auto")
        self.log2_work: float | None = None  # The forecast for the last proof that was given up.

    def solve(self, matrix: NDArray[Any], callback: ProgressCallback | None = None) -> SignNorm:
        rows = np.flatnonzero(matrix.any(axis=1))
        filled = matrix.any(axis=0)
        used = matrix if len(rows) == len(matrix) and filled.all() else matrix[rows][:, filled]
        signs, is_real = np.ones(len(matrix), dtype=np.int64), matrix.dtype.kind == "f"
        if used.size == 0:
            zero = 0.0 if is_real else 0
            return SignNorm(zero, signs, True, zero)

        by_columns = used.shape[1] < used.shape[0]
        if self.method == "exhaustive":
            advice = 'use method="exact", or fewer rows or columns'
            check_enumeration(
                min(used.shape), max(used.shape), self.max_work, "sign vectors", advice
            )
        fixed = to_fixed_point(used.T if by_columns else used)
        found, norm, bound = self.search_rows(fixed.multiples, callback)
        exact = norm == bound and self.method != "heuristic"
        if by_columns:
            found = np.where(found @ fixed.multiples < 0, -1, 1)
            norm = norm if exact else int(np.abs(fixed.multiples @ found).sum())
        signs[rows] = found * found[0]

        if not is_real:
            return SignNorm(norm * fixed.unit, signs, exact, bound * fixed.unit)
        with np.errstate(over="ignore", invalid="ignore"):
            value = float(np.abs(np.einsum("i,ij->j", signs[rows].astype(float), used)).sum())
        check_no_overflow(value)
        rounding = used.size if fixed.rounded else 0
        ceiling = 0 if exact else float(fixed.to_real(bound + rounding))
        return SignNorm(value, signs, exact, max(value, ceiling))

    def search_rows(
        self, A: Ints, callback: ProgressCallback | None
    ) -> tuple[NDArray[Any], int, int]:
        """Signs for the rows, which are the shorter side, their norm, and an upper bound."""
        job = SignJob(A)
        can_enumerate = self.method == "auto" and job.work <= min(self.max_work, sys.float_info.max)
        if self.method == "exhaustive" or (
            can_enumerate and (job.work <= QUICK_WORK or self.runner.has_begun(job.key))
        ):
            return self._enumerate(job, callback)
        can_enumerate = can_enumerate and not self.is_timed
        search = PrunedSearch(A, self.starts, self.seconds, self.runner, callback)
        if self.method == "heuristic":
            search.guess(self.max_work)
            return search.finish()
        search.prove(min(job.pruning_work() / 2, self.max_work) if can_enumerate else self.max_work)
        if search.is_proved:
            return search.finish()
        if can_enumerate:
            return self._enumerate(job, callback)
        if self.may_give_up:
            search.tighten(self.max_work)
            self.log2_work = search.forecast
            return search.finish()
        reason, more = f"takes at most {MAX_BRANCH_ROWS:,} signs", ""
        if len(A) <= MAX_BRANCH_ROWS:
            reason = f"may take more work than max_work={self.max_work:.3g}"
            more = ", or raise max_work"
            if search.forecast is not None:
                work = describe_work(search.forecast)
                reason = f"may take {work} units of work, above max_work={self.max_work:.3g}"
                more = f"; {proof_advice(search.forecast, self.threads, self.max_work)}"
        raise WorkLimitError(
            f"an exact search over {len(A):,} signs {reason}; set time_limit to get the best "
            f'found with an upper bound, or use method="heuristic"{more}'
        )

    def _enumerate(self, job: SignJob, callback: ProgressCallback | None) -> tuple[Ints, int, int]:
        norm, pattern = self.runner.run(job, callback)[0].tolist()
        return 1 - 2 * (pattern >> np.arange(job.n_signs - 1, -1, -1) & 1), norm, norm


def max_sign_norm(
    A: TableLike,
    *,
    method: str = "auto",
    max_work: float = DEFAULT_MAX_WORK,
    time_limit: float | None = None,
    n_init: int = 32,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
    executor: ExecutorLike | None = None,
    checkpoint: FilePath | None = None,
) -> SignNorm:
    """Add or subtract each row of a matrix, to maximise the sum of the absolute column totals.

    That is, maximise ``abs(A.T @ g).sum()`` over vectors g of signs.

    The maximum is the same for A and its transpose, so the shorter side is searched (the rows, if
    equal), once zero rows and columns are dropped. A is held dense. Of sign vectors that tie on
    that side, an enumeration takes the first in lexicographic order, plus before minus. Branch and
    bound may take another, but the same one whatever the threads.

    Parameters
    ----------
    A : array, frame or sparse matrix of shape (n, m)
    method : {"auto", "exact", "exhaustive", "branch_and_bound", "heuristic"}, default "auto"
        "auto" and "exact" are alike here: they prove the maximum by the quicker of the next two, or
        raise `WorkLimitError`. "heuristic" runs local searches, which also seed the proofs.
    max_work : float, default 1e15
        Refuse an exact search that takes, or is forecast to take, more than this. An enumeration
        takes sign vectors × max(longer side, 32).
    time_limit : float, optional
        Search for at most about this many seconds, and then return the best found. If a proof is
        out of reach, the time goes to a better guess and a lower `upper_bound`.
    n_init : int, default 32
        The number of the heuristic's starts. On a large matrix it makes fewer and longer runs, with
        work in proportion to this.
    random_state : int, generator or None, default 0
        The seed of the random starts. None draws a fresh one.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.
    executor : concurrent.futures executor or Dask client, optional
        Runs an exact search's shards, each on `n_threads` threads, by default one.
    checkpoint : path, optional
        A file that records the finished shards. If it exists, the call resumes from it.

    Returns
    -------
    SignNorm

    Examples
    --------
    >>> found = rca.kernels.max_sign_norm([[1, -2], [-3, 4], [2, -1]])
    >>> found.value, found.signs.tolist(), found.exact
    (13, [1, -1, 1], True)
    """
    matrix = finite_matrix(A, "A")
    is_plain = executor is None and checkpoint is None and progress is None
    work = small_work(matrix.shape) if is_plain and method in ("auto", "exact") else None
    runner = Runner(1 if work and n_threads is None else n_threads, executor, checkpoint)
    search = SignSearch(method, max_work, time_limit, n_init, random_state, runner)
    small = small_sign_norm(matrix) if work and work <= search.max_work else None
    if small:
        value, signs = small
        return SignNorm(value, signs, True, value)
    runner.start(matrix)
    with progress_callback(progress) as callback:
        return search.solve(matrix, callback)
