"""Turns the usual descriptions of a graph into one symmetric table."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Ints, as_numbers, check_values, is_missing, is_sparse, widest_type
from .._base.containers import cells_of, column_names, is_anndata, is_dask_frame
from .._base.optional import is_instance_of
from .._base.options import check_flag, warn
from .._base.text import format_labels, spelt_alike
from .._base.types import GraphLike
from .edge_columns import edge_columns, named_ends
from .frames import as_frame, has_named_columns
from .sparse import SparseMatrix, core_arrays, entry_rows, from_entries, move_columns, real_arrays
from .table import Table, labels_of, pandas_index, with_labels
from .weights import as_weights, is_categorical, keep_entries

_ROUNDING = 1e-12


def adjacency(Y: GraphLike, *, signed: bool = False) -> Table:
    """Return a graph's symmetric adjacency matrix, with its vertices' labels.

    Parameters
    ----------
    Y : array, frame, sparse matrix or Table of shape (n, n), edge list or networkx graph
        A square array, frame or sparse matrix of non-negative weights, symmetric or with one
        triangle filled; an undirected networkx graph; or an edge list as `from_edges` takes it,
        if that is a list of tuples or cannot be a matrix. Loops are dropped, with a warning.
    signed : bool, default False
        Accept negative weights, as `max_cut` does.

    Returns
    -------
    Table of shape (n, n)
        Sparse. A cell is the weight of the edge between its row and its column.

    Examples
    --------
    >>> rca.graph.adjacency([[0, 2, 0], [0, 0, 1], [0, 0, 0]]).toarray().tolist()
    [[0, 2, 0], [2, 0, 1], [0, 1, 0]]
    """
    return _adjacency(Y, check_flag("signed", signed))


def _adjacency(Y: Any, signed: bool) -> Table:
    if type(Y).__module__ == "networkx.classes.reportviews":
        return from_edges(list(Y), signed=signed)
    if is_instance_of(Y, "networkx", "Graph"):
        if Y.is_directed():
            raise ValueError("the graph is directed; pass its to_undirected()")
        return from_edges(list(Y.edges(data="weight", default=1)), vertices=list(Y), signed=signed)
    if not has_named_columns(Y):
        Y = cells_of(Y, "the matrix")
    if _is_edge_list(Y):
        return from_edges(Y, signed=signed)
    table = as_weights(Y, "the matrix", signed=signed)
    if table.variables is not None or table.shape[0] != table.shape[1]:
        raise ValueError("a graph must be a square matrix of numbers, or a list of edges")
    table = _in_row_order(table)
    # Below this, integers survive as doubles, and their sum is far from overflowing.
    if table.data.max(initial=0) < 2**30 and _core.is_adjacency(real_arrays(table)):
        cells = table.data.astype(widest_type(table.data))
        own = SparseMatrix(cells, table.indices.copy(), table.indptr.copy(), table.shape)
        return with_labels(own, table._rows, table._rows)
    rows, columns, weights = entry_rows(table), table.indices.astype(np.int64), table.data
    if (rows < columns).any() and (rows > columns).any():
        _check_symmetric(table)
        rows, columns, weights = (values[rows <= columns] for values in (rows, columns, weights))
    return from_numbered_edges(rows, columns, weights, table._rows)


def from_edges(
    edges: GraphLike, *, vertices: Iterable[Hashable] | None = None, signed: bool = False
) -> Table:
    """Return the `adjacency` matrix of a list of edges. Repeated edges add.

    Parameters
    ----------
    edges : sequence, array or frame of shape (m, 2) or (m, 3)
        Two vertices, and optionally a weight, for each edge. A frame's columns are found by names
        such as "from", "to" and "weight", or else by their order.
    vertices : sequence of shape (n,), optional
        All vertices, in order. By default those of the edges, sorted if they can be.
    signed : bool, default False
        Accept negative weights, as `max_cut` does.

    Returns
    -------
    Table of shape (n, n)
        Sparse and symmetric. Loops are dropped, with a warning.

    Examples
    --------
    >>> graph = rca.graph.from_edges([("a", "b"), ("b", "c"), ("b", "a")])
    >>> graph.row_labels, graph.toarray().tolist()
    (['a', 'b', 'c'], [[0, 2, 0], [2, 0, 1], [0, 1, 0]])
    """
    signed = check_flag("signed", signed)
    sources, targets, *given = _edge_columns(edges)
    weights = np.ones(len(sources), dtype=np.int64)
    if given:
        weights = as_numbers(given[0], "the weights")
        check_values(weights, "the edge list", non_negative=not signed, place="edge {}".format)
    ends = [*sources, *targets]
    seen = dict.fromkeys(ends)
    if any(map(is_missing, seen)):
        raise ValueError(
            f"edge {[*map(is_missing, ends)].index(True) % len(weights)} lacks a vertex"
        )
    twins = spelt_alike([label for label in seen if isinstance(label, str) and len(label) > 1])
    if twins and vertices is None:
        warn("{!r} and {!r} are read as two vertices".format(*twins))
    labels = list(seen if vertices is None else vertices)
    if vertices is None and (
        all(isinstance(v, str) for v in seen) or all(isinstance(v, int | float) for v in seen)
    ):
        labels.sort()
    numbers = {label: k for k, label in enumerate(labels)}
    if len(numbers) < max(len(labels), 2):
        raise ValueError("a graph needs at least two vertices, with none listed twice")
    unknown = [label for label in seen if label not in numbers]
    if unknown:
        raise ValueError(f"vertices lacks {format_labels(unknown)}")
    rows, others = np.array([numbers[end] for end in ends], dtype=np.int64).reshape(2, -1)
    if is_instance_of(edges, "pandas", "DataFrame"):
        labels = pandas_index(labels)
    return from_numbered_edges(rows, others, weights, labels)


def _edge_columns(edges: Any) -> list[list[Any]]:
    """The two ends, and the weights if there are any."""
    if has_named_columns(edges):
        frame = as_frame(edges, "edges")
        columns = [column.tolist() for column in frame.columns]
        numeric = [not is_categorical(column) for column in frame.columns]
        ends, weights = edge_columns(frame.names, columns, numeric, "the edge list")
        if len(weights) > 1:
            names = format_labels([frame.names[j] for j in weights])
            raise ValueError(f"any of {names} could be the edges' weights; pass only one of them")
        return [columns[j] for j in ends + weights]
    edges = cells_of(edges, "edges")
    if isinstance(edges, np.ndarray):
        columns = [column.tolist() for column in as_frame(edges, "edges").columns]
    else:
        rows = list(edges)
        even = all(isinstance(row, tuple | list) and len(row) == len(rows[0]) for row in rows)
        columns = [list(column) for column in zip(*rows, strict=True)] if even else []
        columns = columns if rows else [[], []]
    if len(columns) not in (2, 3):
        raise ValueError("every edge must be two vertices, or every edge two vertices and a weight")
    first, second, *given = columns
    # networkx gives each edge's attributes as a dict.
    return [first, second, *([_weight_in(cell) for cell in cells] for cells in given)]


def _weight_in(cell: Any) -> Any:
    return cell.get("weight", 1) if isinstance(cell, Mapping) else cell


def _is_edge_list(Y: Any) -> bool:
    if has_named_columns(Y):
        found = Y if isinstance(Y, Mapping) else column_names(Y)
        names = [] if found is None else list(found)
        ends = named_ends(names)
        # A matrix of words may have a row and a column for "from".
        rows = labels_of(Y)
        if ends and (rows is None or not all(names[j] in rows for j in ends)):
            return True
    if is_dask_frame(Y):
        return _is_edge_list(Y.compute())
    if (
        is_anndata(Y)
        or is_sparse(Y)
        or (not isinstance(Y, list | tuple) and not hasattr(Y, "shape"))
    ):
        return False
    listed = isinstance(Y, list | tuple)
    shape = (
        (len(Y), len(Y[0]) if Y and isinstance(Y[0], list | tuple) else 0)
        if listed
        else cells_of(Y, "the matrix").shape
    )
    if len(shape) != 2 or shape[1] not in (2, 3):
        return False
    is_frame = is_instance_of(Y, "pandas", "DataFrame")
    if is_frame and any(isinstance(label, str) and label in Y.index for label in Y.columns):
        return False
    if shape[0] != shape[1]:
        return True
    cells = np.asarray(cells_of(Y, "the matrix"), dtype=object)
    if any(isinstance(cell, str) for cell in cells.flat):
        return True
    is_plain_matrix = cells.ndim == 2 and _is_plain_matrix(cells)
    if is_frame:
        return not is_plain_matrix and set(Y.index).isdisjoint(Y.columns)
    return listed and isinstance(Y[0], tuple) and not is_plain_matrix


def _is_plain_matrix(cells: NDArray[Any]) -> bool:
    """Whether a small square of numbers is likelier a matrix than two or three edges."""
    filled, symmetric = cells != 0, (cells == cells.T).all()
    if filled.diagonal().any():
        return bool(symmetric and len(cells) == 3)
    return bool(symmetric or not np.triu(filled).any() or not np.tril(filled).any())


def _in_row_order(table: Table) -> Table:
    """Columns that carry the rows' labels are put in their order."""
    if isinstance(table._rows, range) and isinstance(table._columns, range):
        return table
    numbers = {label: k for k, label in enumerate(table.row_labels)}
    if len(numbers) < table.shape[0] or numbers.keys().isdisjoint(table.column_labels):
        return table
    if numbers.keys() != set(table.column_labels):
        odd = sorted(numbers.keys() - table.column_labels, key=numbers.__getitem__)
        raise ValueError(
            f"the matrix has rows for {format_labels(odd)}, but no columns with those labels"
        )
    targets = np.array([numbers[label] for label in table.column_labels])
    return with_labels(move_columns(table, targets, len(targets)), table._rows, table._rows)


def _check_symmetric(table: Table) -> None:
    rows, columns, weights = entry_rows(table), table.indices, table.data.astype(np.float64)
    pairs = np.minimum(rows, columns), np.maximum(rows, columns), table.shape
    gaps = from_entries(*pairs, weights * np.sign(columns - rows))
    sums = from_entries(*pairs, np.abs(weights) / 2)
    uneven = np.abs(gaps.data) > _ROUNDING * sums.data
    if uneven.any():
        entry = uneven.argmax()
        first, second = (table.row_labels[k[entry]] for k in (entry_rows(gaps), gaps.indices))
        raise ValueError(
            f"the matrix is not symmetric or triangular: weights between {first!r} and "
            f"{second!r} differ"
        )


def from_numbered_edges(
    rows: Ints, columns: Ints, weights: NDArray[Any], labels: Sequence[Any]
) -> Table:
    if (
        np.abs(weights, dtype=np.float64) / (1e307 if weights.dtype.kind == "f" else 2**62)
    ).sum() >= 1:
        raise ValueError("the weights of the graph are too large to add; scale them down")
    loops = (rows == columns) & (weights != 0)
    if loops.any():
        warn(f"loops are dropped, at {format_labels([labels[k] for k in np.unique(rows[loops])])}")
    kept = (rows != columns) & (weights != 0)
    low, high = np.minimum(rows, columns)[kept], np.maximum(rows, columns)[kept]
    both = np.tile(weights[kept].astype(widest_type(weights)), 2)
    matrix = from_entries(np.r_[low, high], np.r_[high, low], (len(labels),) * 2, both)
    graph = with_labels(matrix, labels, labels)
    # Repeated edges of opposite signs may cancel.
    return graph if graph.data.all() else keep_entries(graph, graph.data != 0)


def edges_of(graph: Table) -> tuple[Ints, NDArray[Any]]:
    """Each distinct edge once, in row order, and its weight."""
    rows = entry_rows(graph)
    upper = rows < graph.indices
    return np.column_stack([rows[upper], graph.indices[upper]]), graph.data[upper]


def component_numbers(graph: Table) -> Ints:
    return _core.components(core_arrays(graph, np.empty(0)))
