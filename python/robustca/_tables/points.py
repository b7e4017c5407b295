"""Checks of the points, edges and weights that geometric kernels take."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import (
    Floats,
    Ints,
    as_array,
    as_numbers,
    check_matrix,
    check_not_empty,
    check_values,
)
from .._base.containers import cells_of, column_names, row_labels
from .._base.options import warn
from .frames import as_frame, is_list_of_series


def as_points(data: Any, name: str = "points", *, check_finite: bool = True) -> Floats:
    """One point to a row, or to a cell of a vector.

    A kernel that finds NaN itself can skip the pass that looks for it.
    """
    points = as_numbers(_lined_up(data, name) if isinstance(data, (list, tuple)) else data, name)
    points = check_matrix(points[:, None] if points.ndim == 1 else points, name)
    check_not_empty(points.shape, name)
    if check_finite:
        check_values(points, name)
    warn_if_distances(points, name)
    return np.ascontiguousarray(points, dtype=np.float64)


def as_float_points(data: Any) -> NDArray[Any]:
    """For a kernel that reads float32 as it is, and finds NaN itself."""
    if type(data) is np.ndarray and data.dtype.char == "d":
        return as_points(data, check_finite=False)
    if not isinstance(data, list | tuple):
        data = cells_of(data, "points")
    elif _are_single_vectors(data):
        data = np.stack(data)
    is_single = getattr(data, "dtype", None) == np.float32 and hasattr(data, "__array__")
    if not is_single or np.ndim(data) != 2 or np.ma.is_masked(data):
        return as_points(data, check_finite=False)
    points = np.require(np.asarray(data), requirements=["C", "A"])
    check_not_empty(points.shape, "points")
    warn_if_distances(points, "points")
    return points


def _are_single_vectors(rows: Any) -> bool:
    return len(rows) > 0 and all(
        type(row) is np.ndarray and row.dtype == np.float32 and row.shape == (rows[0].size,)
        for row in rows
    )


def _lined_up(data: Any, name: str) -> Any:
    return np.column_stack(as_frame(data, name).columns) if is_list_of_series(data) else data


def in_row_order(matrix: Any) -> Any:
    """A square frame whose columns have the labels of its rows, with both in one order."""
    names = None if type(matrix) is np.ndarray else column_names(matrix)
    rows = None if names is None else row_labels(matrix)
    if names is None or rows is None or list(rows) == list(names):
        return matrix
    places = {name: j for j, name in enumerate(names)}
    if not len(rows) == len(names) == len(places) or set(rows) != set(places):
        return matrix
    return as_array(matrix, "the matrix")[:, [places[row] for row in rows]]


def warn_if_distances(matrix: Any, name: str, advice: str = "") -> None:
    if not len(matrix) == matrix.shape[1] > 2 or matrix.diagonal().any():
        return
    if matrix.min() >= 0 and matrix.any() and np.array_equal(matrix, matrix.T):
        warn(f"{name} looks like a matrix of distances, but each row is read as a point{advice}")


def as_weight_vector(data: Any, count: int, per: str, name: str = "weights") -> Floats:
    weights = as_numbers(data, name)
    if weights.shape != (count,):
        raise ValueError(
            f"{name} needs one value per {per}, {count} in all, but its shape is {weights.shape}"
        )
    check_values(weights, name, non_negative=True)
    return np.ascontiguousarray(weights, dtype=np.float64)


def as_edges(data: Any) -> Ints:
    edges = as_numbers(data, "edges")
    if edges.size == 0:
        return np.empty((0, 2), dtype=np.int64)
    if edges.ndim != 2 or edges.shape[1] != 2:
        raise ValueError(f"edges must have two columns, but its shape is {edges.shape}")
    if edges.dtype.kind == "f":
        whole = ((edges == np.floor(edges)) & (np.abs(edges) < 2**62)).all(axis=1)
        if not whole.all():
            k = whole.argmin()
            raise ValueError(f"edge {k} is {edges[k].tolist()}, but vertices are whole numbers")
    return np.ascontiguousarray(edges, dtype=np.int64)


def check_vertices(edges: Ints, n: int) -> None:
    outside = ((edges < 0) | (edges >= n)).any(axis=1)
    if outside.any():
        k = outside.argmax()
        raise ValueError(
            f"edge {k} is {edges[k].tolist()}, but vertices run from 0 to {n - 1}"
        ) from None


def symmetric(matrix: Any, name: str, labels: Any = None, noise: float = 0) -> Any:
    """The matrix; or its upper triangle mirrored, if the lower differs by rounding alone.

    The `noise` allows for more rounding than that of doubles.
    """
    exact = True
    # Strips keep the transposed reads in cache, and the memory small.
    for first in range(0, len(matrix), 128):
        rows, columns = matrix[first : first + 128, first:], matrix[first:, first : first + 128].T
        differ = rows != columns
        if differ.any() and matrix.dtype.kind == "f":
            largest = np.abs(rows).max(initial=0, where=np.isfinite(rows))
            with np.errstate(over="ignore"):
                exact, differ = (
                    False,
                    ~np.isclose(rows, columns, rtol=1e-12, atol=max(noise, 1e-14 * largest)),
                )
        if differ.any():
            i, k = np.argwhere(differ)[0] + first
            one, other = (int(i), int(k)) if labels is None else (labels[i], labels[k])
            raise ValueError(
                f"{name} is not symmetric: row {one!r}, column {other!r} has {matrix[i, k]}, "
                f"but row {other!r}, column {one!r} has {matrix[k, i]}"
            )
    return matrix if exact else np.where(np.tri(len(matrix), dtype=bool), matrix.T, matrix)
