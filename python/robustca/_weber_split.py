"""Weber correspondence analysis on a line."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Bools
from ._options import (
    Progress,
    ProgressCallback,
    Seed,
    check_choice,
    check_count,
    progress_callback,
    seed_from,
    thread_count,
)
from ._shown import Shown
from ._sparse import SparseMatrix, core_arrays
from ._table import Table, label_columns, label_rows, labels_of_rows
from ._text import format_labels, format_number
from ._weights import as_weights
from ._work import DEFAULT_MAX_WORK, WorkLimitError, check_max_work, describe_work
from .kernels._fixed_point import capping_helps, check_no_overflow, to_fixed_point

SPLIT_METHODS = ("exact", "rows", "columns", "heuristic")


@dataclass(frozen=True, eq=False, repr=False)
class WeberSplit(Shown):
    """The result of `weber_split`. Vectors are pandas Series if the input was a pandas frame.

    Attributes
    ----------
    loss : float
    side : array of bool
        True for the rows of the smaller side; of two halves, the one with the first row.
    column_side : array of bool
        True for the columns that have more than half their weight on that side.
    x, y : array
        The coordinates of rows and columns, negative on that side.
    exact : bool
        Whether the split is proved optimal.
    members : tuple
        The labels of the rows on that side.
    ties : tuple
        If asked for and the optimum is not unique, the `members` of each optimal split, this one
        first.
    ties_complete : bool
        Whether `ties` is known to miss none.
    """

    loss: float
    side: Any
    column_side: Any
    x: Any
    y: Any
    exact: bool
    members: tuple[Any, ...]
    ties: tuple[tuple[Any, ...], ...] = ()
    ties_complete: bool = False
    _row_labels: Any = None
    _columns: Any = None

    def __repr__(self) -> str:
        return (
            f"WeberSplit(loss={format_number(self.loss)}, exact={self.exact}, "
            f"{len(self.members)} of {len(self.side)} apart: {format_labels(self.members)})"
        )


@dataclass(frozen=True)
class Optimum:
    """A search's answer, before labels: `sides` has the rows of each tied side, the best first."""

    loss: float
    sides: list[NDArray[Any]]
    column_side: Bools
    exact: bool
    complete: bool


class SplitSearch:
    """The checked options of a search, for one table or for every node of a tree."""

    def __init__(
        self,
        method: str,
        max_ties: int,
        max_work: float,
        n_init: int,
        random_state: Seed,
        n_threads: int | None,
    ) -> None:
        check_choice("method", method, SPLIT_METHODS)
        self.method = method
        self.max_ties = max_ties
        self.max_work = check_max_work(max_work)
        self.n_init = check_count("n_init", n_init)
        self.seed = seed_from(random_state)
        self.threads = thread_count(n_threads)

    def solve(self, table: SparseMatrix, callback: ProgressCallback | None = None) -> Optimum:
        n = table.shape[0]
        weights = table.data
        while True:
            fixed = to_fixed_point(weights, "W")
            sides, column_side = self._search(table, fixed.multiples, callback)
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

    def _search(
        self, table: SparseMatrix, multiples: NDArray[np.int64], callback: ProgressCallback | None
    ) -> tuple[list[NDArray[Any]], Bools]:
        sides, column_side, n_distinct, n_columns, log2_work = _core.weber_split(
            core_arrays(table, multiples),
            self.method,
            self.max_ties + 1,
            self.max_work,
            self.n_init,
            self.seed,
            self.threads,
            callback,
        )
        if not sides:
            raise WorkLimitError(
                f"an exact split of {n_distinct:,} distinct rows and {n_columns:,} columns may "
                f"take {describe_work(log2_work)} units of work, too much for "
                f'max_work={self.max_work:.3g}; use method="heuristic", or raise max_work if there '
                "are at most 2,000 rows or columns"
            )
        return sides, column_side.view(bool)


def _loss(table: SparseMatrix, members: NDArray[Any], column_side: Bools) -> float:
    n, size = table.shape[0], len(members)
    side = np.zeros(n, dtype=bool)
    side[members] = True
    crossing = np.repeat(side, np.diff(table.indptr)) != column_side[table.indices]
    with np.errstate(over="ignore"):
        cut = float(table.data[crossing].sum(dtype=float))
    return cut * math.sqrt(n / (size * (n - size)))


def weber_split(
    W: Any,
    *,
    method: str = "exact",
    ties: bool = False,
    max_ties: int = 100,
    max_work: float = DEFAULT_MAX_WORK,
    n_init: int = 32,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
) -> WeberSplit:
    """Minimise ``sum(w[i, j] * abs(x[i] - y[j]))`` over y and centred x of unit length.

    The optimal x takes two values, so the answer is a split of the rows. Of splits that tie, the
    one with the smallest side wins, and then the one whose rows come first.

    Parameters
    ----------
    W : array, frame, sparse matrix or Table
        Non-negative weights. Text and categorical columns are coded by `indicator`.
    method : {"exact", "rows", "columns", "heuristic"}
        "exact" searches the distinct rows or the columns, whichever is cheaper; "rows" and
        "columns" force that choice. "heuristic" is a local search from `n_init` starts.
    ties : bool
        Also list the optimal splits, up to `max_ties` of them.
    max_work : float
        When the search without pruning would exceed this, try for a moment and then refuse.
    n_init, random_state
        The heuristic's starts and their seed.
    n_threads, progress
        As in `kernels.max_sign_norm`.

    Returns
    -------
    WeberSplit
    """
    max_ties = check_count("max_ties", max_ties, 2)
    search = SplitSearch(method, max_ties if ties else 0, max_work, n_init, random_state, n_threads)
    table = as_weights(W)
    with progress_callback(progress) as callback:
        return labelled_split(table, search.solve(table, callback))


def labelled_split(table: Table, optimum: Optimum) -> WeberSplit:
    n, size = table.shape[0], len(optimum.sides[0])
    side = np.zeros(n, dtype=bool)
    side[optimum.sides[0]] = True
    low, high = -math.sqrt((n - size) / (n * size)), math.sqrt(size / (n * (n - size)))
    members = tuple(labels_of_rows(table, rows.tolist()) for rows in optimum.sides)
    return WeberSplit(
        optimum.loss,
        label_rows(table, side),
        label_columns(table, optimum.column_side),
        label_rows(table, np.where(side, low, high)),
        label_columns(table, np.where(optimum.column_side, low, high)),
        optimum.exact,
        members[0],
        members if len(members) > 1 else (),
        optimum.complete,
        table._rows,
        table._columns,
    )
