"""Spanning trees from all the edges, and tree homogeneity with dense matrices."""

import itertools
from typing import Any

import numpy as np

from .._base.arrays import Floats, Ints, finite_matrix, is_sparse
from .._base.limits import WorkLimitError
from .._homogeneity.search import DEFAULT_EPS, DEFAULT_MAX_ITER, DEFAULT_TOL
from .._homogeneity.spanning_trees import FIRST_SMOOTHING
from .._tables.points import as_points, check_vertices
from .._tables.sparse import starts_from
from .._tables.weights import as_weights
from ..kernels import SpanningTree, Subgraphs
from ..kernels._spanning import dense_graph, edge_list, spanning_tree, sum_by_group
from ._homogeneity import Layout, lowest_eigenvectors, standardized


def kruskal(n: Any, edges: Any = None, weights: Any = None) -> SpanningTree:
    """The twin of `robustca.kernels.kruskal`. It sorts all edges, and relabels at each join.

    Parameters
    ----------
    n : int, or dense or sparse matrix of shape (n, n)
    edges : integer array of shape (m, 2), optional
    weights : array of shape (m,), optional

    Returns
    -------
    SpanningTree

    Examples
    --------
    >>> rca.reference.kruskal(3, [[0, 1], [1, 2], [0, 2]], [5, 1, 2]).total
    3
    """
    if edges is None and not is_sparse(n):
        matrix = dense_graph(n)
        n, edges = len(matrix), np.argwhere(np.triu(matrix < np.inf, 1))
        weights = matrix[tuple(edges.T)]
    n, edges, weights = edge_list(n, edges, weights)
    check_vertices(edges, n)
    labels, chosen = np.arange(n), []
    for e in np.argsort(weights, kind="stable"):
        low, high = sorted(labels[edges[e]])
        if low != high:
            labels[labels == high] = low
            chosen.append(e)
    return spanning_tree(edges[chosen], weights[chosen], np.unique(labels, return_inverse=True)[1])


def _squares(points: Floats) -> Floats:
    return np.sum([np.subtract.outer(axis, axis) ** 2 for axis in points.T], axis=0)


def euclidean_mst(points: Any) -> SpanningTree:
    """The twin of `robustca.kernels.euclidean_mst`, by Kruskal's method on all pairs.

    Parameters
    ----------
    points : array of shape (n, d)

    Returns
    -------
    SpanningTree

    Examples
    --------
    >>> rca.reference.euclidean_mst([[0, 0], [3, 4], [3, 5]]).total
    6.0
    """
    points = as_points(points)
    scale = 2.0 ** np.clip(np.frexp(np.abs(points).max())[1] - 400, -1000, None)
    tree = kruskal(_squares(points / scale))
    return spanning_tree(tree.edges, np.sqrt(tree.weights) * scale, tree.components)


def euclidean_msts(points: Any, W: Any) -> Subgraphs:
    """The twin of `robustca.kernels.euclidean_msts`, one column at a time.

    Parameters
    ----------
    points : array of shape (n, d)
    W : array of shape (n, m)

    Returns
    -------
    Subgraphs

    Examples
    --------
    >>> rca.reference.euclidean_msts([[0], [1], [5]], [[1, 1], [1, 0], [0, 1]]).totals.tolist()
    [1.0, 5.0]
    """
    points = as_points(points)
    edges, lengths = [], []
    for rows in map(np.flatnonzero, as_weights(W, min_rows=1).toarray().T):
        tree = euclidean_mst(points[rows] if len(rows) else points[:1])
        edges.append(rows[tree.edges])
        lengths.append(tree.weights)
    starts, weights = starts_from(np.array([len(w) for w in lengths])), np.concatenate(lengths)
    return Subgraphs(np.vstack(edges), weights, starts, sum_by_group(weights, starts))


def _prim(costs: Floats) -> Ints:
    outside = np.arange(len(costs)) > 0
    nearest, parents = np.where(outside, costs[0], np.inf), np.zeros(len(costs), dtype=int)
    for _ in range(len(costs) - 1):
        k = nearest.argmin()
        outside[k], nearest[k] = False, np.inf
        nearer = outside & (costs[k] < nearest)
        nearest[nearer], parents[nearer] = costs[k, nearer], k
    return np.column_stack([parents, np.arange(len(costs))])[1:]


def _best_tour(costs: Floats) -> Ints:
    if len(costs) > 9:
        raise WorkLimitError("the reference tries every tour, of at most 9 rows")
    tours = np.array([(0, *order) for order in itertools.permutations(range(1, len(costs)))])
    best = tours[costs[tours, np.roll(tours, 1, axis=1)].sum(axis=1).argmin()]
    edges = np.column_stack([best, np.roll(best, 1)])
    return edges if len(best) > 1 else edges[:0]


def tree_homogeneity(
    W: Any,
    start: Any,
    *,
    squared: bool = False,
    graph: str = "tree",
    max_iter: int = DEFAULT_MAX_ITER,
    tol: float = DEFAULT_TOL,
    eps: float = DEFAULT_EPS,
) -> Layout:
    """The twin of one start of `robustca.TreeHomogeneity`. It solves each eigenproblem in full.

    Parameters
    ----------
    W : array of shape (n, m)
    start : array of shape (n, n_components)
    squared : bool, default False
    graph : {"tree", "tour"}, default "tree"
        A tour takes at most 9 rows.
    max_iter : int, default 10000
    tol : float, default 1e-9
    eps : float, default 1e-6

    Returns
    -------
    Layout

    Examples
    --------
    >>> W = [[1, 0], [1, 1], [0, 1]]
    >>> round(rca.reference.tree_homogeneity(W, [[0], [1], [2]], squared=True).loss, 3)
    1.0
    """
    groups = [np.flatnonzero(column) for column in as_weights(W).toarray().T]
    X = standardized(finite_matrix(start, "start"))
    n, p = X.shape
    connect = {"tree": _prim, "tour": _best_tour}[graph]

    def measure(smoothing: float) -> tuple[Ints, Floats]:
        edges, costs = [], []
        for rows in groups:
            cost = _squares(X[rows]) if squared else np.sqrt(_squares(X[rows]) + smoothing**2)
            chosen = connect(cost)
            edges.append(rows[chosen])
            costs.append(cost[tuple(chosen.T)])
        return np.vstack(edges), np.concatenate(costs)

    smoothing, history = eps if squared else max(FIRST_SMOOTHING, eps), []
    unit = n**-0.5 if not squared else 1 / n
    edges, costs = measure(smoothing)
    for _ in range(max_iter):
        C, before = np.zeros((n, n)), costs.sum()
        np.add.at(C, tuple(edges.T), 1 if squared else 1 / costs)
        X = lowest_eigenvectors(np.diag((C + C.T).sum(axis=1)) - C - C.T, p)
        edges, costs = measure(smoothing)
        history.append(float(costs.sum() * unit))
        if before - costs.sum() <= (tol if smoothing <= eps else max(tol, smoothing)) * before:
            if smoothing <= eps:
                break
            smoothing = max(smoothing / 10, eps)
            edges, costs = measure(smoothing)
    Y = np.array([X[rows].mean(axis=0) for rows in groups])
    return Layout(float(measure(0)[1].sum() * unit), X / np.sqrt(n), Y / np.sqrt(n), tuple(history))
