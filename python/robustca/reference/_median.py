"""Medians by Weiszfeld's iteration, and B edge by edge."""

from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.options import given_weights
from .._tables.points import as_edges, as_points, as_weight_vector, check_vertices
from .._tables.sparse import SparseMatrix, from_dense
from .._tables.weights import as_weights
from ..kernels import Median, Medians
from ..kernels._majorization import default_eps
from ..kernels._median import TOLERANCE


def lengths(vectors: Floats) -> Floats:
    """Along the last axis, without overflow."""
    return np.hypot.reduce(vectors, axis=-1, initial=0)


def _step(points: Floats, weights: Floats, y: Floats) -> tuple[Floats, float]:
    """Vardi and Zhang's step from y, and the length of the shortest subgradient there."""
    distances = lengths(points - y)
    apart = distances > 0
    force = weights[apart] @ ((points[apart] - y) / distances[apart, None])
    excess = float(lengths(force) - weights[~apart].sum())
    if excess <= 0:
        return y, 0
    return y + force * (excess / lengths(force)) / (weights[apart] / distances[apart]).sum(), excess


def geometric_median(
    points: Any,
    sample_weight: Any = None,
    *,
    tol: float = TOLERANCE,
    max_iter: int = 10_000,
    weights: Any = None,
) -> Median:
    """The twin of `robustca.kernels.geometric_median`, by Weiszfeld's iteration.

    It crawls near a data point.

    Parameters
    ----------
    points : array of shape (n, d)
    sample_weight : array of shape (n,), optional
    tol : float, default 1e-10
    max_iter : int, default 10000
    weights : array of shape (n,), optional
        An older name for `sample_weight`.

    Returns
    -------
    Median

    Examples
    --------
    >>> rca.reference.geometric_median([[1], [2], [9]]).point.tolist()
    [2.0]
    """
    weights = given_weights(sample_weight, weights)
    points = as_points(points)
    n = len(points)
    weights = np.ones(n) if weights is None else as_weight_vector(weights, n, "point")
    total = weights.sum()
    if total == 0:
        raise ValueError("the weights are all zero")
    shares = weights / total
    y = next((x for x in points if _step(points, shares, x)[1] == 0), shares @ points)
    passes = 0
    while True:
        moved, excess = _step(points, shares, y)
        passes += 1
        if excess <= tol or passes >= max_iter:
            break
        y = moved
    cost = float(weights @ lengths(points - y))
    return Median(y.copy(), cost, passes, excess <= tol, 2 * excess * cost)


def geometric_medians(points: Any, W: Any = None, *, mask: Any = None, **options: Any) -> Medians:
    """The twin of `robustca.kernels.geometric_medians`, one problem at a time.

    Parameters
    ----------
    points : array of shape (n, d), or a stack of shape (m, n, d)
    W : array of shape (n, m), or for a stack (m, n) or (n,), optional
    mask : boolean array of shape (m, n) or (n,), optional
        For a stack: True where a point is missing.
    **options : dict
        `tol` and `max_iter`.

    Returns
    -------
    Medians

    Examples
    --------
    >>> rca.reference.geometric_medians([[1], [2], [9]], [[1, 1], [1, 1], [1, 5]]).points.tolist()
    [[2.0], [9.0]]
    """
    if np.ndim(points) == 3:
        weights = np.where(np.isnan(points).any(axis=2), 0, 1 if W is None else W)
        weights = weights if mask is None else np.where(mask, 0, weights)
        problems = [(cloud[w > 0], w[w > 0]) for cloud, w in zip(points, weights, strict=True)]
    else:
        problems = [(points, w) for w in as_weights(W, min_rows=1).toarray().T]
    nowhere = Median(np.full(np.shape(points)[-1], np.nan), np.nan, 0, False, np.nan)
    medians = [
        geometric_median(cloud, w, **options) if len(w) else nowhere for cloud, w in problems
    ]
    return Medians(*map(np.array, zip(*(vars(median).values() for median in medians), strict=True)))


def majorization_matrix(
    points: Any, edges: Any, weights: Any = None, *, eps: float | None = None
) -> SparseMatrix:
    """The twin of `robustca.kernels.majorization_matrix`, edge by edge in a dense matrix.

    Parameters
    ----------
    points : array of shape (n, d)
    edges : integer array of shape (m, 2)
    weights : array of shape (m,), optional
    eps : float, optional

    Returns
    -------
    SparseMatrix of shape (n, n)

    Examples
    --------
    >>> rca.reference.majorization_matrix([[0], [2]], [[0, 1]], eps=0).toarray().tolist()
    [[0.5, -0.5], [-0.5, 0.5]]
    """
    points, edges = as_points(points), as_edges(edges)
    check_vertices(edges, len(points))
    m = len(edges)
    weights = np.ones(m) if weights is None else as_weight_vector(weights, m, "edge")
    eps = default_eps(points) if eps is None else eps
    B = np.zeros((len(points), len(points)))
    for (i, k), weight in zip(edges, weights, strict=True):
        if i != k and weight > 0:
            c = weight / np.hypot(lengths(points[i] - points[k]), eps)
            B[[i, k, i, k], [i, k, k, i]] += c, c, -c, -c
    return from_dense(B)
