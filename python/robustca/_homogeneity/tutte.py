"""Layouts with fixed category points."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Bools, Floats, Ints, check_no_overflow
from .._base.display import ShownMap
from .._base.limits import WorkLimitError
from .._base.options import (
    Progress,
    ProgressCallback,
    Seed,
    progress_callback,
    thread_count,
    warn,
)
from .._base.text import format_labels, format_number
from .._base.types import BoolVector, Matrix, Names, TableLike, VectorLike
from .._roles.memory import as_table
from .._tables.sparse import (
    SparseMatrix,
    core_arrays,
    entry_rows,
    keep_rows,
    move_columns,
    real_arrays,
    take_rows,
)
from .._tables.table import Table, label_columns, label_rows, labels_of_rows
from .._tables.weights import normalized_weights, with_weights_applied
from ..kernels._median import MAX_PASSES, TOLERANCE
from .tutte_arrangement import ArrangementSearch, least_loss
from .tutte_positions import resolve_positions
from .tutte_rounding import ACCURACY, Arrays, finest_detail, is_blurred, place_with_caps, snapped

DEFAULT_MAX_WORK = 1e11
_MAX_FREE_COLUMNS = 1000


@dataclass(frozen=True, eq=False, repr=False)
class TutteLayout(ShownMap):
    """The result of `tutte_layout`. Fields are pandas objects if the input was a pandas frame.

    Attributes
    ----------
    loss : float
        The weighted sum of the distances between rows and their columns.
    row_coordinates, column_coordinates : array of shape (n, p) and (m, p)
        The points, in the p dimensions of the positions.
    fixed : array of bool, of shape (m,)
        True for the columns that sit on a given position.
    exact : bool
        False if the arrangement comes from local search alone, or rounding blurs its rivals.
    converged : bool
        Whether the loss is the least for this arrangement, to about six digits.
    lower_bound : float
        No arrangement has a smaller loss than this. It is `loss` if that is exact.
    """

    loss: float
    row_coordinates: Matrix
    column_coordinates: Matrix
    fixed: BoolVector
    exact: bool
    converged: bool
    _row_labels: Any = None
    _columns: Any = None
    _lower_bound: float = 0

    @property
    def lower_bound(self) -> float:
        return self.loss if self.exact else self._lower_bound

    def __repr__(self) -> str:
        return (
            f"TutteLayout(loss={format_number(self.loss)}, exact={self.exact}, "
            f"{len(self.row_coordinates):,} rows, "
            f"{sum(self.fixed)} of {len(self.fixed)} columns fixed)"
        )

    def _title(self) -> str:
        return "Tutte layout"

    def _points(self) -> tuple[Any, Any]:
        return self.row_coordinates, self.column_coordinates


def tutte_layout(
    W: TableLike,
    positions: TableLike,
    *,
    fixed: Names | VectorLike | None = None,
    arrange: bool = False,
    method: str = "auto",
    n_init: int = 16,
    max_work: float = DEFAULT_MAX_WORK,
    time_limit: float | None = None,
    random_state: Seed = 0,
    n_threads: int | None = None,
    progress: Progress = None,
) -> TutteLayout:
    """Pin some columns to given points, and put all other points as near their links as can be.

    It minimises ``sum(w[i, j] * |x[i] - y[j]|)`` over the rows x and the free columns y. Memory
    grows with the square of the number of free columns, which may be 1,000 at most.

    Parameters
    ----------
    W : array, frame, sparse matrix or Table of shape (n, m)
        Non-negative weights, such as counts. Text and categorical columns are coded by `indicator`.
    positions : array of shape (n_fixed, p), mapping, frame, "circle" or "square"
        An array has a point for each column in `fixed`, where a row of NaN leaves that column
        free. A mapping, or a frame's index, names columns, or variables with a point per level.
        A shape spaces the columns in `fixed` evenly around it.
    fixed : sequence, optional
        Labels of columns, variables, or a mask. By default all columns.
    arrange : bool, default False
        Also search for the best way to put the fixed columns on the positions.
    method : {"auto", "exact", "exhaustive", "heuristic"}, default "auto"
        How to arrange. "exact", also called "exhaustive", tries every arrangement. "heuristic"
        swaps pairs from `n_init` starts. "auto" is exact up to 10 fixed columns.
    n_init : int, default 16
        The number of the heuristic's starts.
    max_work : float, default 1e11
        Refuse an exhaustive search with more arrangements × non-zeros of distinct rows than this.
        It does not apply if there is a `time_limit`.
    time_limit : float, optional
        Arrange for about this many seconds at most, and then keep the heuristic's result.
    random_state : int, generator or None, default 0
        The seed of the random starts. None draws a fresh one.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    TutteLayout
        The `row_coordinates`, `column_coordinates` and `loss`.

    References
    ----------
    Tutte (1963), How to draw a graph, Proceedings of the London Mathematical Society 13.

    Examples
    --------
    >>> layout = rca.tutte_layout([[3, 1, 0], [0, 1, 3]], [[0, 0], [3, 4], [6, 0]])
    >>> round(layout.loss, 2)
    10.0
    """
    threads = thread_count(n_threads)
    search = ArrangementSearch(
        method,
        max_work=max_work,
        time_limit=time_limit,
        n_init=n_init,
        random_state=random_state,
        threads=threads,
    )
    table = as_table(W, min_rows=1)
    columns, points = resolve_positions(table, positions, fixed)
    table = with_weights_applied(table)
    rows, free = _anchored(table, columns)
    order = np.concatenate([free, columns])
    targets = np.full(table.shape[1], -1)
    targets[order] = np.arange(len(order))
    matrix = move_columns(keep_rows(table, rows), targets, len(order))

    centre = points.min(axis=0) / 2 + points.max(axis=0) / 2
    radius = float(np.abs(points - centre).max()) or 1.0
    standard = (points - centre) / radius
    y = np.tile(centre, (table.shape[1], 1))
    exact = converged = True
    merged = _merge_equal_rows(matrix) if arrange or len(free) else real_arrays(matrix)
    with progress_callback(progress) as callback:
        if arrange:
            # Centring would merge positions that lie close together, far from the others.
            is_detailed = not len(free) and finest_detail(points) < ACCURACY * radius
            _, exponent = np.frexp(np.abs(points).max())
            spots = np.ldexp(points, -exponent) if is_detailed else standard
            best, exact = search.solve(merged, spots, callback)
            points, standard = points[best], standard[best]
        y[columns] = points
        if len(free):
            placed, converged = _core.place_free_columns(merged, standard, threads)
            y[free] = centre + radius * placed
        medians, loss, settled = _place_rows(
            matrix, y[order], threads, None if arrange else callback
        )
    check_no_overflow(loss)
    _, _, weights, _ = merged
    largest = float(matrix.data.max())
    blurred = len(free) > 0 and is_blurred(loss / largest, weights, points, radius)
    if blurred:
        # The arrangements were compared just as coarsely.
        exact = not arrange
        placed, least = place_with_caps(merged, standard, threads)
        trial = np.vstack([snapped(centre + radius * placed, points, radius), points])
        closer, lower, settled_closer = _place_rows(matrix, trial, threads, None)
        if lower < loss:
            y[order], medians, loss, settled = trial, closer, lower, settled_closer
        converged = loss / largest / radius <= least * (1 + ACCURACY)
    x = np.tile(centre, (table.shape[0], 1))
    x[rows] = medians
    converged = converged and settled
    if blurred and not (converged and exact):
        warn(
            "rounding may hide a better layout: the loss is tiny beside the largest weights "
            "and distances"
        )
    elif not converged:
        warn("the free points did not converge")
    is_fixed = label_columns(table, np.isin(np.arange(table.shape[1]), columns))
    return TutteLayout(
        loss=loss,
        row_coordinates=label_rows(table, x),
        column_coordinates=label_columns(table, y),
        fixed=is_fixed,
        exact=exact,
        converged=converged,
        _row_labels=table._rows,
        _columns=table._columns,
        _lower_bound=0 if exact else min(radius * least_loss(matrix, standard), loss),
    )


def _place_rows(
    matrix: SparseMatrix, y: Floats, threads: int, callback: ProgressCallback | None
) -> tuple[Floats, float, bool]:
    """The median of each row's columns, the loss, and whether every median converged."""
    medians, costs, _, converged, _ = _core.geometric_medians(
        y, real_arrays(matrix), True, TOLERANCE, MAX_PASSES, threads, callback
    )
    with np.errstate(over="ignore"):
        return medians, float(costs.sum()), bool(converged.all())


def _anchored(table: Table, fixed: Ints) -> tuple[Bools, Ints]:
    """The rows, and the free columns, that a path links to a fixed column."""
    blocks, owners = _core.row_blocks(real_arrays(table)), entry_rows(table)
    rows = np.isin(blocks, blocks[owners[np.isin(table.indices, fixed)]])
    if not rows.any():
        raise ValueError("no row has weight in a fixed column")
    free = np.setdiff1d(table.indices[rows[owners]], fixed)
    if len(free) > _MAX_FREE_COLUMNS:
        raise WorkLimitError(
            f"{len(free):,} columns are free, and at most {_MAX_FREE_COLUMNS:,} may be; "
            "fix more of them, or merge rare levels"
        )
    loose = np.setdiff1d(np.arange(table.shape[1]), np.concatenate([free, fixed]))
    for what, labels in [
        ("rows", labels_of_rows(table, np.flatnonzero(~rows))),
        ("columns", [table.column_labels[j] for j in loose]),
    ]:
        if labels:
            warn(f"{what} with no link to a fixed column go in the middle: {format_labels(labels)}")
    return rows, free


def _merge_equal_rows(matrix: SparseMatrix) -> Arrays:
    """The problem is convex, so equal rows can share a point."""
    hashes = _core.row_hashes(real_arrays(matrix))
    _, firsts, counts = np.unique(hashes, return_index=True, return_counts=True)
    distinct = take_rows(matrix, firsts)
    return core_arrays(distinct, normalized_weights(distinct)[0] * counts[entry_rows(distinct)])
