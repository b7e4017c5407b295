"""Maps of a graph's edge-vertex table."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Floats, Ints
from .._base.display import Shown
from .._base.options import check_choice, warn
from .._base.types import GraphLike, IntVector, Matrix
from .._classical.ca import CA
from .._tables.adjacency import adjacency, component_numbers, edges_of
from .._tables.table import label_columns, label_rows
from .._tables.weights import without_block_warnings
from .._taxicab.ca import TaxicabCA
from ._matrices import edge_table

MAP_METHODS = ("taxicab", "ca")
_SAME = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class GraphMap(Shown):
    """The result of `graph_map`. Groups and clusters are numbered in order of their first members.

    Attributes
    ----------
    model : TaxicabCA or CA
        Fitted to the weighted `incidence` table.
    vertices, edges : list
        The labels of the n vertices and m distinct edges; those of an edge are its two vertices.
    vertex_coordinates : array or frame of shape (n, n_components)
    edge_coordinates : array or frame of shape (m, n_components)
    vertex_groups : array or Series of int of shape (n,)
        Vertices share a group if they lie in one quadrant of the first plane, or on one half-axis.
    edge_clusters : array or Series of int of shape (m,)
        Edges share a cluster if they coincide in the first plane.
    components : array or Series of int of shape (n,)
        Each vertex's connected part of the graph.
    """

    model: CA | TaxicabCA
    vertices: list[Hashable]
    edges: list[Any]
    vertex_coordinates: Matrix
    edge_coordinates: Matrix
    vertex_groups: IntVector
    edge_clusters: IntVector
    components: IntVector

    def __repr__(self) -> str:
        return (
            f"GraphMap({len(self.vertices):,} vertices in {self.vertex_groups.max() + 1} groups, "
            f"{len(self.edges):,} edges in {self.edge_clusters.max() + 1:,} clusters)"
        )


def graph_map(
    Y: GraphLike, *, method: str = "taxicab", n_components: int | None = 2, **options: Any
) -> GraphMap:
    """Map a graph's vertices and edges by taxicab or ordinary correspondence analysis.

    The graph needs at least two distinct edges.

    Parameters
    ----------
    Y : array, frame, sparse matrix or Table of shape (n, n), edge list or networkx graph
        An undirected graph with non-negative weights. A matrix is symmetric or has one triangle
        filled. Loops are dropped, with a warning.
    method : {"taxicab", "ca"}, default "taxicab"
        Whether `TaxicabCA` or `CA` is fitted to the table of edges by vertices.
    n_components : int or None, default 2
        The number of axes. None keeps them all.
    **options : dict
        Passed to that estimator. The `method` of `TaxicabCA` is called `search` here.

    Returns
    -------
    GraphMap

    References
    ----------
    Choulakian and de Tibeiro, Graph partitioning by correspondence analysis and taxicab
    correspondence analysis.

    Examples
    --------
    >>> found = rca.graph.graph_map(rca.datasets.load("heart_defects"))
    >>> found.vertex_coordinates.shape
    (13, 2)
    """
    check_choice("method", method, MAP_METHODS)
    graph = adjacency(Y)
    if graph.nnz < 4:
        raise ValueError("a map needs a graph with at least two distinct edges")
    numbers = component_numbers(graph)
    count = len(np.unique(numbers[graph.indices]))
    if count > 1:
        effect = "; the first axes only tell them apart" if method == "ca" else ""
        warn(f"the graph has {count:,} components with edges{effect}")
    if "search" in options:
        if method == "ca":
            raise ValueError('search goes with method="taxicab"')
        options["method"] = options.pop("search")
    Z = edge_table(graph, *edges_of(graph))
    with without_block_warnings():
        model = (TaxicabCA if method == "taxicab" else CA)(n_components, **options).fit(Z)
    vertices, edges = model.column_coordinates_, model.row_coordinates_
    plane = np.asarray(vertices)[:, :2]
    return GraphMap(
        model=model,
        vertices=Z.column_labels,
        edges=Z.row_labels,
        vertex_coordinates=vertices,
        edge_coordinates=edges,
        vertex_groups=label_columns(Z, _spots(np.where(np.abs(plane) > _SAME, np.sign(plane), 0))),
        edge_clusters=label_rows(Z, _spots(np.asarray(edges)[:, :2])),
        components=label_rows(graph, numbers),
    )


def _spots(points: Floats) -> Ints:
    padded = np.column_stack([points, np.zeros(len(points))])
    return _core.number_spots(np.ascontiguousarray(padded), _SAME).astype(np.int64)
