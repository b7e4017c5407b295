"""The matrix of the quadratic that majorizes a sum of edge lengths."""

import numpy as np

from .. import _core
from .._base.arrays import FEW_VALUES, Floats, Ints
from .._base.options import Progress, check_number, progress_callback, thread_count
from .._base.types import GraphLike, TableLike, VectorLike
from .._tables.points import as_edges, as_points, as_weight_vector, check_vertices
from .._tables.sparse import SparseMatrix
from .._tables.table import check_row_order, labels_of


def majorization_matrix(
    points: TableLike,
    edges: GraphLike,
    weights: VectorLike | None = None,
    *,
    eps: float | None = None,
    n_threads: int | None = None,
    progress: Progress = None,
) -> SparseMatrix:
    """Build the matrix of one step in shortening a graph's edges by reweighted least squares.

    It is ``B = sum(w * outer(e_i - e_k, e_i - e_k) / sqrt(d**2 + eps**2))`` over the edges, where
    d is the distance between points i and k. Repeated edges add, in either direction, and loops add
    nothing.

    Parameters
    ----------
    points : array of shape (n, d)
    edges : integer array of shape (m, 2)
        Pairs of row numbers of `points`.
    weights : array of shape (m,), optional
        Non-negative; by default ones.
    eps : float, optional
        A length. The default is 1e-8 of the longest side of the points' bounding box, or 1e-8 if
        all points coincide. With 0, an edge of length zero is an error.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    SparseMatrix of shape (n, n)
        Symmetric.

    Examples
    --------
    >>> B = rca.kernels.majorization_matrix([[0, 0], [3, 4]], [[0, 1]])
    >>> B.toarray().round(3).tolist()
    [[0.2, -0.2], [-0.2, 0.2]]
    """
    check_row_order(weights, labels_of(edges), "weights", "edges")
    points, edges = as_points(points), as_edges(edges)
    if weights is not None:
        weights = as_weight_vector(weights, len(edges), "edge")
    eps = default_eps(points) if eps is None else check_number("eps", eps, zero=True)
    threads = thread_count(n_threads, edges.size * points.shape[1] + len(points))
    with progress_callback(progress) as callback:
        try:
            arrays = _core.edge_matrix(points, edges, weights, eps, threads, callback)
        except ValueError:
            check_vertices(edges, len(points))
            if eps == 0:
                _check_lengths(points, edges, weights)
            raise
    return SparseMatrix(*arrays, (len(points), len(points)))


def default_eps(points: Floats) -> float:
    if points.size <= FEW_VALUES:
        return max([1e-8 * max(axis) - 1e-8 * min(axis) for axis in points.T.tolist()]) or 1e-8
    return max(1e-8 * axis.max() - 1e-8 * axis.min() for axis in points.T) or 1e-8


def _check_lengths(points: Floats, edges: Ints, weights: Floats | None) -> None:
    first, second = edges.T
    flat = (points[first] == points[second]).all(axis=1) & (first != second)
    if weights is not None:
        flat &= weights > 0
    if flat.any():
        k = np.argmax(flat)
        raise ValueError(f"edge {k}, {edges[k].tolist()}, has length zero; use eps > 0") from None
