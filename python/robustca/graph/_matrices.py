"""The incidence and Laplacian matrices of a graph, and its components."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Bools, Ints
from .._base.limits import WorkLimitError
from .._base.optional import is_instance_of
from .._base.options import check_flag
from .._base.types import GraphLike, IntVector
from .._tables.adjacency import adjacency, component_numbers, edges_of
from .._tables.sparse import SparseMatrix, entry_rows, from_entries
from .._tables.table import Table, label_rows, pandas_index, with_labels

_MAX_REPEATED_EDGES = 5 * 10**7


def degrees_of(graph: Table) -> NDArray[Any]:
    degrees = np.zeros(graph.shape[0], dtype=graph.data.dtype)
    linked = np.diff(graph.indptr) > 0
    degrees[linked] = np.add.reduceat(graph.data, graph.indptr[:-1][linked])
    return degrees


def cut_of(graph: Table, side: Bools) -> Any:
    leaving = np.repeat(side, np.diff(graph.indptr)) & ~side[graph.indices]
    return graph.data[leaving].sum().item()


def components(Y: GraphLike) -> IntVector:
    """Find the connected parts of a graph.

    Parameters
    ----------
    Y : array, frame, sparse matrix or Table of shape (n, n), edge list or networkx graph
        An undirected graph with non-negative weights. A matrix is symmetric or has one triangle
        filled. Loops are dropped, with a warning.

    Returns
    -------
    array or Series of int of shape (n,)
        Each vertex's component, numbered from 0 in order of their first vertices.

    Examples
    --------
    >>> rca.graph.components([("a", "b"), ("c", "d"), ("d", "e")]).tolist()
    [0, 0, 1, 1, 1]
    """
    graph = adjacency(Y)
    return label_rows(graph, component_numbers(graph))


def incidence(Y: GraphLike, *, weighted: bool = False) -> Table:
    """Return the table Z that has a row for each edge of a graph, and marks its two vertices.

    An edge of whole weight w has w rows of two ones, so that ``Z'Z = D + Y``, where D has the
    degrees on its diagonal. Fractional weights, or over 50 million such rows, need `weighted`.

    Parameters
    ----------
    Y : array, frame, sparse matrix or Table of shape (n, n), edge list or networkx graph
        An undirected graph with non-negative weights. A matrix is symmetric or has one triangle
        filled. Loops are dropped, with a warning.
    weighted : bool, default False
        Give an edge one row of two w's instead, which gives the same maps.

    Returns
    -------
    Table of shape (n_edges, n)
        Sparse. Its rows are labelled by their two vertices.

    Examples
    --------
    >>> rca.graph.incidence([("a", "b", 2), ("b", "c", 1)]).toarray().tolist()
    [[1, 1, 0], [1, 1, 0], [0, 1, 1]]
    """
    graph = adjacency(Y)
    pairs, weights = edges_of(graph)
    if not check_flag("weighted", weighted):
        if (weights % 1).any():
            raise ValueError("only whole weights can be repeated as rows; pass weighted=True")
        if weights.sum() > _MAX_REPEATED_EDGES:
            raise WorkLimitError(f"Z would have {weights.sum():,.0f} rows; pass weighted=True")
        pairs = np.repeat(pairs, weights.astype(np.int64), axis=0)
        weights = np.ones(len(pairs), dtype=np.int64)
    return edge_table(graph, pairs, weights)


def edge_table(graph: Table, pairs: Ints, weights: NDArray[Any]) -> Table:
    shape, starts = (len(pairs), graph.shape[0]), np.arange(0, pairs.size + 1, 2)
    matrix = SparseMatrix(np.repeat(weights, 2), pairs.ravel().astype(np.int32), starts, shape)
    names = graph.row_labels
    labels: Any = [(names[i], names[k]) for i, k in pairs.tolist()]
    if is_instance_of(graph._rows, "pandas", "Index"):
        labels = pandas_index(labels)
    return with_labels(matrix, labels, graph._rows)


def laplacian(Y: GraphLike) -> Table:
    """Return a graph's Laplacian ``L = D - Y``, where D has the degrees on its diagonal.

    Parameters
    ----------
    Y : array, frame, sparse matrix or Table of shape (n, n), edge list or networkx graph
        An undirected graph with non-negative weights. A matrix is symmetric or has one triangle
        filled. Loops are dropped, with a warning.

    Returns
    -------
    Table of shape (n, n)
        Sparse.

    Examples
    --------
    >>> rca.graph.laplacian([("a", "b"), ("b", "c")]).toarray().tolist()
    [[1, -1, 0], [-1, 2, -1], [0, -1, 1]]
    """
    return _degrees_plus(adjacency(Y), -1)


def signless_laplacian(Y: GraphLike) -> Table:
    """Return a graph's signless Laplacian ``D + Y``, where D has the degrees on its diagonal.

    Parameters
    ----------
    Y : array, frame, sparse matrix or Table of shape (n, n), edge list or networkx graph
        An undirected graph with non-negative weights. A matrix is symmetric or has one triangle
        filled. Loops are dropped, with a warning.

    Returns
    -------
    Table of shape (n, n)
        Sparse.

    Examples
    --------
    >>> rca.graph.signless_laplacian([("a", "b"), ("b", "c")]).toarray().tolist()
    [[1, 1, 0], [1, 2, 1], [0, 1, 1]]
    """
    return _degrees_plus(adjacency(Y), 1)


def _degrees_plus(graph: Table, sign: int) -> Table:
    degrees = degrees_of(graph)
    linked = np.flatnonzero(degrees)
    places = np.r_[entry_rows(graph), linked], np.r_[graph.indices, linked]
    matrix = from_entries(*places, graph.shape, np.r_[sign * graph.data, degrees[linked]])
    return with_labels(matrix, graph._rows, graph._rows)
