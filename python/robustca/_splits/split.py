"""Weber correspondence analysis on a line."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.display import ShownMap
from .._base.limits import DEFAULT_MAX_WORK
from .._base.options import Progress, Seed, check_count, progress_callback
from .._base.text import format_labels, format_number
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

    def _title(self) -> str:
        return "Weber split"

    def _points(self) -> tuple[Any, Any]:
        return self.x, self.y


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
    executor: Any = None,
    checkpoint: FilePath | None = None,
) -> WeberSplit:
    """Minimise ``sum(w[i, j] * abs(x[i] - y[j]))`` over y and centred x of unit length.

    The optimal x takes two values, so the answer is a split of the rows. Of splits that tie, the
    one with the smallest side wins, and then the one whose rows come first. Memory is linear in
    the non-zeros, plus at most 40 MB for one of the bounds.

    Parameters
    ----------
    W : array, frame, sparse matrix or Table
        Non-negative weights. Text and categorical columns are coded by `indicator`.
    method : {"exact", "rows", "columns", "heuristic"}
        "exact" rules out sizes of the smaller side by bounds, and searches the others in the way
        that it forecasts to be quickest; "rows" and "columns" force a search of that side.
        "heuristic" is a local search from `n_init` starts.
    ties : bool
        Also list the optimal splits, up to `max_ties` of them.
    max_work : float
        A search is refused if both its size without pruning and a forecast of its work are too
        much for this. The default accepts a forecast of a minute or two.
    n_init, random_state
        The heuristic's starts and their seed.
    n_threads, progress, executor, checkpoint
        As in `kernels.max_sign_norm`.

    Returns
    -------
    WeberSplit
    """
    max_ties = check_count("max_ties", max_ties, 2)
    runner = Runner(n_threads, executor, checkpoint)
    search = SplitSearch(
        runner,
        method=method,
        max_ties=max_ties if ties else 0,
        max_work=max_work,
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
    )
