"""The search for the best Weber split, whole or in shards."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Bools, check_no_overflow
from .._base.limits import DEFAULT_MAX_WORK, WorkLimitError, check_max_work, describe_work
from .._base.options import (
    ProgressCallback,
    Seed,
    check_choice,
    check_count,
    seconds_allowed,
    seed_from,
    warn,
)
from .._shards.checkpoint import Record, fingerprint
from .._shards.runner import Job, Runner
from .._tables.sparse import SparseMatrix, core_arrays
from ..kernels._fixed_point import capping_helps, to_fixed_point

SPLIT_METHODS = ("auto", "exact", "rows", "columns", "heuristic")
# Each shard merges the equal rows again, which must stay a small part of its work.
_SHARD_WORK, _SHARD_WORK_PER_ENTRY = 2e7, 500
_MIN_SHARDS, _MIN_PATHS_PER_SHARD = 16, 8


@dataclass(frozen=True)
class Optimum:
    """A search's answer, before labels: `sides` has the rows of each tied side, the best first."""

    loss: float
    sides: list[NDArray[Any]]
    column_side: Bools
    exact: bool
    complete: bool
    lower_bound: float = 0


class _Best(NamedTuple):
    """Sides that tie for the best so far, with the cut and the size of one of them."""

    sides: list[NDArray[Any]]
    value: Sequence[int]

    def record(self) -> Record:
        lengths = np.array([len(side) for side in self.sides], dtype=np.int64)
        rows = np.concatenate([np.empty(0, dtype=np.int64), *self.sides])
        return [np.array(self.value, dtype=np.int64), lengths, rows]

    @classmethod
    def from_record(cls, record: Record) -> "_Best":
        value, lengths, rows, *_ = record
        return cls(np.split(rows, np.cumsum(lengths))[:-1], value.tolist())


class _Subtrees(NamedTuple):
    """What is left to search: a path to each subtree, and a forecast for one thread."""

    tree: int
    sizes: tuple[int, int]
    paths: NDArray[np.int32]
    work: float
    seconds: float


def _search_shard(
    arrays: Any, task: tuple[Any, Any], threads: int, progress: ProgressCallback | None, **plan: Any
) -> Record:
    paths, known = task
    found = _core.search_shard(
        arrays, **plan, paths=paths, known=known, n_threads=threads, progress=progress
    )
    return _Best(*found).record()


class _SubtreeJob(Job):
    """The subtrees of a plan, dealt out in turn. The plan's own sides are the best before them."""

    def __init__(self, arrays: Any, max_sides: int, plan: Record) -> None:
        # A plan that names no range of sizes covers them all.
        *_, paths, (tree, n_shards, *sizes) = plan
        row_starts, *_ = arrays
        self.arrays, self.max_sides, self.plan = arrays, max_sides, plan
        self.n_rows, self.n_shards = len(row_starts) - 1, int(n_shards)
        self.paths, self.seed = paths.astype(np.int32), _Best.from_record(plan).value
        self.kernel = partial(
            _search_shard,
            arrays,
            tree=int(tree),
            sizes=tuple(map(int, sizes)) or None,
            seed=self.seed,
            max_sides=max_sides,
        )

    def key(self) -> str:
        return f"split subtrees {fingerprint(*self.arrays, self.max_sides, *self.plan)}"

    def count_shards(self) -> int:
        return self.n_shards

    def task(self, index: int, n_shards: int, so_far: Record | None) -> Any:
        best = _Best.from_record(so_far or self.plan)
        return self.paths[index::n_shards].copy(), best.value if best.sides else self.seed

    def merge(self, first: Record, second: Record) -> Record:
        one, other = _Best.from_record(first), _Best.from_record(second)
        if not other.sides:
            return first
        if not one.sides:
            return second
        least = min(self._score(one), self._score(other))
        tied = [best for best in (one, other) if self._score(best) == least]
        sides = {(len(side), *side.tolist()): side for best in tied for side in best.sides}
        kept = [sides[name] for name in sorted(sides)[: self.max_sides]]
        return _Best(kept, min(list(best.value) for best in tied)).record()

    def _score(self, best: _Best) -> Fraction:
        cut, size = best.value
        return Fraction(cut**2, size * (self.n_rows - size))


class SplitSearch:
    """The checked options of a search, for one table or for every node of a tree."""

    def __init__(
        self,
        runner: Runner,
        *,
        method: str = "exact",
        max_ties: int = 0,
        max_work: float | None = math.inf,
        time_limit: float | None = None,
        n_init: int = 32,
        random_state: Seed = 0,
    ) -> None:
        check_choice("method", method, SPLIT_METHODS)
        if method == "heuristic":
            runner.refuse_shards('method="heuristic"')
        if time_limit is not None:
            runner.refuse_shards("time_limit")
        self.seconds = seconds_allowed(time_limit)
        self.may_give_up = method == "auto" or self.seconds < math.inf
        self.has_warned = False
        self.method = "exact" if method == "auto" else method
        self.max_ties, self.runner = max_ties, runner
        if max_work is None:
            max_work = DEFAULT_MAX_WORK if time_limit is None else math.inf
        self.max_work = check_max_work(max_work)
        self.n_starts, self.seed = check_count("n_init", n_init), seed_from(random_state)

    def solve(self, table: SparseMatrix, callback: ProgressCallback | None = None) -> Optimum:
        n = table.shape[0]
        weights, deadline = table.data, time.monotonic() + self.seconds
        while True:
            fixed = to_fixed_point(weights)
            arrays = core_arrays(table, fixed.multiples)
            sides, bound = self._search(arrays, deadline, callback)
            column_side = _core.columns_with(arrays, sides[0].astype(np.int32)).view(bool)
            loss = _loss(table, sides[0], column_side)
            # No optimal cut exceeds loss * sqrt(n) / 2, so larger weights are all alike.
            cap = loss * math.sqrt(n)
            is_coarse = fixed.rounded and loss > 0 and capping_helps(weights, cap)
            if bound is not None or not is_coarse:
                break
            weights = np.minimum(weights, cap)
        check_no_overflow(loss)
        proved = self.method != "heuristic" and bound is None
        rounding = table.nnz if fixed.rounded else 0
        least = min(float(fixed.to_real(max((bound or 0) - rounding, 0))), loss)
        complete = proved and len(sides) <= self.max_ties
        return Optimum(loss, sides[: self.max_ties or 1], column_side, proved, complete, least)

    def forecast(self, table: SparseMatrix) -> float:
        """The seconds of one thread that the search needs after its seeding."""
        arrays = core_arrays(table, to_fixed_point(table.data).multiples)
        _, left, _ = self._call(arrays, defers=True)
        return left.seconds if left else 0

    def _search(
        self, arrays: Any, deadline: float, callback: ProgressCallback | None
    ) -> tuple[list[NDArray[Any]], float | None]:
        """The best sides found and, if a proof was given up, a lower bound on the loss."""
        if self.runner.is_sharded:
            try:
                return self._search_in_shards(arrays, callback), None
            except WorkLimitError:
                if not self.may_give_up:
                    raise
        seconds = max(deadline - time.monotonic(), 0)
        best, _, bound = self._call(arrays, defers=False, seconds=seconds, callback=callback)
        return best.sides, bound

    def _search_in_shards(
        self, arrays: Any, callback: ProgressCallback | None
    ) -> list[NDArray[Any]]:
        key = f"split plan {self.method} {fingerprint(*arrays, self.max_ties + 1)}"
        plan = self.runner.remember(key, partial(self._plan, arrays))
        _, _, _, *subtrees = plan
        if not subtrees:
            if callback:
                callback(1, 1)
            return _Best.from_record(plan).sides
        job = _SubtreeJob(arrays, self.max_ties + 1, plan)
        return _Best.from_record(job.merge(plan, self.runner.run(job, callback))).sides

    def _plan(self, arrays: Any) -> Record:
        """The best sides so far and, unless those are final, the paths and how to search them."""
        best, left, _ = self._call(arrays, defers=True)
        if left is None:
            return best.record()
        _, entries, _, _ = arrays
        wanted = max(left.work / (_SHARD_WORK + _SHARD_WORK_PER_ENTRY * len(entries)), _MIN_SHARDS)
        n_shards = math.ceil(min(wanted, len(left.paths) / _MIN_PATHS_PER_SHARD))
        layout = np.array([left.tree, n_shards, *left.sizes])
        return [*best.record(), left.paths.astype(np.int64), layout]

    def _call(
        self,
        arrays: Any,
        *,
        defers: bool,
        seconds: float = math.inf,
        callback: ProgressCallback | None = None,
    ) -> tuple[_Best, _Subtrees | None, float | None]:
        """If it `defers`, a search that is not over at once returns the subtrees that are left."""
        # A checkpoint would take an unproved plan for the answer.
        may_give_up = self.may_give_up and not defers
        found, left, (n_distinct, n_columns, log2_work), bound = _core.weber_split(
            arrays,
            method=self.method,
            max_sides=self.max_ties + 1,
            max_work=self.max_work,
            n_starts=self.n_starts,
            seed=self.seed,
            defers=defers,
            may_give_up=may_give_up,
            seconds=seconds,
            n_threads=self.runner.threads,
            progress=callback,
        )
        if bound is not None and self.seconds == math.inf:
            reason = (
                f"an exact split of {n_distinct:,} distinct rows and {n_columns:,} columns may "
                f"take {describe_work(log2_work)} units of work, too much for "
                f'max_work={self.max_work:.3g}; set time_limit, use method="heuristic", or raise '
                "max_work if there are at most 2,000 rows or columns"
            )
            if not may_give_up:
                raise WorkLimitError(reason)
            if not self.has_warned:
                warn(f"not proved optimal: {reason}")
            self.has_warned = True
        return _Best(*found), _Subtrees(*left) if left else None, bound


def _loss(table: SparseMatrix, members: NDArray[Any], column_side: Bools) -> float:
    n, size = table.shape[0], len(members)
    side = np.zeros(n, dtype=bool)
    side[members] = True
    crossing = np.repeat(side, np.diff(table.indptr)) != column_side[table.indices]
    with np.errstate(over="ignore"):
        cut = float(table.data[crossing].sum(dtype=float))
    return cut * math.sqrt(n / (size * (n - size)))
