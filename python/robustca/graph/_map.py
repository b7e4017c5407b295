"""Maps of a graph's edge-vertex table."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Floats, Ints
from .._base.display import Shown
from .._base.options import check_choice, warn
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
        Their labels; those of an edge are its two vertices.
    vertex_coordinates, edge_coordinates : array or frame
    vertex_groups : array of int
        Vertices share a group if they lie in one quadrant of the first plane, or on one half-axis.
    edge_clusters : array of int
        Edges share a cluster if they coincide in the first plane.
    components : array of int
    """

    model: Any
    vertices: list[Any]
    edges: list[Any]
    vertex_coordinates: Any
    edge_coordinates: Any
    vertex_groups: Any
    edge_clusters: Any
    components: Any

    def __repr__(self) -> str:
        return (
            f"GraphMap({len(self.vertices):,} vertices in {self.vertex_groups.max() + 1} groups, "
            f"{len(self.edges):,} edges in {self.edge_clusters.max() + 1:,} clusters)"
        )


def graph_map(
    Y: Any, *, method: str = "taxicab", n_components: int | None = 2, **options: Any
) -> GraphMap:
    """Map a graph's vertices and edges by taxicab or ordinary correspondence analysis.

    Parameters
    ----------
    Y
        A graph, as `adjacency` takes it.
    method : {"taxicab", "ca"}
    n_components, **options
        For `TaxicabCA` or `CA`. The former's `method` is called `search` here.

    Returns
    -------
    GraphMap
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
