"""The search for the best Weber split, whole or in shards."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Bools, check_no_overflow
from .._base.limits import WorkLimitError, check_max_work, describe_work
from .._base.options import ProgressCallback, Seed, check_choice, check_count, seed_from
from .._shards.checkpoint import Record, fingerprint
from .._shards.runner import Job, Runner
from .._tables.sparse import SparseMatrix, core_arrays
from ..kernels._fixed_point import capping_helps, to_fixed_point

SPLIT_METHODS = ("exact", "rows", "columns", "heuristic")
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


def _record(sides: list[NDArray[Any]], value: Any) -> Record:
    """The cut and size of one of the sides, their lengths, and their rows."""
    lengths = np.array([len(side) for side in sides], dtype=np.int64)
    return [np.array(value, dtype=np.int64), lengths, np.concatenate([lengths[:0], *sides])]


def _sides(record: Record) -> list[NDArray[Any]]:
    return np.split(record[2], np.cumsum(record[1]))[:-1]


def _search_shard(
    arguments: tuple[Any, bool, Any, int],
    task: tuple[Any, Any],
    threads: int,
    progress: ProgressCallback | None,
) -> Record:
    return _record(*_core.search_shard(*arguments, *task, threads, progress))


class _SubtreeJob(Job):
    """The subtrees of a plan, dealt out in turn. The plan's own sides are the best before them."""

    def __init__(self, arrays: Any, max_sides: int, plan: Record) -> None:
        self.arrays, self.max_sides, self.plan = arrays, max_sides, plan
        self.paths, (by_rows, self.n_shards) = plan[3].astype(np.int32), plan[4].tolist()
        self.kernel = partial(_search_shard, (arrays, bool(by_rows), plan[0].tolist(), max_sides))

    def key(self) -> str:
        return f"split subtrees {fingerprint(*self.arrays, self.max_sides, *self.plan)}"

    def count_shards(self) -> int:
        return self.n_shards

    def task(self, index: int, n_shards: int, so_far: Record | None) -> Any:
        known = so_far if so_far and len(so_far[1]) else self.plan
        return self.paths[index::n_shards].copy(), known[0].tolist()

    def merge(self, first: Record, second: Record) -> Record:
        found = [record for record in (first, second) if len(record[1])] or [first]
        if len(found) == 1:
            return found[0]
        least = min(map(self._score, found))
        best = [record for record in found if self._score(record) == least]
        sides = {(len(side), *side.tolist()): side for record in best for side in _sides(record)}
        kept = [sides[name] for name in sorted(sides)[: self.max_sides]]
        return _record(kept, min(record[0].tolist() for record in best))

    def _score(self, record: Record) -> Fraction:
        (cut, size), n = record[0].tolist(), len(self.arrays[0]) - 1
        return Fraction(cut**2, size * (n - size))


class SplitSearch:
    """The checked options of a search, for one table or for every node of a tree."""

    def __init__(
        self,
        method: str,
        max_ties: int,
        max_work: float,
        n_init: int,
        random_state: Seed,
        runner: Runner,
    ) -> None:
        check_choice("method", method, SPLIT_METHODS)
        if method == "heuristic":
            runner.refuse_shards('method="heuristic"')
        self.method, self.max_ties, self.runner = method, max_ties, runner
        self.max_work = check_max_work(max_work)
        self.starts = check_count("n_init", n_init), seed_from(random_state)

    def solve(self, table: SparseMatrix, callback: ProgressCallback | None = None) -> Optimum:
        n = table.shape[0]
        weights = table.data
        while True:
            fixed = to_fixed_point(weights, "W")
            arrays = core_arrays(table, fixed.multiples)
            sides = self._search(arrays, callback)
            column_side = _core.columns_with(arrays, sides[0].astype(np.int32)).view(bool)
            loss = _loss(table, sides[0], column_side)
            # No optimal cut exceeds loss * sqrt(n) / 2, so larger weights are all alike.
            cap = loss * math.sqrt(n)
            if not (fixed.rounded and loss > 0 and capping_helps(weights, cap)):
                break
            weights = np.minimum(weights, cap)
        check_no_overflow(loss, "W")
        proved = self.method != "heuristic"
        complete = proved and len(sides) <= self.max_ties
        return Optimum(loss, sides[: self.max_ties or 1], column_side, proved, complete)

    def forecast(self, table: SparseMatrix) -> float:
        """The seconds of one thread that the search needs after its seeding."""
        plan = self._call(core_arrays(table, to_fixed_point(table.data, "W").multiples), True)[1]
        return plan[3] if plan else 0

    def _search(self, arrays: Any, callback: ProgressCallback | None) -> list[NDArray[Any]]:
        if not self.runner.is_sharded:
            return self._call(arrays, False, callback)[0][0]
        key = f"split plan {self.method} {fingerprint(*arrays, self.max_ties + 1)}"
        plan = self.runner.remember(key, partial(self._plan, arrays))
        if len(plan) == 3:
            if callback:
                callback(1, 1)
            return _sides(plan)
        job = _SubtreeJob(arrays, self.max_ties + 1, plan)
        return _sides(job.merge(plan, self.runner.run(job, callback)))

    def _plan(self, arrays: Any) -> Record:
        """The best sides so far and, unless those are final, the paths and how to search them."""
        found, plan = self._call(arrays, True)
        if plan is None:
            return _record(*found)
        by_rows, paths, work, _ = plan
        wanted = max(work / (_SHARD_WORK + _SHARD_WORK_PER_ENTRY * len(arrays[1])), _MIN_SHARDS)
        n_shards = math.ceil(min(wanted, len(paths) / _MIN_PATHS_PER_SHARD))
        return [*_record(*found), paths.astype(np.int64), np.array([by_rows, n_shards])]

    def _call(
        self, arrays: Any, defers: bool, callback: ProgressCallback | None = None
    ) -> tuple[Any, Any]:
        options = self.method, self.max_ties + 1, self.max_work, *self.starts, defers
        found, plan, (n_distinct, n_columns, log2_work) = _core.weber_split(
            arrays, *options, self.runner.threads, callback
        )
        if not found[0]:
            raise WorkLimitError(
                f"an exact split of {n_distinct:,} distinct rows and {n_columns:,} columns may "
                f"take {describe_work(log2_work)} units of work, too much for "
                f'max_work={self.max_work:.3g}; use method="heuristic", or raise max_work if there '
                "are at most 2,000 rows or columns"
            )
        return found, plan


def _loss(table: SparseMatrix, members: NDArray[Any], column_side: Bools) -> float:
    n, size = table.shape[0], len(members)
    side = np.zeros(n, dtype=bool)
    side[members] = True
    crossing = np.repeat(side, np.diff(table.indptr)) != column_side[table.indices]
    with np.errstate(over="ignore"):
        cut = float(table.data[crossing].sum(dtype=float))
    return cut * math.sqrt(n / (size * (n - size)))
