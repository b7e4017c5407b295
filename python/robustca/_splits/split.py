"""Weber correspondence analysis on a line."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.display import ShownMap
from .._base.options import Progress, Seed, check_count, progress_callback
from .._base.text import format_labels, format_number
from .._base.types import BoolVector, ExecutorLike, TableLike, Vector
from .._roles.memory import as_unweighted_table
from .._shards.checkpoint import FilePath
from .._shards.runner import Runner
from .._tables.sparse import core_arrays
from .._tables.table import Table, label_columns, label_rows, labels_of_rows
from .search import Optimum, SplitSearch


@dataclass(frozen=True, eq=False, repr=False)
class WeberSplit(ShownMap):
    """The result of `weber_split`. Vectors are pandas Series if the input was a pandas frame.

    Attributes
    ----------
    loss : float
        The weighted sum of the distances between rows and their columns.
    side : array of bool, of shape (n,)
        True for the rows of the smaller side; of two halves, the one with the first row.
    column_side : array of bool, of shape (m,)
        True for the columns that have more than half their weight on that side.
    x, y : array of shape (n,) and (m,)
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
    lower_bound : float
        No split has a smaller loss than this. It is `loss` if that is exact, and 0 for the
        heuristic.
    """

    loss: float
    side: BoolVector
    column_side: BoolVector
    x: Vector
    y: Vector
    exact: bool
    members: tuple[Hashable, ...]
    ties: tuple[tuple[Hashable, ...], ...] = ()
    ties_complete: bool = False
    _row_labels: Any = None
    _columns: Any = None
    _lower_bound: float = 0

    @property
    def lower_bound(self) -> float:
        return self.loss if self.exact else self._lower_bound

    def __repr__(self) -> str:
        return (
            f"WeberSplit(loss={format_number(self.loss)}, exact={self.exact}, "
            f"{len(self.members)} of {len(self.side)} apart: {format_labels(self.members)})"
        )

    def _title(self) -> str:
        return "Weber split"

    def _points(self) -> tuple[Any, Any]:
        return self.x, self.y


def weber_split(
    W: TableLike,
    *,
    method: str = "exact",
    ties: bool = False,
    max_ties: int = 100,
    max_work: float | None = None,
    time_limit: float | None = None,
    n_init: int = 32,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
    executor: ExecutorLike | None = None,
    checkpoint: FilePath | None = None,
) -> WeberSplit:
    """Split the rows of a table into the two groups that share least, for their sizes.

    It minimises ``sum(w[i, j] * abs(x[i] - y[j]))`` over y and centred x of unit length.

    The optimal x takes two values, so the answer is a split of the rows. Of splits that tie, the
    one with the smallest side wins, and then the one whose rows come first. Memory is linear in
    the non-zeros, plus at most 40 MB for one of the bounds.

    Parameters
    ----------
    W : array, frame, sparse matrix or Table of shape (n, m)
        Non-negative weights, such as counts. Text and categorical columns are coded by `indicator`.
    method : {"auto", "exact", "rows", "columns", "heuristic"}, default "exact"
        "exact" rules out sizes of the smaller side by bounds, and searches the others in the way
        that it forecasts to be quickest; "rows" and "columns" force a search of that side.
        Where those raise `WorkLimitError`, "auto" returns the best found, with a warning.
        "heuristic" is a local search from `n_init` starts.
    ties : bool, default False
        Also list the optimal splits.
    max_ties : int, default 100
        The most splits to list; at least 2.
    max_work : float, optional
        A search is refused if both its size without pruning and a forecast of its work are too much
        for this. The default, 1e15, accepts a minute or two, and gives way to a `time_limit`.
    time_limit : float, optional
        Search for about this many seconds at most, and then keep the best found.
    n_init : int, default 32
        The number of the heuristic's starts.
    random_state : int, generator or None, default 0
        The seed of the random starts. None draws a fresh one.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.
    executor : concurrent.futures executor or Dask client, optional
        Runs the shards of an exact search, each on `n_threads` threads, by default one.
    checkpoint : path, optional
        A file that records the finished shards. If it exists, the call resumes from it.

    Returns
    -------
    WeberSplit
        The `members` of the smaller side, each row's `side`, the `loss`, and whether it is `exact`.

    References
    ----------
    de Leeuw and Michailidis (2004), Weber correspondence analysis: the one-dimensional case,
    Journal of Computational and Graphical Statistics 13, 946-953.

    Examples
    --------
    >>> split = rca.weber_split([[3, 2, 0], [2, 3, 0], [3, 3, 1], [0, 1, 4], [0, 0, 5]])
    >>> split.side.tolist(), round(float(split.loss), 3), bool(split.exact)
    ([False, False, False, True, True], 1.826, True)
    """
    max_ties = check_count("max_ties", max_ties, 2)
    runner = Runner(n_threads, executor, checkpoint)
    search = SplitSearch(
        runner,
        method=method,
        max_ties=max_ties if ties else 0,
        max_work=max_work,
        time_limit=time_limit,
        n_init=n_init,
        random_state=random_state,
    )
    table = as_unweighted_table(W, "the Weber split")
    runner.start(*core_arrays(table, table.data))
    with progress_callback(progress) as callback:
        return labelled_split(table, search.solve(table, callback))


def labelled_split(table: Table, optimum: Optimum) -> WeberSplit:
    n, size = table.shape[0], len(optimum.sides[0])
    side = np.zeros(n, dtype=bool)
    side[optimum.sides[0]] = True
    low, high = -math.sqrt((n - size) / (n * size)), math.sqrt(size / (n * (n - size)))
    members = tuple(labels_of_rows(table, rows.tolist()) for rows in optimum.sides)
    return WeberSplit(
        loss=optimum.loss,
        side=label_rows(table, side),
        column_side=label_columns(table, optimum.column_side),
        x=label_rows(table, np.where(side, low, high)),
        y=label_columns(table, np.where(optimum.column_side, low, high)),
        exact=optimum.exact,
        members=members[0],
        ties=members if len(members) > 1 else (),
        ties_complete=optimum.complete,
        _row_labels=table._rows,
        _columns=table._columns,
        _lower_bound=optimum.lower_bound,
    )
