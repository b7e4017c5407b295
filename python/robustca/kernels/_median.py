"""Weighted geometric medians."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Bools, Floats, Ints, check_values
from .._base.containers import cells_of, is_data_array, is_dataset
from .._base.options import (
    Progress,
    check_count,
    check_number,
    given_weights,
    progress_callback,
    thread_count,
    warn,
)
from .._base.types import TableLike, VectorLike
from .._tables.labelled_stacks import stack_along, stack_by_position
from .._tables.point_stacks import LazyStack, PointStack, as_stack
from .._tables.points import as_float_points, as_weight_vector
from .._tables.sparse import real_arrays
from .._tables.table import check_row_order, labels_of
from .._tables.weights import as_weights
from ._median_batches import Options, is_long, solve_in_turn, solve_stack
from ._median_chunks import lazy_fields

TOLERANCE = 1e-10
MAX_PASSES = 1000


@dataclass(frozen=True, eq=False)
class Median:
    """The result of `geometric_median`.

    Attributes
    ----------
    point : array of shape (d,)
    cost : float
        The weighted sum of distances to `point`.
    n_iter : int
        Passes over the points.
    converged : bool
        Whether `tol` was met within `max_iter` passes.
    gap : float
        No point costs less than ``cost - gap``, rounding aside. It is 0 for a data point that
        passes the exact test.
    """

    point: Floats
    cost: float
    n_iter: int
    converged: bool
    gap: float


@dataclass(frozen=True, eq=False)
class Medians:
    """The result of `geometric_medians`, for m problems. A stack's leading axes stand for m.

    Attributes
    ----------
    points : array of shape (m, d)
    costs : array of shape (m,)
        The weighted sum of distances to each median.
    n_iter : array of int of shape (m,)
        Passes over the points.
    converged : array of bool of shape (m,)
    gaps : array of shape (m,)
        No point costs less than ``costs - gaps``, rounding aside.
    """

    points: Floats
    costs: Floats
    n_iter: Ints
    converged: Bools
    gaps: Floats


def geometric_median(
    points: TableLike,
    sample_weight: VectorLike | None = None,
    *,
    tol: float = TOLERANCE,
    max_iter: int = MAX_PASSES,
    n_threads: int | None = None,
    progress: Progress = None,
    weights: VectorLike | None = None,
) -> Median:
    """Find the point with the least weighted sum of Euclidean distances to `points`.

    If the points lie on a line and their weight divides evenly, a whole segment is optimal. The
    result is then its midpoint in one dimension, and otherwise the first point of it that the
    search reaches.

    Parameters
    ----------
    points : array of shape (n, d)
        A vector is one coordinate. An array of float32 is read as it is, and summed in doubles.
    sample_weight : array of shape (n,), optional
        Non-negative, and not all zero.
    tol : float, default 1e-10
        Stop when the shortest subgradient is at most `tol` times the total weight; the gap to the
        least cost is then at most ``2 * tol * cost``.
    max_iter : int, default 1000
        Stop after this many passes, with a warning.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.
    weights : array of shape (n,), optional
        An older name for `sample_weight`.

    Returns
    -------
    Median

    References
    ----------
    Vardi and Zhang (2000), The multivariate L1-median and associated data depth, Proceedings of the
    National Academy of Sciences 97.

    Examples
    --------
    >>> rca.kernels.geometric_median([[0, 0], [1, 1], [100, 100]]).point.round(3).tolist()
    [1.0, 1.0]
    """
    weights = given_weights(sample_weight, weights)
    if weights is not None:
        check_row_order(weights, labels_of(points), "weights", "points")
    points = as_float_points(points)
    options = _checked_options(tol, max_iter, n_threads, points.size)
    if weights is not None:
        weights = as_weight_vector(weights, len(points), "point")
        if not weights.any():
            raise ValueError("the weights are all zero")
    with progress_callback(progress) as callback:
        try:
            median = Median(*_core.geometric_median(points, weights, *options, callback))
        except ValueError:
            check_values(points, "points")
            raise
    _check_result(median.cost, median.converged)
    return median


def geometric_medians(
    points: TableLike,
    W: TableLike | None = None,
    *,
    sample_weight: TableLike | None = None,
    mask: TableLike | None = None,
    dim: Hashable | None = None,
    tol: float = TOLERANCE,
    max_iter: int = MAX_PASSES,
    n_threads: int | None = None,
    progress: Progress = None,
) -> Medians:
    """Find many geometric medians: one for each problem of a stack, or each column of weights.

    A geometric median is the point with the least weighted sum of Euclidean distances to others.

    Parameters
    ----------
    points : array of shape (..., n, d), or of shape (n, d)
        A stack of problems, each with n points; or one set of points for all columns of `W`. In a
        stack, a point with a NaN or a masked value is missing. A problem with no points left gets
        NaN, in 0 passes. Stacks of float32, float64, int16 and uint16 are not copied. A cell of an
        xarray is missing if it equals its ``nodata``, ``_FillValue`` or ``missing_value``.
    W : array of shape (..., n) or (n,); or frame, sparse or other matrix of shape (n, m), optional
        Non-negative weights. A stack needs none. With one set of points, no column may be all
        zeros, and SciPy's CSC format saves a transposition.
    sample_weight : array, optional
        Another name for `W`.
    mask : boolean array of shape (..., n), (n,) or (..., n, d), optional
        For a stack: True where a point is missing.
    dim : str or pair of str, optional
        For an xarray: the dimension of each problem's points, such as "time". The coordinates of a
        point are a Dataset's variables, or lie along a DataArray's dimension "band"; a pair names
        another, as in ``("time", "channel")``. `W` and `mask` are then DataArrays or vectors.
    tol : float, default 1e-10
        Stop when the shortest subgradient is at most `tol` times the total weight; the gap to the
        least cost is then at most ``2 * tol * cost``.
    max_iter : int, default 1000
        Stop after this many passes, with a warning.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    Medians
        For a stack, each field starts with the stack's leading axes. With `dim`, each is a
        DataArray. A stack in a Dask array or a chunked xarray gives Dask arrays, which are not
        yet computed; each of their tasks takes one thread by default, and reports no progress.

    References
    ----------
    Vardi and Zhang (2000), The multivariate L1-median and associated data depth, Proceedings of the
    National Academy of Sciences 97.

    Examples
    --------
    >>> W = [[1, 1], [1, 1], [1, 5]]
    >>> rca.kernels.geometric_medians([[1], [2], [9]], W).points.round(3).tolist()
    [[2.0], [9.0]]
    """
    W = given_weights(sample_weight, W, "W")
    options = _checked_options(tol, max_iter, n_threads)
    if dim is not None or (W is None and is_dataset(points)):
        stack, layout = stack_along(points, dim, mask, W)
        plain = _medians_of(stack, options, n_threads, progress)
        return Medians(**{key: layout.label(field[0]) for key, field in vars(plain).items()})
    if is_data_array(points) and cast(Any, points).ndim >= 3:
        return _medians_of(stack_by_position(points, mask, W), options, n_threads, progress)
    if W is None or _is_stack(points):
        return _medians_of(as_stack(points, mask, W), options, n_threads, progress)
    if mask is not None:
        raise ValueError("mask goes with a stack; with W, give a missing point the weight 0")
    check_row_order(W, labels_of(points), "W", "points")
    return _weighted_medians(as_float_points(points), W, options, progress)


def _weighted_medians(
    points: NDArray[Any], W: Any, options: tuple[float, int, int], progress: Progress
) -> Medians:
    check_values(points, "points")
    transposed = getattr(W, "format", None) == "csc"
    if transposed and not (W.data.min(initial=0) >= 0 and np.isfinite(W.data.max(initial=0))):
        transposed = False  # So that the error below names the right row and column.
    table = as_weights(W.T if transposed else W, min_rows=1)
    n_rows = table.shape[1 if transposed else 0]
    if n_rows != len(points):
        raise ValueError(f"W has {n_rows} rows, but there are {len(points)} points")
    with progress_callback(progress) as callback:
        if points.dtype == np.float32 and is_long(points):
            columns = (table.toarray() if transposed else table.toarray().T).astype(np.float64)
            problems = ((points, np.ascontiguousarray(column)) for column in columns)
            found = solve_in_turn(problems, len(columns), options, callback)
        else:
            points = points.astype(np.float64, copy=False)
            found = _core.geometric_medians(
                points, real_arrays(table), transposed, *options, callback
            )
    centres, costs, passes, converged, gaps = found
    if not passes.all():
        label = (table.row_labels if transposed else table.column_labels)[passes.argmin()]
        raise ValueError(f"column {label!r} of W is all zeros, so it has no median")
    _check_result(costs.max(), converged.all())
    return Medians(centres, costs, passes, converged.view(bool), gaps)


def _is_stack(points: Any) -> bool:
    if isinstance(points, list | tuple):
        return bool(points) and _rank(points[0]) >= 2
    return _rank(points) >= 3


def _rank(data: Any) -> int:
    return len(data.shape) if hasattr(data, "shape") else np.ndim(cells_of(data, "points"))


def _medians_of(
    stack: PointStack | LazyStack, options: Options, n_threads: int | None, progress: Progress
) -> Medians:
    if isinstance(stack, PointStack):
        return _stacked_medians(stack, options, progress)
    tolerance, max_iter, _ = options
    # Dask runs a chunk on each core.
    solve = partial(_stacked_medians, options=(tolerance, max_iter, n_threads or 1), progress=None)
    return Medians(**lazy_fields(stack, solve))


def _stacked_medians(stack: PointStack, options: Options, progress: Progress) -> Medians:
    with progress_callback(progress) as callback:
        try:
            centres, costs, passes, converged, gaps = solve_stack(stack, options, callback)
        except ValueError:
            stack.refuse_infinity()
            raise
    is_solved = passes > 0
    _check_result(costs.max(where=is_solved, initial=0), converged.all(where=is_solved))
    return Medians(
        points=centres.reshape(*stack.shape, -1),
        costs=costs.reshape(stack.shape),
        n_iter=passes.reshape(stack.shape),
        converged=converged.view(bool).reshape(stack.shape),
        gaps=gaps.reshape(stack.shape),
    )


def _checked_options(
    tol: float, max_iter: int, n_threads: int | None, size: float = math.inf
) -> Options:
    tolerance = check_number("tol", tol, zero=True)
    return tolerance, check_count("max_iter", max_iter), thread_count(n_threads, size)


def _check_result(cost: float, converged: object) -> None:
    if not math.isfinite(cost):
        raise ValueError(
            "the sum of distances overflows a double; scale the points or weights down"
        )
    if not converged:
        warn("a median did not converge within max_iter passes; see its gap")
