"""Weber splits of many small tables in one call."""

from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base.arrays import Bools, Floats, check_no_overflow
from .._base.limits import DEFAULT_MAX_WORK, check_max_work
from .._base.options import Progress, progress_callback, thread_count
from .._base.types import TableLike
from .._shards.runner import Runner
from .._tables.weights import as_weights
from ..kernels._stacks import as_stack
from .search import SplitSearch
from .split import labelled_split


@dataclass(frozen=True, eq=False)
class WeberSplits:
    """The result of `weber_splits`. Each array has an entry or a row per table.

    Attributes
    ----------
    losses : ndarray of shape (tables,)
        The loss of each table's best split.
    sides : ndarray of bool, of shape (tables, rows)
        True for the rows of the smaller side; of two halves, the one with the first row.
    column_sides : ndarray of bool, of shape (tables, columns)
        True for the columns that have more than half their weight on that side.
    x, y : ndarray of shape (tables, rows) and (tables, columns)
        The coordinates of rows and columns, negative on that side.
    exact : bool
        Always True.
    """

    losses: Floats
    sides: Bools
    column_sides: Bools
    exact: bool = True

    @property
    def x(self) -> Floats:
        return self._coordinates(self.sides)

    @property
    def y(self) -> Floats:
        return self._coordinates(self.column_sides)

    def _coordinates(self, apart: Bools) -> Floats:
        n, sizes = self.sides.shape[1], self.sides.sum(axis=1, keepdims=True)
        return np.where(apart, sizes - n, sizes) / np.sqrt(n * sizes * (n - sizes))


def weber_splits(
    W: TableLike,
    *,
    max_work: float = DEFAULT_MAX_WORK,
    n_threads: int | None = None,
    progress: Progress = None,
) -> WeberSplits:
    """Split the rows of each of many small tables in two, as a simulation needs.

    Each split is the exact one of `weber_split`.

    Parameters
    ----------
    W : array of shape (tables, rows, columns), or a list of tables of one shape
        Non-negative weights.
    max_work : float, default 1e15
        The limit on the work for each table, beyond which the call is refused.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives. They share out the tables.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    WeberSplits
        The `losses` and `sides` of all the tables.

    References
    ----------
    de Leeuw and Michailidis (2004), Weber correspondence analysis: the one-dimensional case,
    Journal of Computational and Graphical Statistics 13, 946-953.

    Examples
    --------
    >>> tables = [[[2, 0], [2, 0], [0, 2]], [[0, 2], [2, 0], [2, 0]]]
    >>> rca.weber_splits(tables).sides.tolist()
    [[False, False, True], [True, False, False]]
    """
    threads, max_work = thread_count(n_threads), check_max_work(max_work)
    stack = as_stack(W, "W", non_negative=True)
    n = stack.shape[1]
    if n < 2:
        raise ValueError("the tables of W have one row; at least two rows are needed")
    with progress_callback(progress) as callback:
        losses, sides, column_sides, settled = _core.weber_splits(
            stack, max_work, threads, callback
        )
    done = settled.view(bool)
    sizes = sides[done].sum(axis=1, dtype=np.int64)
    with np.errstate(over="ignore"):
        losses[done] *= np.sqrt(n / (sizes * (n - sizes)))
    search = SplitSearch(Runner(threads), max_work=max_work)
    for k in np.flatnonzero(~done):
        try:
            table = as_weights(stack[k])
            split = labelled_split(table, search.solve(table))
        except ValueError as error:
            raise type(error)(f"table {k}: {error}") from None
        losses[k], sides[k], column_sides[k] = split.loss, split.side, split.column_side
    check_no_overflow(losses)
    return WeberSplits(losses, sides.view(bool), column_sides.view(bool))
