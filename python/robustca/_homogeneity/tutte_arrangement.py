"""The search for the best way to put a Tutte layout's fixed columns on their positions."""

import math
import time
from contextlib import suppress

import numpy as np

from .. import _core
from .._base.arrays import Floats, Ints
from .._base.limits import WorkLimitError, check_max_work, describe_work
from .._base.options import (
    ProgressCallback,
    Seed,
    check_choice,
    check_count,
    seconds_allowed,
    seed_from,
)
from .._tables.sparse import SparseMatrix, entry_rows
from .tutte_rounding import Arrays

ARRANGE_METHODS = ("auto", "exact", "exhaustive", "heuristic")
_MAX_AUTO_EXHAUSTIVE = 10


class _OutOfTimeError(Exception):
    """Stops a kernel from inside its report of progress."""


class ArrangementSearch:
    """The checked options of a search. Its clock starts when it is made."""

    def __init__(
        self,
        method: str,
        *,
        max_work: float,
        time_limit: float | None,
        n_init: int,
        random_state: Seed,
        threads: int,
    ) -> None:
        check_choice("method", method, ARRANGE_METHODS)
        self.method, self.max_work, self.threads = method, check_max_work(max_work), threads
        self.starts = check_count("n_init", n_init), seed_from(random_state)
        self.deadline = time.monotonic() + seconds_allowed(time_limit)

    def solve(
        self, table: Arrays, positions: Floats, callback: ProgressCallback | None
    ) -> tuple[Ints, bool]:
        """The position of each fixed column, and whether no other arrangement is better."""
        n_fixed = len(positions)
        is_few = n_fixed <= _MAX_AUTO_EXHAUSTIVE
        exhaustive = is_few if self.method == "auto" else self.method != "heuristic"

        def search(tries_all: bool, report: ProgressCallback | None) -> Ints:
            return _core.best_arrangement(
                table, positions, tries_all, *self.starts, self.threads, report
            ).astype(np.int64)

        if self.deadline == math.inf:
            if exhaustive:
                _, entries, _, _ = table
                self._check_work(n_fixed, len(entries))
            return search(exhaustive, callback), exhaustive
        best = np.arange(n_fixed)
        with suppress(_OutOfTimeError):
            best = search(False, self._until_deadline(None if exhaustive else callback))
            if exhaustive:
                return search(True, self._until_deadline(callback)), True
        return best, False

    def _until_deadline(self, callback: ProgressCallback | None) -> ProgressCallback:
        def report(done: int, total: int) -> None:
            if done < total and time.monotonic() > self.deadline:
                raise _OutOfTimeError
            if callback:
                callback(done, total)

        return report

    def _check_work(self, n_fixed: int, n_entries: int) -> None:
        log2_work = math.lgamma(n_fixed + 1) / math.log(2) + math.log2(n_entries)
        if log2_work > math.log2(self.max_work):
            raise WorkLimitError(
                f"all arrangements of {n_fixed} columns are about {describe_work(log2_work)} units "
                f'of work, above max_work={self.max_work:.3g}; use method="heuristic", set '
                "time_limit, or raise max_work"
            )


def least_loss(matrix: SparseMatrix, positions: Floats) -> float:
    """A bound for every arrangement. The last columns of `matrix` are the fixed ones.

    The weight that a row gives to one column can be paired with its weight on other columns. Each
    pair costs at least the distance between the two closest positions.
    """
    gaps = (np.linalg.norm(positions[:k] - positions[k], axis=1) for k in range(1, len(positions)))
    closest = min((float(distances.min()) for distances in gaps), default=0.0)
    is_fixed = matrix.indices >= matrix.shape[1] - len(positions)
    rows, weights = entry_rows(matrix)[is_fixed], matrix.data[is_fixed].astype(float)
    totals, heaviest = np.bincount(rows, weights, matrix.shape[0]), np.zeros(matrix.shape[0])
    np.maximum.at(heaviest, rows, weights)
    return closest * float(np.minimum(totals - heaviest, totals / 2).sum())
