"""Minimum spanning trees."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import (
    FEW_VALUES,
    Floats,
    Ints,
    as_numbers,
    check_matrix,
    check_no_overflow,
    check_not_empty,
    check_values,
    is_sparse,
    widened_entries,
    widest_type,
)
from .._base.options import Progress, check_choice, check_count, progress_callback, thread_count
from .._base.types import GraphLike, TableLike, VectorLike
from .._tables.points import as_edges, as_points, check_vertices, in_row_order, symmetric
from .._tables.sparse import SparseMatrix, real_arrays
from .._tables.table import check_row_order, labels_of
from .._tables.weights import as_weights

_METHODS = ("auto", "prim", "boruvka")


@dataclass(frozen=True, eq=False)
class SpanningTree:
    """A minimum spanning tree, or a forest if the graph is not connected.

    Attributes
    ----------
    edges : array of int of shape (k, 2)
        Pairs of vertices, by rising weight.
    weights : array of shape (k,)
    total : int or float
        The sum of `weights`.
    components : array of int of shape (n,)
        Each vertex's tree, numbered in order of their first vertices.
    n_components : int
        The number of trees.
    """

    edges: Ints
    weights: NDArray[Any]
    total: float
    components: Ints
    n_components: int


@dataclass(frozen=True, eq=False)
class Subgraph:
    """The edges among the members of one group, as row numbers, with their lengths.

    Attributes
    ----------
    edges : array of int of shape (k, 2)
    weights : array of shape (k,)
        The edges' lengths.
    total : float
        Their sum.
    """

    edges: Ints
    weights: Floats
    total: float


@dataclass(frozen=True, eq=False)
class Subgraphs(Sequence[Subgraph]):
    """A sequence with a `Subgraph` for each of m columns.

    Attributes
    ----------
    edges : array of int of shape (k, 2)
        The edges of all columns, as row numbers.
    weights : array of shape (k,)
        Their lengths.
    starts : array of int of shape (m + 1,)
        Column j has the edges ``starts[j]:starts[j + 1]``.
    totals : array of shape (m,)
        Each column's sum of lengths.
    """

    edges: Ints
    weights: Floats
    starts: Ints
    totals: Floats

    def __len__(self) -> int:
        return len(self.totals)

    def __getitem__(self, column: Any) -> Any:
        j = range(len(self))[column]
        if isinstance(j, range):
            return [self[k] for k in j]
        span = slice(self.starts[j], self.starts[j + 1])
        return Subgraph(self.edges[span], self.weights[span], float(self.totals[j]))


def sum_by_group(values: Floats, starts: Ints) -> Floats:
    groups = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    return np.bincount(groups, values, len(starts) - 1).astype(np.float64)


def _sum_of_few(weights: NDArray[Any]) -> float:
    if weights.dtype.kind != "f":
        return sum(weights.tolist())
    try:
        total = math.fsum(weights.tolist())
    except OverflowError:
        total = math.inf
    check_no_overflow(total)
    return total


def spanning_tree(edges: Ints, weights: NDArray[Any], components: Ints) -> SpanningTree:
    if len(weights) <= FEW_VALUES:
        total = _sum_of_few(weights)
    elif weights.dtype.kind == "f":
        with np.errstate(over="ignore", invalid="ignore"):
            total = float(weights.sum())
        check_no_overflow(total)
    else:
        # In two halves, since the sum may pass 64 bits.
        total = (int((weights >> 32).sum()) << 32) + int((weights & 0xFFFFFFFF).sum())
    return SpanningTree(edges, weights, total, components, len(components) - len(edges))


def kruskal(
    n: int | TableLike,
    edges: GraphLike | None = None,
    weights: VectorLike | None = None,
    *,
    n_threads: int | None = None,
    progress: Progress = None,
) -> SpanningTree:
    """Find the lightest edges that keep a graph's vertices connected: a minimum spanning forest.

    Of equal weights, the edge that comes first is taken first. Zero and negative weights are edges
    like any other, and loops and parallel edges are allowed.

    Parameters
    ----------
    n : int, or dense or sparse matrix of shape (n, n)
        The number of vertices; or the whole graph, with its entries in row order. A dense matrix
        is symmetric, with infinity for no edge. In a sparse one every stored entry is an edge,
        but for the zeros that pad a block or a diagonal.
    edges : integer array of shape (m, 2), optional
        Pairs of vertices, counted from 0. They are needed unless `n` is a matrix.
    weights : array of shape (m,), optional
        By default ones. Integers stay exact.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    SpanningTree

    References
    ----------
    Kruskal (1956), On the shortest spanning subtree of a graph and the traveling salesman problem,
    Proceedings of the American Mathematical Society 7.

    Examples
    --------
    >>> tree = rca.kernels.kruskal(3, [[0, 1], [1, 2], [0, 2]], [5, 1, 2])
    >>> tree.edges.tolist(), tree.total
    ([[1, 2], [0, 2]], 3)
    """
    threads = thread_count(n_threads, edges.size if type(edges) is np.ndarray else math.inf)
    if edges is None and np.isscalar(n):
        raise TypeError("kruskal needs the edges after the number of vertices, or one matrix")
    if edges is None and weights is not None:
        raise TypeError("a matrix holds its own weights")
    with progress_callback(progress) as callback:
        if edges is None and not is_sparse(n):
            matrix = dense_graph(n)
            chosen, components = _core.dense_forest(matrix, callback)
            pairs = np.column_stack(np.divmod(chosen, len(matrix)))
            return spanning_tree(pairs, matrix.take(chosen), components)
        n, edges, weights = edge_list(n, edges, weights)
        try:
            chosen, components = _core.kruskal(n, edges, weights, threads, callback)
        except ValueError:
            check_vertices(edges, n)
            raise
    return spanning_tree(edges.take(chosen, axis=0), weights.take(chosen), components)


def _check_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"the graph's matrix must be square, not of shape {shape}")
    check_not_empty(shape, "the graph's matrix")


def dense_graph(data: Any) -> NDArray[Any]:
    name = "the graph's matrix"
    matrix = check_matrix(as_numbers(in_row_order(data), name), name)
    _check_square(matrix.shape)
    if not matrix.min() > -np.inf:
        check_values(np.where(matrix == np.inf, 0, matrix), name)
    return np.ascontiguousarray(symmetric(matrix, name), dtype=widest_type(matrix))


def edge_list(n: Any, edges: Any, weights: Any) -> tuple[int, Ints, NDArray[Any]]:
    """From those arguments of `kruskal`, or from a sparse matrix in place of `n`."""
    place = None
    if edges is None:
        _check_square(n.shape)
        rows = n
        if not isinstance(rows, SparseMatrix):
            rows = widened_entries(n, "the graph's matrix").tocsr()
            rows.sum_duplicates()
            # These formats pad their blocks and diagonals with zeros, which are no edges.
            if n.format in ("bsr", "dia"):
                rows.eliminate_zeros()
        n, weights = rows.shape[0], rows.data
        edges = np.column_stack([np.repeat(np.arange(n), np.diff(rows.indptr)), rows.indices])

        def place(k: int) -> str:
            return "row {}, column {}".format(*edges[k])

    check_row_order(weights, labels_of(edges), "weights", "edges")
    n, edges = check_count("n", n), as_edges(edges)
    weights = np.ones(len(edges), dtype=int) if weights is None else as_numbers(weights, "weights")
    if weights.shape != (len(edges),):
        raise ValueError(f"there are {len(edges)} edges, but weights has the shape {weights.shape}")
    check_values(weights, "weights", place=place)
    return n, edges, np.ascontiguousarray(weights, dtype=widest_type(weights))


def euclidean_mst(
    points: TableLike,
    *,
    method: str = "auto",
    n_threads: int | None = None,
    progress: Progress = None,
) -> SpanningTree:
    """Join points by the shortest tree of straight edges: the Euclidean minimum spanning tree.

    It is exact, and takes linear memory. Of edges with equal squared lengths, the one with the
    lowest first and then second end is taken first; the lower end comes first.

    Parameters
    ----------
    points : array of shape (n, d)
    method : {"auto", "boruvka", "prim"}, default "auto"
        All give the same tree. "boruvka" uses a k-d tree, and "prim" takes quadratic time.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    SpanningTree

    Examples
    --------
    >>> tree = rca.kernels.euclidean_mst([[0, 0], [3, 4], [3, 5]])
    >>> tree.edges.tolist(), tree.total
    ([[1, 2], [0, 1]], 6.0)
    """
    points = as_points(points)
    edges, lengths, _ = _trees(points, None, method, n_threads, progress)
    return spanning_tree(edges, lengths, np.zeros(len(points), dtype=np.int64))


def euclidean_msts(
    points: TableLike,
    W: TableLike,
    *,
    method: str = "auto",
    n_threads: int | None = None,
    progress: Progress = None,
) -> Subgraphs:
    """Find the Euclidean minimum spanning tree of each of several groups of points.

    Parameters
    ----------
    points : array of shape (n, d)
    W : array, frame, sparse matrix or Table of shape (n, m)
        Non-negative. A column is a group, whose members are the rows where it is positive.
    method : {"auto", "boruvka", "prim"}, default "auto"
        All give the same tree. "boruvka" uses a k-d tree, and "prim" takes quadratic time.
    n_threads : int, optional
        By default, as many as `robustca.get_threads` gives.
    progress : callable or True, optional
        Called as ``progress(done, total)``; True draws a bar.

    Returns
    -------
    Subgraphs
        A tree for each column.

    Examples
    --------
    >>> trees = rca.kernels.euclidean_msts([[0], [1], [5]], [[1, 1], [1, 0], [0, 1]])
    >>> trees.totals.tolist(), trees[1].edges.tolist()
    ([1.0, 5.0], [[0, 2]])
    """
    check_row_order(W, labels_of(points), "W", "points")
    points, table = as_points(points), as_weights(W, min_rows=1)
    if table.shape[0] != len(points):
        raise ValueError(f"W has {table.shape[0]} rows, but there are {len(points)} points")
    edges, lengths, starts = _trees(points, real_arrays(table), method, n_threads, progress)
    totals = sum_by_group(lengths, starts)
    check_no_overflow(totals)
    return Subgraphs(edges, lengths, starts, totals)


def _trees(
    points: Floats, groups: Any, method: str, n_threads: int | None, progress: Progress
) -> tuple[Ints, Floats, Ints]:
    check_choice("method", method, _METHODS)
    with progress_callback(progress) as callback:
        threads = thread_count(n_threads, len(points) * points.size if groups is None else math.inf)
        return _core.euclidean_trees(points, groups, method, threads, callback)
